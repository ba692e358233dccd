// What a study varies: a row for each field, in step with the JSON beside them.
import { Axis } from "./axis.js";
import { faultLines } from "./controls.js";
import { button, byId, counted, el } from "./dom.js";
import { Pair } from "./pair.js";

export class Sweep {
  items = [];
  axes = [];
  // Why the items of a file cannot be offered, if they cannot.
  obstacles = [];
  // The document that the rows were made from, or that they wrote.
  #known;

  constructor() {
    this.pair = new Pair("vary", (root) => this.#draw(root));
    this.pair.explain = (fault) => this.#explain(fault);
    byId("mode").addEventListener("change", () => this.#count());
  }

  // The input has changed, and with it what can be varied and where that stands.
  offer(items, obstacles = []) {
    Object.assign(this, { items, obstacles });
    if (!this.#known || this.pair.form.inert) return;
    const pointers = this.axes.map((axis) => axis.pointer);
    for (const axis of this.axes) {
      axis.recognise(items);
      axis.locate(items);
    }
    if (this.axes.some((axis, at) => axis.pointer !== pointers[at])) this.changed();
    this.pair.draw();
  }

  remove(axis) {
    this.axes = this.axes.filter((each) => each !== axis);
    this.changed({ redraw: true });
  }

  changed({ redraw = false } = {}) {
    const vary = new Map();
    this.axes.forEach((axis, at) => {
      axis.locate(this.items);
      const obstacle = this.#obstacle(axis);
      // A row that cannot be used stops the study: it is not just left out.
      if (obstacle) vary.set(`row ${at + 1}`, obstacle);
      else if (axis.pointer) vary.set(axis.pointer, axis.reading.value ?? []);
    });
    this.pair.value = this.#known = vary;
    this.pair.root.changed();
    if (redraw) this.pair.draw();
    else this.#say();
  }

  #obstacle(axis) {
    if (!axis.pointer)
      return axis.fieldKey || axis.itemKey
        ? "Choose an item and a field that the input has, or remove this row"
        : "";
    return this.axes.find((each) => each.pointer === axis.pointer) === axis
      ? ""
      : "This field is varied twice: keep one";
  }

  #draw(root) {
    if (root.value !== this.#known) {
      this.axes = [...root.value].map(([pointer, values]) => Axis.of(pointer, values, this.items));
      this.#known = root.value;
    }
    if (!this.axes.length) this.axes.push(new Axis());
    this.axes.forEach((axis) => axis.locate(this.items));
    const rows = this.axes.map((axis, at) => {
      const row = axis.draw(this, `axis-${at}`);
      return Object.assign(row, { id: this.#placeOf(axis, at).id, tabIndex: -1 });
    });
    const add = () => {
      this.axes.push(new Axis());
      this.pair.draw();
      byId(`axis-${this.axes.length - 1}:item`).focus();
    };
    this.#say();
    return [
      ...faultLines(this.obstacles),
      ...rows,
      el("div", { class: "actions" }, button("Vary another field", add)),
    ];
  }

  #placeOf(axis, at) {
    return this.pair.root.child((!this.#obstacle(axis) && axis.pointer) || `row ${at + 1}`);
  }

  // A row knows better than the service why it could not be put into the JSON as a list.
  #explain({ pointer }) {
    if (this.pair.form.inert) return "";
    if (!this.pair.value.size) return "Choose a field, and give the values to try";
    const axis = this.axes.find((each, at) => this.#placeOf(each, at).pointer === pointer);
    return (
      axis &&
      (this.#obstacle(axis) ||
        axis.reading.fault ||
        (!axis.reading.value?.length && "Give the values to try"))
    );
  }

  #say() {
    this.axes.forEach((axis, at) => {
      const message = this.#obstacle(axis) || axis.reading.fault;
      axis.say(message ? [{ message }] : this.#placeOf(axis, at).faultsWithin);
    });
    this.#count();
  }

  #count() {
    const lengths = [...this.pair.value.values()].map((values) =>
      Array.isArray(values) ? values.length : 0,
    );
    const isZip = byId("mode").value === "zip";
    const points = isZip ? lengths[0] : lengths.reduce((product, length) => product * length, 1);
    const isUneven = isZip && new Set(lengths).size > 1;
    const said = isUneven
      ? "Lists that go side by side must be of one length."
      : `This makes ${counted(points ?? 0, "point")}, each a run of its own.`;
    byId("points").textContent = lengths.length && !lengths.includes(0) ? said : "";
  }
}
