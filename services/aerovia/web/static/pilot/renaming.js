// When a station, a place or a supplier is renamed, whatever names it follows.

import { textOf } from "../common/fields.js";
import { ASIDE, LOADS } from "./layout.js";
import { textIn } from "./logbook.js";

const NAMES_A_PLACE = /(^|\.)(origin|destination|airport|via)$/;

/** A name, or a list of names, with each replaced at once, so that two can be swapped. */
const renamed = (text, names) => names.get(text.trim())
  ?? text.replace(/[^;\s]([^;]*[^;\s])?/g, (name) => names.get(name) ?? name);

const withAside = (legs) => legs.flatMap((leg) => [leg, leg[ASIDE] ?? {}]);

function renameInColumn(grid, column, names, isMeant = () => true) {
  const at = grid?.columns.indexOf(column) ?? -1;
  if (at < 0) return;
  for (const row of grid.rows.filter(isMeant)) if (typeof row[at] === "string") row[at] = renamed(row[at], names);
}

function renameStations({ aircraft, trip }, names) {
  renameInColumn(aircraft.tables["aircraft.load_limits"], "stations", names);
  for (const leg of trip.legs) {
    const loads = [...names].map(([before, after]) => [before, after, leg[`${LOADS}.${before}`]]).filter(([, , load]) => load);
    for (const [before] of loads) delete leg[`${LOADS}.${before}`];
    for (const [, after, { name, text }] of loads) leg[`${LOADS}.${after}`] = { name: `${name.split(".")[0]}.${after}`, text };
  }
}

function renamePlaces(book, names) {
  for (const [path, value] of withAside(book.trip.legs).flatMap(Object.entries)) {
    if (NAMES_A_PLACE.test(path) && !path.startsWith(LOADS)) value.text = renamed(value.text, names);
  }
  movePrices(book, names);
}

/** Gives the prices and brackets of each airport to the one that `names` maps it to. */
export function movePrices({ trip }, names) {
  const heirs = [...names.values()];
  trip.prices = trip.prices.filter((price) => Object.keys(price).length > 1 || !heirs.includes(textIn(price, "airport")));
  for (const { airport } of trip.prices) airport.text = renamed(airport.text, names);
  renameInColumn(trip.tables.price_brackets, "airport", names);
}

export function renameSuppliers({ trip }, airport, names) {
  const brackets = trip.tables.price_brackets;
  const isHere = (row) => textOf(row[brackets.columns.indexOf("airport")]).trim() === airport;
  renameInColumn(brackets, "supplier", names, isHere);
}

// For each table whose rows others refer to: the column of names, and how the others follow.
export const NAMED = {
  "aircraft.stations": { column: "station", follow: renameStations },
  places: { column: "place", follow: renamePlaces },
};

// By row, the name that others still know it by.
const formerNames = new WeakMap();

/** Call it before a row's name is changed. */
export function rememberName(row, name) {
  if (!formerNames.has(row)) formerNames.set(row, name.trim());
}

/** The renamings since the last call. While two rows share a name they wait, or their loads would be mixed up. */
export function settledNames(rows, nameOf) {
  const known = rows.map((row) => nameOf(row) || formerNames.get(row)).filter(Boolean);
  if (new Set(known).size < known.length) return new Map();
  const edited = rows.filter((row) => formerNames.has(row) && nameOf(row));
  // A name that two rows had stays with the one that keeps it.
  const kept = rows.filter((row) => !edited.includes(row)).map(nameOf);
  const pairs = edited.map((row) => [formerNames.get(row), nameOf(row)]);
  for (const row of edited) formerNames.delete(row);
  return new Map(pairs.filter(([before, after]) => before && before !== after && !kept.includes(before)));
}
