// One labelled value, with its unit, its note and its findings.

import { h, newId, option, put } from "./dom.js";
import { textOf } from "./fields.js";
import { capital, sentence } from "./wording.js";

const choiceText = (word) =>
  word.length <= 2 && word !== "no" ? word : capital(word.replaceAll("_", " ")).replace(/^[iv]fr\b/i, (w) => w.toUpperCase());

/** An input or a select. A phone's number pad has no minus or colon, so it is kept for plain quantities. */
export function control(field, cell, properties = {}) {
  const value = textOf(cell);
  if (field?.choices.length && typeof cell === "string") {
    const words = field.choices.map((choice) => choice.word);
    return h("select", { ...properties, size: null, value },
      option("", "–"), [...new Set([...words, value])].filter(Boolean).map((word) => option(word, choiceText(word))));
  }
  const isQuantity = field?.is_number && !field.is_list && /kg(?!·)|min/.test(field.units[0].label);
  return h(field?.is_number && !field.is_list ? "input.number" : "input", {
    autocomplete: "off", spellcheck: "false", inputmode: isQuantity && "decimal", ...properties, value,
  });
}

export function unitPicker(field, unit, label, onChange) {
  if (field.units.length === 1) return unit.label && h("span.unit", null, unit.label);
  return h("select.unit", {
    "aria-label": `Unit of ${label}`,
    value: unit.name,
    onchange: (event) => onChange(field.units.find((each) => each.name === event.target.value)),
  }, field.units.map((each) => option(each.name, each.label)));
}

export function noteOf(field) {
  return [field.note, field.is_list && "Separate the items with semicolons."].filter(Boolean).join(" ");
}

/** How a plain number of hours is read, since `1.55` may be meant as 1:55. Empty for any other text or field. */
export function hoursAsRead(field, text) {
  const [typed, whole, decimals] = /^(\d{0,4})(?:[.,](\d*))?$/.exec(text.trim()) ?? [];
  if (field?.units[0].label !== "h" || !/\d/.test(typed ?? "")) return "";
  const minutes = Math.round(60 * Number(`0${whole}.${decimals ?? ""}`));
  const [hours, rest] = [Math.floor(minutes / 60), String(minutes % 60).padStart(2, "0")];
  const other = /^[0-5]\d$/.test(decimals) && decimals !== rest ? ` For ${Number(whole)} h ${decimals} min, type ${Number(whole)}:${decimals}.` : "";
  return `Read as ${hours}:${rest} (h:mm).${other}`;
}

export const findingLine = (finding, lead = "") =>
  h(finding.isFault ? "p.finding.fault" : "p.finding.warning", null,
    h("b", null, finding.isFault ? "Fault: " : "Warning: "),
    lead ? `${lead}: ${sentence(finding.message).replace(/^./, finding.message[0])}` : sentence(finding.message));

export function markControl(element, findings) {
  const isInvalid = findings.some((each) => each.isFault);
  if (isInvalid) element.setAttribute("aria-invalid", "true");
  else element.removeAttribute("aria-invalid");
  element.classList.toggle("doubted", findings.length > 0 && !isInvalid);
}

/** Opens whatever hides an element, and moves to it. */
export function reveal(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  element.focus({ preventScroll: true });
  element.scrollIntoView({ block: "center", inline: "center" });
}

export class Entry {
  /** `onChange` gets the cell and its unit. Picking another unit never converts the figure. */
  constructor({ field, unit, cell = "", label = field.label, note = noteOf(field), isWide = /(^|\.)name$/.test(field.path), onChange }) {
    const id = newId();
    const chosen = h("span");
    const reading = h("p.reading", { id: `${id}-reading`, "aria-live": field.units[0].label === "h" && "polite" });
    const explain = () => {
      reading.textContent = hoursAsRead(field, this.input.value);
      const choice = field.choices.find((each) => each.word === this.input.value);
      chosen.textContent = choice?.note ? ` ${choiceText(choice.word)}: ${choice.note}` : "";
    };
    this.input = control(field, cell, {
      id,
      "data-field": field.path,
      "aria-describedby": `${id}-reading ${id}-findings ${id}-note`,
      "aria-required": field.is_required && "true",
      oninput: () => { cell = this.input.value; explain(); onChange(cell, unit); },
    });
    explain();
    this.findings = h("div", { id: `${id}-findings` });
    const picker = unitPicker(field, unit, label, (picked) => { unit = picked; onChange(cell, unit); });
    this.element = h(isWide ? "div.entry.wide" : "div.entry", null,
      h("label", { for: id }, label),
      field.is_required && h("span.required", { "aria-hidden": "true" }, "required"),
      h("div.control", null, this.input, picker),
      reading,
      this.findings,
      h("p.note", { id: `${id}-note` }, note, chosen));
  }

  mark(findings) {
    markControl(this.input, findings);
    put(this.findings, findings.map((finding) => findingLine(finding)));
    if (findings.length) this.element.closest("details")?.setAttribute("open", "");
  }
}
