// The long parts of an input, for which the JSON has a short mark (see editing/kept.py).
// A series stays on the server unless it is asked for. A table is fetched, so that its rows can be
// edited, and is sent back only if one was.
import { childOf, flat, isObject, parse } from "./json.js";

export function isMark(value) {
  return (
    isObject(value) &&
    typeof value.get("kept") === "string" &&
    (value.has("values") || value.has("items"))
  );
}

export const lengthOf = (mark) => Number((mark.get("values") ?? mark.get("items"))?.text);

export class Kept {
  #tables = new Map();
  #pointers = new Map();
  #changed = new Set();

  constructor(form) {
    this.form = form;
  }

  async fetch(pointers) {
    const body = new FormData();
    body.set("origin", this.form.elements.origin.value);
    body.set("pointers", pointers.join("\n"));
    const response = await fetch(`${this.form.action}/kept`, { method: "POST", body });
    if (!response.ok || response.redirected)
      throw new Error("They could not be fetched. They are still sent as they were");
    return parse(await response.text());
  }

  // `changed` is filled if the service drew the page again after a refusal.
  async load(text) {
    const changed = parse(this.form.elements.changed.value || "{}");
    const pointers = [...text.matchAll(/"kept": "([\w/]+)", "items"/g)].map((found) => found[1]);
    this.#changed = new Set(changed.keys());
    this.#hold(changed);
    const wanted = pointers.filter((pointer) => !changed.has(pointer));
    if (wanted.length) this.#hold(await this.fetch(wanted));
  }

  #hold(tables) {
    for (const [pointer, table] of tables) {
      this.#tables.set(pointer, table);
      this.#pointers.set(table, pointer);
    }
  }

  // The document, with the tables in place of their marks.
  withTables(node) {
    if (isMark(node)) return this.#tables.get(node.get("kept")) ?? node;
    return isObject(node)
      ? new Map([...node].map(([key, each]) => [key, this.withTables(each)]))
      : node;
  }

  markOf(table) {
    const kept = this.#pointers.get(table);
    if (kept === undefined) return undefined;
    const mark = new Map(Object.entries({ kept, items: table.length }));
    return this.#changed.has(kept) ? mark.set("changed", true) : mark;
  }

  note(place) {
    let node = place.pair.value;
    for (const step of place.path) {
      node = childOf(node, step);
      if (this.#pointers.has(node)) this.#changed.add(this.#pointers.get(node));
    }
  }

  // Call it before the form is sent.
  write() {
    const tables = [...this.#changed].map((pointer) => [pointer, this.#tables.get(pointer)]);
    this.form.elements.changed.value = flat(new Map(tables));
  }
}
