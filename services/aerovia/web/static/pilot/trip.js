// The second and third steps: the legs with their loads, and the prices.

import { ask, button, h, say } from "../common/dom.js";
import { nameOf } from "./aircraft.js";
import { fold } from "./form.js";
import { FIRST, isDisplayUnit, isOfPrices, LOADS, METHODS } from "./layout.js";
import { newTrip, textIn } from "./logbook.js";
import { movePrices, rememberName, renameSuppliers, settledNames } from "./renaming.js";

const ENDS = ["origin", "destination"];
const PAYLOAD = "payload_kg";
// What a figure of a flight plan does on a leg that is otherwise worked out.
const OVERRIDES = {
  trip_fuel_kg: "If you give it, this leg's fuel is not worked out from the route.",
  flight_time_h: "If you give it, this leg's fuel is not worked out from the route.",
  min_landing_fuel_kg: "The leg lands with this, if it is more than the reserve that is worked out.",
};

const isOfTrip = (path) => !path.startsWith("aircraft.") && !isDisplayUnit(path) && !isOfPrices(path);
const named = (text, path) => ({ name: path, text });

/** The usual fields in their order, then any other that is filled in, so that no figure is out of sight. */
function split(fields, usual, record) {
  const first = usual.map((path) => fields.find((field) => field.path === path));
  const others = fields.filter((field) => !first.includes(field));
  return [[...first, ...others.filter((field) => record[field.path])], others.filter((field) => !record[field.path])];
}

export function legsStep(form) {
  const { book } = form;
  const { trip, kind } = book;
  const [shown, rare] = split(kind.keys.filter((field) => isOfTrip(field.path)), METHODS[trip.method].trip, trip.values);
  const tables = kind.tables.filter((table) => isOfTrip(table.name) && table.name !== "legs");
  const method = ([name, { label }]) => h("label.tick", null, h("input", {
    type: "radio", name: "method", id: `method-${name}`, checked: trip.method === name,
    onchange: () => chooseMethod(form, name),
  }), label);
  const ends = [];
  return [
    h("section.card", null, h("h2", null, "The trip"),
      h("p.lead", null, "Aircraft: ", h("a", { href: "#aircraft" }, nameOf(book.aircraft))),
      h("div.methods", { role: "radiogroup", "aria-label": "How each leg's fuel is known" }, Object.entries(METHODS).map(method)),
      form.keys(trip.values, shown),
      fold("More: reserves, contingency, your own places", false,
        form.keys(trip.values, rare), tables.map((table) => form.table(trip, table)))),
    trip.legs.map((leg, at) => legCard(form, leg, at, ends)),
    h("div.actions", null,
      button("", "Add a leg", () => addLeg(form)),
      button(".quiet", "Start a new trip", () => startAnew(form))),
  ];
}

function chooseMethod({ book, redraw }, name) {
  const { figures } = METHODS[book.trip.method];
  const hadFigures = book.chooseMethod(name);
  redraw(`method-${name}`);
  if (hadFigures) say(`${figures} are set aside. They come back if you switch back.`);
}

/** `origins` gathers each leg's first input, which follows the destination of the leg before. */
function legCard(form, leg, at, origins) {
  const { book } = form;
  const { legs, method } = book.trip;
  const row = { table: book.table("legs"), rows: () => legs, record: leg };
  const fields = row.table.columns.filter((field) => !field.is_map);
  const loaded = Object.keys(leg).filter((path) => path.startsWith(`${LOADS}.`)).map((path) => path.slice(LOADS.length + 1));
  const stations = [...new Set([...book.stations, ...loaded])];
  const [shown, rare] = split(fields, [...ENDS, ...METHODS[method].leg, ...(stations.length ? [] : [PAYLOAD])], leg);

  function leadOn(text, before) {
    const next = legs[at + 1];
    if (!next || (next.origin?.text ?? "") !== before) return;
    if (text) next.origin = named(text, "origin");
    else delete next.origin;
    origins[at + 1].value = text;
  }

  const override = (field) => (method === "route" ? OVERRIDES[field.path] : undefined);
  const entries = shown.map((field) =>
    form.cell({ ...row, field, note: override(field) ?? (at ? "" : undefined), onInput: field.path === "destination" ? leadOn : null }));
  for (const entry of entries.slice(0, ENDS.length)) entry.input.placeholder = "Airport code";
  origins[at] = entries[0].input;
  const loads = row.table.columns.find((field) => field.path === LOADS);
  const content = [
    h("div.entries", null, entries.map((entry) => entry.element)),
    stations.length > 0 && h("fieldset", null, h("legend", null, "Loads"), h("div.entries", null,
      stations.map((entry) => form.cell({ ...row, field: loads, entry, label: entry, note: "" }).element))),
    fold("More for this leg", false,
      h("div.entries", null, rare.map((field) => form.cell({ ...row, field, note: override(field) }).element))),
  ];
  return h("section.card", { id: `leg-${at}`, "aria-label": `Leg ${at + 1}` },
    h("div.head", null, h("h2", null, `Leg ${at + 1}`),
      legs.length > 1 && button(".quiet", "Remove", () => removeLeg(form, at), { "aria-label": `Remove leg ${at + 1}` })),
    form.rest(row), content);
}

function addLeg({ book, redraw }) {
  const { legs } = book.trip;
  const last = legs.at(-1);
  const loads = Object.entries(last).filter(([path]) => path === PAYLOAD || path.startsWith(LOADS));
  legs.push(structuredClone({ ...Object.fromEntries(loads), ...(last.destination && { origin: named(last.destination.text, "origin") }) }));
  redraw();
  const card = document.getElementById(`leg-${legs.length - 1}`);
  card.querySelectorAll("input")[last.destination ? 1 : 0].focus({ preventScroll: true });
  card.scrollIntoView();
}

function removeLeg({ book, redraw }, at) {
  const { legs } = book.trip;
  const [leg] = legs.splice(at, 1);
  redraw();
  say(`Removed leg ${at + 1}.`, { undo: () => { legs.splice(at, 0, leg); redraw(); } });
}

async function startAnew({ book, redraw }) {
  const body = h("p", null, "The legs, loads, reserves and prices will be cleared. Your aircraft is kept.");
  if (!await ask({ title: "Start a new trip?", body, confirm: "Clear the trip" })) return;
  const { method, values: { currency } } = book.trip;
  book.trip = { ...newTrip(), method, values: currency ? { currency } : {} };
  redraw();
  scrollTo(0, 0);
}

export function pricesStep(form) {
  const { book } = form;
  const { trip, kind, airports } = book;
  const tables = kind.tables.filter((table) => isOfPrices(table.name) && table.name !== "prices");
  return [
    h("section.card", null, h("h2", null, "Fuel prices"),
      h("p.lead", null, airports.length
        ? "Leave the price empty where you cannot, or will not, buy fuel."
        : "Enter the legs first. Each of their airports is then listed here."),
      form.keys(trip.values, kind.keys.filter((field) => FIRST.prices.includes(field.path)))),
    airports.map((airport) => airportCard(form, airport)),
    h("section.card.folds", null, tables.map((table) => form.table(trip, table))),
  ];
}

function airportCard(form, airport) {
  const { book } = form;
  const table = book.table("prices");
  const offers = () => book.trip.prices.filter((price) => textIn(price, "airport") === airport);
  const addOffer = () => book.trip.prices.push({ airport: named(airport, "airport") });
  if (!offers().length) addOffer();
  const fields = table.columns.filter((field) => field.path !== "airport");

  function followSuppliers() {
    const names = settledNames(offers(), (price) => textIn(price, "supplier"));
    form.follow(names, () => renameSuppliers(book, airport, names));
  }

  function offer(price, at) {
    const row = { table, rows: () => book.prices, record: price };
    const cell = (field, note) =>
      form.cell({ ...row, field, note, onInput: field.path === "supplier" ? (_, before) => rememberName(price, before) : null }).element;
    const [shown, rare] = split(fields, [...FIRST.price, ...(offers().length > 1 ? ["supplier"] : [])], price);
    const content = [
      h("div.entries", null, shown.map((field) => cell(field, ""))),
      fold("More: waivers, limits, suppliers", false,
        h("div.entries", null, rare.map((field) => cell(field))),
        h("div.actions", null,
          button("", "Add a supplier", () => { addOffer(); form.redraw(); }),
          at > 0 && button(".quiet", "Remove this one", () => {
            book.trip.prices.splice(book.trip.prices.indexOf(price), 1);
            form.redraw();
          }))),
    ];
    return h("div.offer", null, form.rest(row), content);
  }

  // A changed code may mend a slip or mean another airport, and only the pilot knows which.
  const inherit = (former) => button(".link", `Use the prices typed for ${former}`, () => {
    movePrices(book, new Map([[former, airport]]));
    form.redraw();
  });
  const formers = offers().some((price) => book.prices.includes(price)) ? [] : book.formerAirports;
  return h("section.card", { "aria-label": airport, onfocusout: followSuppliers },
    h("h2", null, airport), formers.length > 0 && h("div.actions", null, formers.map(inherit)), offers().map(offer));
}
