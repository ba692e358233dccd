// From what a person types to a value, and back. Text that cannot be read stays in the input as
// text, where the service refuses it: it is never dropped, and never becomes a default.
import { Numeral, flat, isNothing, parse } from "./json.js";

const NUMBER = /^([-+]?)(?=\.?\d)(\d*)\.?(\d*)(e[-+]?\d+)?$/i;
// Neither a bare comma nor a space parts two numbers, since 1,5 and 1 500 may each be one.
const BETWEEN_NUMBERS = /[;,] *\n|[;\n\t]|, /;
const ADVICE = "Write a point for decimals, and nothing between thousands";

export function numberFrom(text) {
  const [found, sign, whole, decimals, power] = NUMBER.exec(text.trim().replace("−", "-")) ?? [];
  if (!found) return undefined;
  const digits = whole.replace(/^0+(?=\d)/, "") || "0";
  return new Numeral(
    `${sign === "-" ? "-" : ""}${digits}${decimals && `.${decimals}`}${power ?? ""}`,
  );
}

export const numberText = (number) => number.text.replace(/\.0$/, "");
const listed = (text) =>
  text
    .replace(/^\[(.*)\]$/s, "$1")
    .split(BETWEEN_NUMBERS)
    .map((each) => each.trim());

const isBlock = (text) => text.includes("\t") && text.includes("\n");

// Each gives { value }, or { fault }.
const READERS = {
  text: (text) => ({ value: text }),
  names: (text) => ({
    value: text
      .split("\n")
      .map((name) => name.trim())
      .filter(Boolean),
  }),
  number(text, shape) {
    const value = shape.words?.includes(text) ? text : numberFrom(text);
    // An empty cell of a pasted column: without it, every later period would move.
    if (!text) return { fault: "A value is missing" };
    return value ? { value } : { fault: `“${text.slice(0, 30)}” is not a number. ${ADVICE}` };
  },
  numbers(text, shape) {
    if (isBlock(text)) return { fault: "These are several columns: paste only one" };
    const read = listed(text).map((each) => READERS.number(each, shape));
    const faulty = read.find((each) => each.fault);
    if (faulty) return { fault: `${faulty.fault}. Put a comma and a space between values` };
    return { value: read.map((each) => each.value) };
  },
  varying: (text, shape) => (numberFrom(text) ? READERS.number : READERS.numbers)(text, shape),
  json(text) {
    try {
      return { value: parse(text) };
    } catch (error) {
      return { fault: `This is not JSON: ${error.message}` };
    }
  },
};

export function read(typed, shape) {
  const text = shape.kind === "numbers" ? typed.trimEnd() : typed.trim();
  if (!text) return { value: undefined };
  return { value: text, ...READERS[shape.kind](text, shape) };
}

export function shown(value, shape) {
  if (isNothing(value) || (value === "" && shape.kind !== "json")) return "";
  if (shape.kind === "json") return flat(value);
  if (value instanceof Numeral) return numberText(value);
  if (typeof value === "string") {
    // Such as "50" from the JSON, which the service will not take for 50.
    const looksRight = shape.kind !== "text" && typeof read(value, shape).value !== "string";
    return looksRight ? flat(value) : value;
  }
  if (!Array.isArray(value)) return flat(value);
  const texts = value.map((each) =>
    isNothing(each)
      ? "null"
      : shown(each, { ...shape, kind: shape.kind === "names" ? "text" : "number" }),
  );
  if (shape.kind === "names") return texts.join("\n");
  return shape.kind === "varying" && texts.length < 2 ? `[${texts}]` : texts.join(", ");
}

// A column pasted from a spreadsheet into one line would lose its line breaks.
export function pasteAsList(event) {
  const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
  if (!/[\n\t]/.test(text)) return;
  event.preventDefault();
  const box = event.target;
  // Several columns are no list, and go in as text that is refused.
  const between = isBlock(text) ? " | " : "; ";
  box.setRangeText(
    text.split(/\r?\n|\t/).join(between),
    box.selectionStart,
    box.selectionEnd,
    "end",
  );
  box.dispatchEvent(new Event("input", { bubbles: true }));
}
