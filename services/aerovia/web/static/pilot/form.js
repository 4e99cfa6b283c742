// The parts that a step is built from. It remembers them, so that each finding can be shown at its own.

import { h, put } from "../common/dom.js";
import { Entry, findingLine, noteOf, reveal } from "../common/entry.js";
import { fullLabel, isFilled, pathOf, placeOf, spelt, textOf } from "../common/fields.js";
import { Grid } from "../common/grid.js";
import { capital } from "../common/wording.js";
import { isOfPrices, WORDING } from "./layout.js";
import { NAMED, rememberName, settledNames } from "./renaming.js";

export const fold = (title, isOpen, ...content) => h("details.fold", { open: isOpen }, h("summary", null, title), content);

export class Form {
  // Each has `holds(finding)`, `mark(findings)` and `show(finding)`, and may have `refresh()`.
  // The first that holds a finding shows it.
  #places = [];

  constructor(book, { onChange, redraw }) {
    Object.assign(this, { book, onChange, redraw });
    this.general = h("div.general", { tabindex: -1 });
  }

  mark(findings) {
    const owners = findings.map((finding) => this.#placeOf(finding));
    for (const place of this.#places) place.mark(findings.filter((_, at) => owners[at] === place));
    const others = findings.filter((_, at) => !owners[at]);
    put(this.general, others.map((finding) => findingLine(finding, capital(placeOf(this.book.kind, finding)))));
  }

  show(finding) {
    const place = this.#placeOf(finding);
    if (place) place.show(finding);
    else reveal(this.general);
  }

  /** If any `names` have changed, has `rename` change what refers to them. Nothing is redrawn, so the focus stays. */
  follow(names, rename) {
    if (!names.size) return;
    rename();
    for (const place of this.#places) place.refresh?.();
    this.onChange();
  }

  #placeOf(finding) {
    return this.#places.find((place) => place.holds(finding));
  }

  /** Entries for keys of the aircraft or the trip. `isShort` leaves a group's name out of the labels. */
  keys(record, fields, isShort = false) {
    const holds = (path) => (finding) => finding.key !== undefined && pathOf(this.book.kind.keys, finding.key) === path;
    return h("div.entries", null, fields.map((field) => {
      const label = isShort || !field.group.includes(".") ? field.label : fullLabel({ field });
      return this.#entry({ record, field, label, holds: holds(field.path) }).element;
    }));
  }

  /** An entry of one leg or price. `rows` gives the records in the order in which they are sent. */
  cell({ table, rows, record, field, entry = "", ...rest }) {
    const path = spelt(field.units[0], entry);
    const holds = (finding) => finding.table === table.name && rows()[finding.row] === record
      && pathOf(table.columns, finding.column ?? "") === path;
    return this.#entry({ record, field, entry, label: fullLabel({ field, entry }), holds, isBought: isOfPrices(table.name), ...rest });
  }

  /** Shows what is wrong with a leg or a price as a whole. It must be made after the row's entries. */
  rest({ table, rows, record }) {
    const element = h("div", { tabindex: -1 });
    const lead = (finding) => capital(placeOf(this.book.kind, { ...finding, row: undefined }).split(", ").slice(1).join(", "));
    this.#places.push({
      holds: (finding) => finding.table === table.name && rows()[finding.row] === record,
      mark: (findings) => put(element, findings.map((finding) => findingLine(finding, lead(finding)))),
      show: () => reveal(element),
    });
    return element;
  }

  #entry({ record, field, entry = "", holds, isBought, label, note, onInput }) {
    const path = spelt(field.units[0], entry);
    const unit = field.units.find((each) => spelt(each, entry) === record[path]?.name) ?? this.book.unitOf(field, isBought);
    const made = new Entry({
      field,
      unit,
      cell: record[path]?.text,
      label: WORDING[path]?.label ?? label,
      isWide: WORDING[path]?.isWide,
      note: note ?? WORDING[path]?.note ?? noteOf(field),
      onChange: (text, picked) => {
        const before = record[path]?.text ?? "";
        if (isFilled(text)) record[path] = { name: spelt(picked, entry), text };
        else delete record[path];
        onInput?.(text, before);
        this.onChange();
      },
    });
    if (/(origin|destination|airport|via)$/.test(path)) made.input.autocapitalize = "characters";
    this.#places.push({
      holds,
      mark: (findings) => made.mark(findings),
      show: () => reveal(made.input),
      refresh: () => { made.input.value = textOf(record[path]?.text); },
    });
    return made;
  }

  /** A table of the aircraft or the trip, folded away unless it is usual or in use. */
  table(owner, table, isUsual = false) {
    const isBought = isOfPrices(table.name);
    const cells = this.book.grid(owner, table, isBought);
    const unitOf = (field) => this.book.unitOf(field, isBought);
    const named = NAMED[table.name];
    const nameOf = (row) => textOf(row[cells.columns.indexOf(named.column)]).trim();
    const beforeEdit = named && ((row) => rememberName(row, nameOf(row)));
    const grid = new Grid({ kind: this.book.kind, table, grid: cells, onChange: this.onChange, unitOf, beforeEdit });
    // Not at each key: on the way to its new name, a row may pass through another's.
    if (named) {
      grid.element.addEventListener("focusout", () => {
        const names = settledNames(cells.rows, nameOf);
        this.follow(names, () => named.follow(this.book, names));
      });
    }
    const content = [h("p.note", null, table.note), grid.element];
    const element = isUsual ? h("fieldset", null, h("legend", null, table.label), content) : fold(table.label, cells.rows.length > 0, content);
    this.#places.push({
      holds: (finding) => finding.table === table.name,
      mark: (findings) => grid.mark(findings),
      show: (finding) => grid.show(finding),
      refresh: () => grid.refresh(),
    });
    return element;
  }
}
