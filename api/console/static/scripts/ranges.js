// From, to and step as a list of numbers, worked in decimal so that 0.1 + 0.2 is 0.3.
import { Numeral } from "./json.js";
import { read } from "./typing.js";

const MOST_VALUES = 10_000;

// The digits as a whole number, and the power of ten that they are to be multiplied by.
function exact({ text }) {
  const [, whole, decimals = "", power = 0] = /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(text);
  return { digits: BigInt(whole + decimals), power: Number(power) - decimals.length };
}

// Gives { value }, or { fault }.
export function range(texts) {
  const numbers = texts.map((text) => read(text, { kind: "number" }));
  const faulty = numbers.find((each) => each.fault || !each.value);
  if (faulty) return { fault: faulty.fault ?? "Give From, To and Step" };
  const parts = numbers.map((each) => exact(each.value));
  if (parts.some((each) => Math.abs(each.power) > 60))
    return { fault: "These numbers are too large or too small" };
  const power = Math.min(...parts.map((each) => each.power));
  const [from, to, step] = parts.map((each) => each.digits * 10n ** BigInt(each.power - power));
  if (step === 0n || (to - from) * step < 0n)
    return { fault: "Give a step that leads from the first number to the last" };
  const count = Number((to - from) / step) + 1;
  if (count > MOST_VALUES)
    return {
      fault: `This makes more than ${MOST_VALUES.toLocaleString("en")} values: take a larger step`,
    };
  const nth = (_, n) => new Numeral(String(Number(`${from + BigInt(n) * step}e${power}`)));
  return { value: Array.from({ length: count }, nth) };
}
