// One field that a study varies, and the values to try: a row of the form beside the JSON.
import { AS_JSON, choiceText, choicesOf, defaultOf, faultLines } from "./controls.js";
import { button, counted, el, fill, hint, labelled, option, select } from "./dom.js";
import { Numeral, isNothing } from "./json.js";
import { isMark } from "./kept.js";
import { range } from "./ranges.js";
import { fieldsOf, pointerOf, targetOf } from "./targets.js";
import { numberText, pasteAsList, read, shown } from "./typing.js";

const isNumeric = (shape) => shape.kind === "number" || shape.kind === "varying";
const isChosen = (shape) => shape.kind === "choice" || shape.kind === "flag";

function inBrief(values) {
  const count = counted(values.length, "value");
  if (!values.length || !values.every((each) => each instanceof Numeral)) return count;
  const texts = values.map(numberText);
  return `${count}: ${(texts.length > 9 ? [...texts.slice(0, 6), "…", texts.at(-1)] : texts).join(", ")}`;
}

export class Axis {
  itemKey = "";
  fieldKey = "";
  isRange = false;
  limits = ["", "", ""];
  // { value, fault }. Values that cannot be read go into the JSON as text, and are refused.
  reading = {};
  // A pointer from the JSON to something that the lists do not offer.
  written = undefined;

  static of(pointer, value, items) {
    const axis = Object.assign(new Axis(), { reading: { value }, written: pointer });
    axis.recognise(items);
    return axis;
  }

  recognise(items) {
    const target = this.written === undefined ? undefined : targetOf(items, this.written);
    if (!target) return;
    const { shape } = target.field;
    const suits = (each) =>
      isChosen(shape)
        ? choicesOf(shape).includes(each)
        : isNumeric(shape)
          ? each instanceof Numeral
          : typeof each === "string";
    if (!Array.isArray(this.reading.value) || !this.reading.value.every(suits)) return;
    Object.assign(this, {
      itemKey: target.item.key,
      fieldKey: target.field.key,
      written: undefined,
    });
  }

  // Finds its field again, since the input may have changed.
  locate(items) {
    this.item = items.find((each) => each.key === this.itemKey);
    this.fields = this.item ? fieldsOf(this.item) : [];
    this.field = this.fields.find((each) => each.key === this.fieldKey);
    this.pointer = this.written ?? (this.field && pointerOf(this.item, this.field));
  }

  // `sweep` is told of each change.
  draw(sweep, id) {
    this.said = el("div", { role: "status" });
    const remover = button("Remove", () => sweep.remove(this), {
      "aria-label": `Remove: ${this.field?.label ?? "this row"}`,
    });
    const parts =
      this.written === undefined
        ? [...this.#target(sweep, id), ...this.#values(sweep, id)]
        : this.#asWritten(sweep, id);
    return el(
      "div",
      { class: "axis" },
      el("div", { class: "row" }, parts, remover),
      this.said,
      hint(this.#about()),
    );
  }

  say(faults) {
    const values = this.reading.value;
    const listed = Array.isArray(values) && el("p", {}, inBrief(values));
    fill(this.said, faults.length ? faultLines(faults) : listed);
  }

  #about() {
    if (!this.field || this.written !== undefined) return "";
    const { shape } = this.field;
    const value = this.field.value ?? defaultOf(shape);
    if (isMark(value) || Array.isArray(value))
      return `${shape.help ?? ""} It is now a series, and each value will take the place of the whole of it.`;
    return `${shape.help ?? ""} ${isNothing(value) ? "" : `It is now ${isChosen(shape) ? choiceText(value) : shown(value, shape)}.`}`;
  }

  #target(sweep, id) {
    const choose = (name) => (key) => {
      const before = this.field?.shape.kind;
      this[name] = key;
      this.locate(sweep.items);
      if (!this.field) this.fieldKey = "";
      if (!this.field || this.field.shape.kind !== before || !isNumeric(this.field.shape))
        Object.assign(this, { reading: {}, isRange: false });
      sweep.changed({ redraw: true });
    };
    const lists = Map.groupBy(sweep.items, (each) => each.list);
    const items = [...lists].flatMap(([label, some]) => {
      const options = some.map((each) => option(each.key, each.label));
      return label ? el("optgroup", { label }, options) : options;
    });
    const fields = [
      option("", "Choose a field"),
      ...this.fields.map((each) => option(each.key, each.label)),
    ];
    return [
      labelled("Item", select(items, this.itemKey, choose("itemKey"), { id: `${id}:item` })),
      labelled("Field", select(fields, this.fieldKey, choose("fieldKey"), { id: `${id}:field` })),
    ];
  }

  #values(sweep, id) {
    const shape = this.field?.shape;
    if (!shape) return [];
    if (isChosen(shape)) return [this.#ticks(sweep, shape)];
    if (!isNumeric(shape)) return [this.#box(sweep, id, "Values, one a line", { kind: "names" })];
    const choose = (how) => {
      this.isRange = how === "range";
      if (this.isRange) this.#readRange();
      sweep.changed({ redraw: true });
    };
    const ways = [option("list", "A list"), option("range", "A range")];
    const how = labelled(
      "Given as",
      select(ways, this.isRange ? "range" : "list", choose, { id: `${id}:how` }),
    );
    if (!this.isRange)
      return [how, this.#box(sweep, id, "Values", { kind: "numbers", words: shape.words })];
    const limit = (label, at) => {
      const input = (event) => {
        this.limits[at] = event.target.value;
        this.#readRange();
        sweep.changed();
      };
      return labelled(
        label,
        el("input", { id: `${id}:${label}`, class: "number", value: this.limits[at], input }),
      );
    };
    return [how, ...["From", "To", "Step"].map(limit)];
  }

  #readRange() {
    this.reading = { value: "", ...range(this.limits) };
  }

  #box(sweep, id, label, shape) {
    const input = () => {
      this.reading = read(box.value, shape);
      sweep.changed();
    };
    const isNumbers = shape.kind === "numbers";
    const attributes = {
      id: `${id}:values`,
      class: "values",
      placeholder: isNumbers && "40, 50, 60",
      paste: isNumbers && pasteAsList,
      input,
    };
    const box = el(shape.kind === "names" ? "textarea" : "input", attributes);
    box.value = shown(this.reading.value, shape);
    return labelled(label, box);
  }

  #ticks(sweep, shape) {
    const chosen = () => this.reading.value ?? [];
    const tick = (choice) => {
      const change = (event) => {
        const others = chosen().filter((each) => each !== choice);
        this.reading = { value: event.target.checked ? [...others, choice] : others };
        sweep.changed();
      };
      return el(
        "label",
        {},
        el("input", { type: "checkbox", checked: chosen().includes(choice), change }),
        ` ${choiceText(choice)}`,
      );
    };
    return el(
      "fieldset",
      { class: "inline" },
      el("legend", {}, "Values"),
      choicesOf(shape).map(tick),
    );
  }

  #asWritten(sweep, id) {
    return [this.#box(sweep, id, `Values of ${this.written}, as JSON`, AS_JSON)];
  }
}
