// A table that is edited in place, a page of rows at a time.

import { columnAdder, describe, header } from "./columns.js";
import { button, complain, h, hush, newId, put, say } from "./dom.js";
import { control, findingLine, hoursAsRead, markControl, reveal } from "./entry.js";
import { isFilled, pathOf, textOf } from "./fields.js";
import { askForRows, lay, readPaste } from "./paste.js";
import { counted, number } from "./wording.js";

const PAGE_ROWS = 50;
// A longer table scrolls within its frame, so that its header stays in sight.
const SHORT_ROWS = 15;
const STEPS = { ArrowUp: -1, ArrowDown: 1, Enter: 1 };

export class Grid {
  /** `grid` is `{columns, rows}`, and is changed in place. `unitOf` gives a new column's unit. `beforeEdit` gets the row. */
  constructor({ kind, table, grid, onChange, beforeEdit, unitOf = (field) => field.units[0] }) {
    Object.assign(this, { kind, table, grid, onChange, beforeEdit, unitOf, first: 0, filter: "", findings: [] });
    this.hint = h("p.hint");
    this.general = h("div");
    this.finder = h("div.finder");
    this.scroller = h("div.scroller", {
      oninput: (event) => this.#edit(event.target),
      onkeydown: (event) => this.#move(event),
      onpaste: (event) => this.#paste(event),
      onfocusin: (event) => this.#explain(event.target),
    });
    this.tools = h("div.actions");
    this.pager = h("div.pager");
    this.element = h("div.grid", { "data-field": table.name }, this.general, h("div.browse", null, this.finder, this.pager), this.scroller, this.hint, this.tools);
    this.#draw();
    new ResizeObserver(() => requestAnimationFrame(() => this.#invite())).observe(this.scroller);
  }

  mark(findings) {
    this.findings = findings;
    for (const line of this.scroller.querySelectorAll("tr.findings")) line.remove();
    for (const input of this.scroller.querySelectorAll("[aria-describedby]")) {
      markControl(input, []);
      input.removeAttribute("aria-describedby");
    }
    const lead = (finding) => finding.column && describe(this.table, finding.column).label.replaceAll("_", " ");
    put(this.general, findings.filter((each) => each.row === undefined).map((each) => findingLine(each, lead(each))));
    for (const [row, element] of this.rows) {
      const own = findings.filter((each) => each.row === row);
      if (!own.length) continue;
      const lines = h("div", { id: newId() }, own.map((each) => findingLine(each, lead(each))));
      element.after(h("tr.findings", null, h("td", { colspan: element.children.length }, lines)));
      for (const input of element.querySelectorAll("[data-column]")) {
        const here = own.filter((each) => this.#columnOf(each) === Number(input.dataset.column));
        if (here.length) input.setAttribute("aria-describedby", lines.id);
        markControl(input, here);
      }
    }
  }

  /** Moves to a finding's cell. If the table lacks its column, the column is added to be filled in. */
  show(finding) {
    const field = this.table.columns.find((each) => each.path === finding.column && !each.is_map);
    if (field && finding.row !== undefined && this.#columnOf(finding) < 0) this.#addColumn(this.unitOf(field).name);
    this.#goTo(finding.row ?? 0, this.#columnOf(finding));
  }

  /** Shows cells that were changed from outside. */
  refresh() {
    for (const input of this.scroller.querySelectorAll("[data-column]")) {
      const [row, column] = this.#cellOf(input);
      input.value = textOf(this.grid.rows[row]?.[column]);
    }
  }

  #columnOf({ column }) {
    const { columns } = this.grid;
    if (columns.includes(column)) return columns.indexOf(column);
    return columns.findIndex((name) => pathOf(this.table.columns, name) === column);
  }

  #goTo(row, column) {
    if (!this.rows.has(row)) {
      this.filter = "";
      this.first = row - (row % PAGE_ROWS);
    }
    this.#draw();
    reveal(this.#input(row, column) ?? this.rows.get(row)?.querySelector("[data-column]") ?? this.tools.firstChild);
  }

  #input(row, column) {
    return this.rows.get(row)?.querySelector(`[data-column="${column}"]`);
  }

  #draw() {
    const { table, grid } = this;
    this.columns = grid.columns.map((name, at) => describe(table, name, at)).filter((each) => !each.field?.is_hidden);
    put(this.finder, (grid.rows.length > PAGE_ROWS || this.filter) && h("input", {
      type: "search", placeholder: "Find rows", "aria-label": `Find rows of ${table.label}`, value: this.filter,
      oninput: (event) => { this.filter = event.target.value; this.first = 0; this.#drawRows(); },
    }));
    put(this.tools,
      button("", "Add a row", () => this.#addRow()),
      button("", "Paste rows", () => this.#askForRows()),
      grid.rows.length > 0 && columnAdder(table, this.columns, this.unitOf, (name) => {
        this.#addColumn(name);
        this.#goTo(this.rows.keys().next().value ?? 0, grid.columns.length - 1);
      }));
    this.hint.hidden = !grid.rows.length;
    this.#drawRows();
  }

  #drawRows() {
    const { table, grid, columns } = this;
    const sought = this.filter.trim().toLowerCase();
    const isSought = (at) => columns.some((each) => textOf(grid.rows[at][each.position]).toLowerCase().includes(sought));
    const found = sought ? [...grid.rows.keys()].filter(isSought) : [...grid.rows.keys()];
    if (this.first >= found.length) this.first = Math.max(0, Math.ceil(found.length / PAGE_ROWS) - 1) * PAGE_ROWS;
    const page = found.slice(this.first, this.first + PAGE_ROWS);
    // A column of text is as wide as what it holds, within reason.
    const sizes = columns.map(({ position }) =>
      Math.min(34, Math.max(4, ...page.map((at) => textOf(grid.rows[at][position]).length + 1))));
    this.rows = new Map(page.map((at) => [at, this.#row(at, sizes)]));
    this.scroller.hidden = !grid.rows.length;
    this.scroller.classList.toggle("long", page.length > SHORT_ROWS);
    put(this.scroller, h("table", { "aria-label": table.label },
      h("thead", null, h("tr", null,
        h("th.count", { scope: "col" }, h("span.unseen", null, "Row")),
        columns.map((column) => header(table, column, columns, {
          rename: (name, unit) => this.#rename(column, name, unit),
          remove: () => this.#removeColumn(column),
        })),
        h("th.end", { scope: "col" }, h("span.unseen", null, "Remove")))),
      h("tbody", null, [...this.rows.values()])));
    this.#drawPager(found.length);
    this.mark(this.findings);
  }

  #row(at, sizes) {
    return h("tr", { "data-row": at },
      h("th.count", { scope: "row" }, at + 1),
      this.columns.map(({ field, label, position }, index) => h("td", null, control(field, this.grid.rows[at][position], {
        "aria-label": `${label}, row ${at + 1}`, "data-column": position, size: sizes[index],
      }))),
      h("td.end", null, button(".icon", "×", () => this.#removeRow(at), { "aria-label": `Remove row ${at + 1}` })));
  }

  #drawPager(count) {
    const last = Math.min(count, this.first + PAGE_ROWS);
    const turn = (text, first) => button("", text, () => {
      this.first = first;
      this.#drawRows();
      this.scroller.scrollTop = 0;
      const buttons = [...this.pager.querySelectorAll("button:enabled")];
      (buttons.find((each) => each.textContent === text) ?? buttons[0]).focus();
    }, { disabled: first < 0 || first >= count });
    put(this.pager, (count > PAGE_ROWS || this.filter) && [
      turn("Previous", this.first - PAGE_ROWS),
      turn("Next", this.first + PAGE_ROWS),
      h("span", { role: "status" }, count
        ? `${number(this.first + 1)} to ${number(last)} of ${counted(count, "row")}${this.filter && " found"}`
        : "No row has that text."),
    ]);
  }

  #cellOf(input) {
    return input.dataset.column && [Number(input.closest("tr").dataset.row), Number(input.dataset.column)];
  }

  #edit(input) {
    const cell = this.#cellOf(input);
    if (!cell) return;
    this.beforeEdit?.(this.grid.rows[cell[0]]);
    this.grid.rows[cell[0]][cell[1]] = input.value;
    this.#explain(input);
    // An undo would put back the whole table, and lose this edit.
    hush();
    this.onChange();
  }

  #invite() {
    if (this.hint.querySelector("b")) return;
    const isWide = this.scroller.scrollWidth > this.scroller.clientWidth + 4;
    put(this.hint, "Select a cell to see what its column means.", isWide && " There are more columns to the right.");
  }

  #explain(input) {
    const column = this.columns.find((each) => each.position === this.#cellOf(input)?.[1]);
    if (column) put(this.hint, h("b", null, `${column.label}. ${hoursAsRead(column.field, input.value)} `), column.note);
  }

  #move(event) {
    const cell = event.target.tagName === "INPUT" && this.#cellOf(event.target);
    if (!cell || !STEPS[event.key] || event.isComposing) return;
    event.preventDefault();
    const page = [...this.rows.keys()];
    const step = event.key === "Enter" && event.shiftKey ? -1 : STEPS[event.key];
    const next = this.#input(page[page.indexOf(cell[0]) + step], cell[1]);
    if (next) next.focus();
    else if (!this.filter && this.grid.rows[cell[0] + step]) this.#goTo(cell[0] + step, cell[1]);
    document.activeElement.select?.();
  }

  /** Applies a change to the table's shape. With `done`, which says what happened, it can be undone. */
  #reshape(change, done) {
    const before = done && { columns: [...this.grid.columns], rows: this.grid.rows.map((row) => [...row]) };
    change(this.grid);
    this.#draw();
    this.onChange();
    if (done) say(done, { undo: () => this.#reshape((grid) => Object.assign(grid, before)) });
    else hush();
  }

  #addRow() {
    this.#reshape((grid) => grid.rows.push(grid.columns.map(() => "")));
    this.#goTo(this.grid.rows.length - 1, 0);
  }

  #removeRow(at) {
    this.findings = [];
    this.#reshape((grid) => grid.rows.splice(at, 1), `Removed row ${at + 1} of ${this.table.label}.`);
    (this.rows.get(at)?.querySelector("button") ?? this.tools.firstChild).focus();
  }

  #addColumn(name) {
    if (this.grid.columns.includes(name)) return;
    this.#reshape((grid) => {
      grid.columns.push(name);
      for (const row of grid.rows) row.push("");
    });
  }

  #removeColumn({ position, label }) {
    this.#reshape((grid) => {
      for (const cells of [grid.columns, ...grid.rows]) cells.splice(position, 1);
    }, `Removed the column ${label}.`);
    this.tools.firstChild.focus();
  }

  #rename({ position, label }, name, unit) {
    const hasFigures = unit && this.grid.rows.some((row) => isFilled(row[position]));
    const done = hasFigures && `${label} is now read as ${unit.label}. Its figures were not converted.`;
    this.#reshape((grid) => { grid.columns[position] = name; }, done);
    const index = this.columns.findIndex((each) => each.position === position);
    this.scroller.querySelectorAll("thead th")[index + 1].querySelector("select, button")?.focus();
  }

  #paste(event) {
    const cell = this.#cellOf(event.target);
    const text = event.clipboardData.getData("text/plain");
    // One cell from a spreadsheet also ends in a new line, and its decimal mark needs the same care.
    if (!cell || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    if (this.filter && text.trim().includes("\n")) {
      say("Clear the search before pasting several rows: they would overwrite rows that are not shown.", { isBad: true });
    } else {
      this.#pasteAt(...cell, text).catch(complain);
    }
  }

  async #askForRows() {
    const answer = await askForRows(this.table, this.grid.rows.length > 0);
    if (!answer) return;
    const top = this.grid.rows.findLastIndex((row) => row.some(isFilled)) + 1;
    await this.#pasteAt(answer.replaces ? 0 : top, 0, answer.text, answer.replaces);
  }

  async #pasteAt(top, left, text, replaces = false) {
    const names = this.columns.filter((each) => each.position >= left).map((each) => each.name);
    const pasted = await readPaste(this.kind, this.table, names, text);
    this.findings = [];
    this.#reshape((grid) => {
      if (replaces) grid.rows = [];
      if (pasted.has_header && !grid.rows.some((row) => row.some(isFilled))) Object.assign(grid, { columns: [], rows: [] });
      lay(grid, this.table, pasted, Math.min(top, grid.rows.length));
    }, [`Pasted ${counted(pasted.rows.length, "row")}.`, ...pasted.doubts.slice(0, 3)].join(" "));
    this.#goTo(Math.min(top, this.grid.rows.length - 1), left);
  }
}
