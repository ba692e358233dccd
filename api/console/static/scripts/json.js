// JSON that comes back as it went in. JSON.parse would round numbers, sort keys such as "12",
// and drop a repeated key, so here a number keeps its digits and an object is a Map.

export class Numeral {
  constructor(text) {
    this.text = text;
  }
}

export const isObject = (value) => value instanceof Map;
export const isNothing = (value) => value === undefined || value === null;

export function parse(text) {
  // The browser's own parser says best what is wrong, and what passes it needs no more checks.
  JSON.parse(text);
  const token = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\]]|[^\s,:"{}[\]]+/g;
  const next = () => token.exec(text)[0];

  function value(first) {
    if (first === "[") {
      const items = [];
      for (let item = next(); item !== "]"; item = next()) items.push(value(item));
      return items;
    }
    if (first === "{") {
      const fields = new Map();
      for (let key = next(); key !== "}"; key = next()) {
        if (fields.has(JSON.parse(key))) throw new SyntaxError(`${key} is given twice: keep one`);
        fields.set(JSON.parse(key), value(next()));
      }
      return fields;
    }
    return /^[-\d]/.test(first) ? new Numeral(first) : JSON.parse(first);
  }
  return value(next());
}

export function flat(value) {
  if (value instanceof Numeral) return value.text;
  if (Array.isArray(value)) return `[${value.map(flat).join(", ")}]`;
  if (!isObject(value)) return JSON.stringify(value);
  return `{${[...value].map(([key, each]) => `${JSON.stringify(key)}: ${flat(each)}`).join(", ")}}`;
}

// A field or an item a line, and a series on one. `markOf` may give a stand-in for a list.
export function laidOut(value, markOf = () => undefined, indent = "") {
  const mark = markOf(value);
  if (mark) return flat(mark);
  const inner = `${indent}  `;
  const nests = (items) => items.some((item) => isObject(item) || Array.isArray(item));
  if (isObject(value) && value.size && (!indent || nests([...value.values()]))) {
    const line = ([key, each]) => `${inner}${JSON.stringify(key)}: ${laidOut(each, markOf, inner)}`;
    return `{\n${[...value].map(line).join(",\n")}\n${indent}}`;
  }
  if (Array.isArray(value) && nests(value)) {
    return `[\n${value.map((item) => inner + flat(item)).join(",\n")}\n${indent}]`;
  }
  return flat(value);
}

export function pointerTo(path) {
  return path
    .map((step) => `/${String(step).replaceAll("~", "~0").replaceAll("/", "~1")}`)
    .join("");
}

export function stepsOf(pointer) {
  return pointer
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
}

export function childOf(node, step) {
  if (isObject(node)) return node.get(String(step));
  return Array.isArray(node) && /^\d+$/.test(step) ? node[step] : undefined;
}
