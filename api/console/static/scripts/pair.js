// A JSON text and the form beside it. The text is what is sent: the form writes each change into
// it at once, is drawn anew from it when it is edited, and is locked while it cannot be read.
import { byId, el, redraw, unfold } from "./dom.js";
import { isObject, laidOut, parse, stepsOf } from "./json.js";
import { Place } from "./place.js";

export class Pair extends EventTarget {
  value = new Map();
  faults = [];
  views = new Map();
  sought = null;

  // `drawing` makes the form's elements from its root Place.
  constructor(name, drawing, kept = undefined) {
    super();
    Object.assign(this, { name, drawing, kept, text: byId(name), form: byId(`${name}-form`) });
    this.unreadable = el("p", { class: "fault", role: "status" });
    this.text.after(this.unreadable);
    this.text.addEventListener("input", () => this.read());
  }

  get root() {
    return new Place(this);
  }

  read() {
    try {
      const value = parse(this.text.value.trim() ? this.text.value : "{}");
      if (!isObject(value)) throw new SyntaxError("Give an object, in { and }");
      this.value = this.kept ? this.kept.withTables(value) : value;
      this.unreadable.textContent = "";
    } catch (error) {
      this.unreadable.textContent = `The form is locked until this JSON can be read. ${error.message}`;
    }
    this.form.inert = Boolean(this.unreadable.textContent);
    this.faults = [];
    this.draw();
    this.dispatchEvent(new Event("change"));
  }

  changed(place) {
    this.kept?.note(place);
    this.faults = this.faults.filter((fault) => !place.holds(fault.pointer));
    this.text.value = laidOut(this.value, (value) => this.kept?.markOf(value));
    this.dispatchEvent(new Event("change"));
  }

  draw() {
    redraw(this.form, this.drawing(this.root));
  }

  // Turns to the control nearest to a fault, or else to its line of the JSON.
  reveal({ pointer, line }) {
    this.sought = stepsOf(pointer);
    this.draw();
    let place = new Place(this, this.sought);
    this.sought = null;
    while (place.path.length && !byId(place.id)) place = place.parent;
    const control = (!this.form.inert && byId(place.id)) || this.text;
    unfold(control);
    if (control === this.text && line) this.#selectLine(line);
    return control;
  }

  #selectLine(number) {
    const lines = this.text.value.split("\n").slice(0, number);
    const end = lines.join("\n").length;
    this.text.setSelectionRange(end - lines.at(-1).length, end);
    this.text.scrollTop = (lines.length - 3) * parseFloat(getComputedStyle(this.text).lineHeight);
  }
}
