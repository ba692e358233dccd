// The control of one value: a number, a series, some text or a choice.
import { button, byId, counted, el, fill, option, select } from "./dom.js";
import { Numeral, flat, isNothing, parse } from "./json.js";
import { isMark, lengthOf } from "./kept.js";
import { pasteAsList, read, shown } from "./typing.js";

const IN_LINES = ["numbers", "names"];
const HOW_TO_TYPE = {
  numbers: "Put a comma and a space between values, or paste a column.",
  pair: "Give two numbers, such as 1, 24.",
  names: "One name a line.",
};
export const AS_JSON = { kind: "json" };

const inCurrency = (text) =>
  text.replace(/\bmoney\b/g, () => byId("currency").value.trim() || "money");
export const titleOf = (field) =>
  field.unit ? `${field.label} (${inCurrency(field.unit)})` : field.label;
export const faultLines = (faults) =>
  faults.map((fault) => el("p", { class: "fault" }, fault.message));
export const defaultOf = (field) =>
  isNothing(field.default) ? undefined : parse(JSON.stringify(field.default));
export const choiceText = (choice) =>
  ({ true: "Yes", false: "No" })[choice] ?? String(choice).replaceAll("_", " ");
export const choicesOf = (field) => (field.kind === "flag" ? [true, false] : field.choices);

export function helpOf(field) {
  const help = field.help?.replace(/\bmoney\/\w+/g, inCurrency);
  const usual =
    ["number", "varying"].includes(field.kind) &&
    !isNothing(field.default) &&
    `Default:\u00a0${field.default}.`;
  return [help, HOW_TO_TYPE[field.isPair ? "pair" : field.kind], usual].filter(Boolean).join(" ");
}

export function isDefault(value, field) {
  if (value instanceof Numeral) return Number(value.text) === field.default;
  return isNothing(value) || value === field.default;
}

// The control, and under it what is wrong with it. `name` is for one that has no label beside it.
export function control(field, place, name = undefined) {
  if (isMark(place.value))
    return [kept(place, name ?? field.label), ...faultLines(place.faultsWithin)];
  const faults = el("div", { id: `${place.id}:fault` });
  const attributes = {
    id: place.id,
    "aria-label": name,
    "aria-describedby": name ? faults.id : `${faults.id} ${place.id}:hint`,
    "aria-required": field.required && "true",
  };
  const say = (message) => {
    fill(faults, faultLines(message ? [{ message }] : place.faultsWithin));
    element.ariaInvalid = faults.hasChildNodes() ? "true" : null;
  };
  const isChoice = field.kind === "choice" || field.kind === "flag";
  const element = (isChoice ? list : box)(field, place, attributes, say);
  say(isChoice ? "" : read(element.value, field).fault);
  return [element, faults];
}

function box(field, place, attributes, say) {
  const inLines = IN_LINES.includes(field.kind) && !field.isPair;
  const element = el(inLines ? "textarea" : "input", {
    ...attributes,
    class: field.kind,
    rows: inLines && 3,
    spellcheck: "false",
    list: field.name === "timezone" && "zones",
    placeholder: field.required ? "Required" : shown(defaultOf(field), field),
    paste: field.kind === "varying" && pasteAsList,
    input() {
      const { value, fault } = read(element.value, field);
      place.set(value);
      say(fault);
    },
  });
  element.value = shown(place.value, field);
  return element;
}

function list(field, place, attributes, say) {
  const blank = isNothing(field.default) ? "" : `${choiceText(field.default)} (default)`;
  const given = isNothing(place.value) ? "" : flat(place.value);
  const options = [
    option("", blank),
    ...choicesOf(field).map((each) => option(flat(each), choiceText(each))),
  ];
  if (!options.some((each) => each.value === given))
    options.push(option(given, `${given} (unknown)`));
  const choose = (text) => {
    place.set(text ? parse(text) : undefined);
    say("");
  };
  return select(options, given, choose, attributes);
}

export function ticks(field, place) {
  const chosen = () => (Array.isArray(place.value) ? place.value : []);
  const toggle = (choice) => (event) => {
    const others = chosen().filter((each) => each !== choice);
    const now = event.target.checked ? [...others, choice] : others;
    place.set(now.length ? now : undefined);
  };
  const tick = (choice) =>
    el("input", { type: "checkbox", checked: chosen().includes(choice), change: toggle(choice) });
  return field.choices.map((choice) => el("label", {}, tick(choice), ` ${choiceText(choice)}`));
}

export function kept(place, name) {
  const mark = place.value;
  const said = el(
    "span",
    {},
    `${counted(lengthOf(mark), mark.has("items") ? "item" : "value")}, kept as they were `,
  );
  const replace = (value) => {
    place.set(value);
    place.pair.draw();
    byId(place.id)?.focus();
  };
  const show = async () => {
    try {
      const parts = await place.pair.kept.fetch([mark.get("kept")]);
      if (place.value === mark) replace(parts.get(mark.get("kept")));
    } catch (error) {
      fill(said, faultLines([error]));
    }
  };
  return el(
    "div",
    { class: "kept", id: place.id, tabindex: -1 },
    said,
    button("Show", show, { "aria-label": `Show: ${name}` }),
    button("Clear", () => replace(undefined), { "aria-label": `Clear: ${name}` }),
  );
}
