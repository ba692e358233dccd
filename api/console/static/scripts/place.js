// One place in the document of a Pair, for a control to read and write.
import { childOf, isObject, pointerTo } from "./json.js";

export class Place {
  constructor(pair, path = []) {
    this.pair = pair;
    this.path = path;
    this.pointer = pointerTo(path);
    this.id = `${pair.name}:${encodeURI(this.pointer.toWellFormed())}`;
  }

  child(step) {
    return new Place(this.pair, [...this.path, step]);
  }

  get parent() {
    return new Place(this.pair, this.path.slice(0, -1));
  }

  get value() {
    return this.path.reduce(childOf, this.pair.value);
  }

  // `undefined` takes the field out, so that its default holds.
  set(value) {
    this.#put(value);
    this.changed();
  }

  #put(value) {
    const [parent, step] = [this.parent, this.path.at(-1)];
    if (Array.isArray(parent.value)) parent.value[step] = value;
    else if (value !== undefined) {
      if (!isObject(parent.value)) parent.#put(new Map());
      parent.value.set(step, value);
    } else if (isObject(parent.value)) {
      parent.value.delete(step);
      if (!parent.value.size && parent.#mayVanish) parent.#put(undefined);
    }
  }

  // An empty group is no group, but an empty `system` still says which form the input has.
  get #mayVanish() {
    return this.path.length && this.pointer !== "/system" && isObject(this.parent.value);
  }

  changed() {
    this.pair.changed(this);
  }

  // What a control remembers between drawings, such as its page.
  get view() {
    if (!this.pair.views.has(this.pointer)) this.pair.views.set(this.pointer, {});
    return this.pair.views.get(this.pointer);
  }

  holds(pointer) {
    return `${pointer}/`.startsWith(`${this.pointer}/`);
  }

  get faultsWithin() {
    return this.pair.faults.filter((fault) => this.holds(fault.pointer));
  }

  get ownFaults() {
    return this.pair.faults.filter((fault) => fault.pointer === this.pointer);
  }

  // The steps from here to the place that is being brought into view, if that lies within.
  get sought() {
    const steps = this.pair.sought;
    return steps && this.holds(pointerTo(steps)) ? steps.slice(this.path.length) : [];
  }
}
