// The pilot's aircraft and trip, kept in this browser.
//
// A record maps a field's path to `{name, text}`, where the name is spelt in a unit. So a figure keeps the
// unit that it was typed in, whatever the pilot's usual units become.

import { say } from "../common/dom.js";
import { isFilled, newGrid, pathOf, textOf } from "../common/fields.js";
import { decimalMark } from "../common/wording.js";
import { ASIDE, DENSITY, isDisplayUnit, METHODS } from "./layout.js";

const STORED = "aerovia-pilot";
const VOLUMES = ["l", "gal"];

export const newAircraft = () => ({ values: {}, tables: {} });
export const newTrip = () => ({ method: "given", values: {}, legs: [{}], prices: [], tables: {} });
export const textIn = (record, path) => record[path]?.text.trim() ?? "";

function firstVisit() {
  const units = navigator.language === "en-US"
    ? { mass: "lb", fuel: "gal", price: "gal", arm: "in" }
    : { mass: "kg", fuel: "l", price: "l", arm: "m" };
  return { units, fleet: [newAircraft()], chosen: 0, trip: newTrip(), plan: null };
}

function gridOf(records) {
  const columns = [...new Set(records.flatMap((record) => Object.values(record).map((value) => value.name)))];
  const cell = (record, name) => Object.values(record).find((value) => value.name === name)?.text ?? "";
  return { columns, rows: records.map((record) => columns.map((name) => cell(record, name))) };
}

/** Their rows are blanked, not removed, so that a finding's row is still the right one. */
function withoutAirports({ columns, rows }, airports) {
  const isGone = (row) => airports.includes(textOf(row[columns.indexOf("airport")]).trim());
  return { columns, rows: rows.map((row) => (isGone(row) ? row.map(() => "") : row)) };
}

function recordOf(fields, cells) {
  const filled = cells.filter(([, text]) => isFilled(text));
  return Object.fromEntries(filled.map(([name, text]) => [pathOf(fields, name), { name, text }]));
}

export class Logbook {
  constructor(kind) {
    this.kind = kind;
    Object.assign(this, firstVisit(), JSON.parse(localStorage.getItem(STORED)));
  }

  save() {
    const { kind, ...kept } = this;
    try {
      localStorage.setItem(STORED, JSON.stringify(kept));
    } catch {
      say("This browser could not keep what you typed, so a reload would lose it.", { isBad: true });
    }
  }

  get aircraft() {
    return this.fleet[this.chosen];
  }

  table(name) {
    return this.kind.tables.find((table) => table.name === name);
  }

  /** The pilot's usual unit for a field. Fuel that is bought is measured as it is priced. */
  unitOf(field, isBought = false) {
    const { mass, fuel, price, arm } = this.units;
    const isFuel = field.units.some((unit) => /_gal(_|$)/.test(unit.name));
    const volume = [price, fuel].find((unit) => VOLUMES.includes(unit)) ?? (mass === "lb" ? "gal" : "l");
    const kg = !isFuel || field.path === DENSITY ? mass : isBought ? price : fuel;
    const name = field.path.replace(/(?<=_)(kg|l|m)(?=_|$)/g, (word) => ({ kg, l: volume, m: arm })[word]);
    return field.units.find((unit) => unit.name === name) ?? field.units[0];
  }

  /** A table of the aircraft or the trip. One with no figures in it takes the usual units. */
  grid(owner, table, isBought) {
    if (!owner.tables[table.name]?.rows.some((row) => row.some(isFilled))) {
      owner.tables[table.name] = newGrid(table, (field) => this.unitOf(field, isBought));
    }
    return owner.tables[table.name];
  }

  get stations() {
    const { columns = [], rows = [] } = this.aircraft.tables["aircraft.stations"] ?? {};
    return rows.map((row) => row[columns.indexOf("station")]?.trim?.()).filter(Boolean);
  }

  get airports() {
    return [...new Set(this.trip.legs.flatMap((leg) => [textIn(leg, "origin"), textIn(leg, "destination")]))].filter(Boolean);
  }

  /** The prices that count: those at this trip's airports, with more in them than the airport's name. */
  get prices() {
    const { airports } = this;
    return this.trip.prices.filter((price) => airports.includes(textIn(price, "airport")) && Object.keys(price).length > 1);
  }

  /** The airports that have prices, but are not on this trip. */
  get formerAirports() {
    const priced = this.trip.prices.filter((price) => Object.keys(price).length > 1).map((price) => textIn(price, "airport"));
    return [...new Set(priced)].filter((airport) => !this.airports.includes(airport));
  }

  /** Sets the last method's figures aside, and brings back this one's. True if any were set aside. */
  chooseMethod(name) {
    const { own } = METHODS[this.trip.method];
    const isLeft = ([path]) => own.test(path);
    const hadAny = this.trip.legs.some((leg) => Object.entries(leg).some(isLeft));
    for (const leg of this.trip.legs) {
      const left = Object.entries(leg).filter(isLeft);
      for (const [path] of left) delete leg[path];
      Object.assign(leg, { ...leg[ASIDE], ...leg, [ASIDE]: Object.fromEntries(left) });
    }
    this.trip.method = name;
    return hadAny;
  }

  get sheets() {
    const { aircraft, trip, units } = this;
    const values = Object.values({ ...aircraft.values, ...trip.values });
    const volume = aircraft.values[DENSITY] && [units.price, units.fuel].find((unit) => VOLUMES.includes(unit));
    const stops = [textIn(trip.legs[0], "origin"), ...trip.legs.map((leg) => textIn(leg, "destination"))];
    const keys = {
      name: stops.filter(Boolean).join(" – "),
      ...Object.fromEntries(values.map((value) => [value.name, value.text])),
      display_mass_unit: units.mass,
      display_volume_unit: volume || "",
      display_arm_unit: units.arm,
    };
    const legs = trip.legs.map(({ [ASIDE]: _, ...leg }) => leg);
    const grids = { ...aircraft.tables, ...trip.tables, legs: gridOf(legs), prices: gridOf(this.prices) };
    if (grids.price_brackets) grids.price_brackets = withoutAirports(grids.price_brackets, this.formerAirports);
    const tables = Object.entries(grids).filter(([, grid]) => grid.rows.some((row) => row.some(isFilled)));
    return { kind: this.kind.name, keys, tables: Object.fromEntries(tables), decimal_mark: decimalMark() };
  }

  /** Takes an example in place of an empty aircraft and trip. */
  adopt({ keys, tables: { legs, prices, ...tables } }) {
    const split = (entries) => [true, false].map((isOwn) => entries.filter(([name]) => name.startsWith("aircraft.") === isOwn));
    const [ownKeys, tripKeys] = split(Object.entries(keys).filter(([name]) => !isDisplayUnit(name)));
    const [ownTables, tripTables] = split(Object.entries(tables));
    const records = (name, { columns, rows }) =>
      rows.map((row) => recordOf(this.table(name).columns, columns.map((column, at) => [column, row[at]])));
    const values = recordOf(this.kind.keys, ownKeys);
    values["aircraft.name"] = { name: "aircraft.name", text: `${textIn(values, "aircraft.name")} (example, not for flight)` };
    this.fleet[this.chosen] = { values, tables: Object.fromEntries(ownTables) };
    this.trip = {
      method: legs.columns.some((name) => name.startsWith("trip_fuel")) ? "given" : "route",
      values: recordOf(this.kind.keys, tripKeys),
      legs: records("legs", legs),
      prices: records("prices", prices),
      tables: Object.fromEntries(tripTables),
    };
  }
}
