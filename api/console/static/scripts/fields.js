// A field of the input, drawn by its shape (see editing/shapes.py), and the groups that hold fields.
import { AS_JSON, control, faultLines, helpOf, kept, ticks, titleOf } from "./controls.js";
import { counted, el, hint, option, select } from "./dom.js";
import { entries } from "./entries.js";
import { childOf, isNothing, isObject } from "./json.js";
import { isMark } from "./kept.js";
import { table } from "./table.js";

const NESTED = ["group", "table", "map", "either", "choices"];
const FIRST = ["generators", "loads"];
// Every engine with periods has these, and they are seldom what is changed.
const LAST = ["period_hours", "start", "timezone", "detail"];

const isMain = (field, holder) =>
  field.required || (holder.pointer === "/system" && FIRST.includes(field.name));
export const isNested = (field) => NESTED.includes(field.kind);

// Whether its own control can show the value. What the JSON holds instead is shown as JSON.
export function fits(field, value) {
  if (isNothing(value) || isMark(value)) return true;
  if (field.kind === "table") return Array.isArray(value) && value.every(isObject);
  if (field.kind === "choices")
    return Array.isArray(value) && value.every((each) => field.choices.includes(each));
  return !["group", "map"].includes(field.kind) || isObject(value);
}

// Those that the object has and its shape lacks.
export function unknownFields(shape, objects) {
  const known = new Set(shape.fields.map((field) => field.name));
  const names = new Set(objects.flatMap((each) => (isObject(each) ? [...each.keys()] : [])));
  const help = "The engine has no such field: clear it.";
  return [...names]
    .filter((name) => !known.has(name))
    .map((name) => ({ ...AS_JSON, name, label: `${name} (unknown)`, help }));
}

export function group(shape, place) {
  const rank = (field) => (isMain(field, place) ? -1 : Number(LAST.includes(field.name)));
  const fields = [
    ...shape.fields.filter((field) => !field.hidden),
    ...unknownFields(shape, [place.value]),
  ].sort((a, b) => rank(a) - rank(b));
  const isBlock = (field) =>
    ["group", "table", "map"].includes(field.kind) ||
    (field.kind === "numbers" && field.name.endsWith("_mw"));
  const draw = (field) => drawField(field, place.child(field.name));
  const grid = (some) => some.length > 0 && el("div", { class: "options" }, some.map(draw));
  const [blocks, singles] = [fields.filter(isBlock), fields.filter((field) => !isBlock(field))];
  if (!blocks.length) return [grid(singles)];
  if (place.path.length > 1) return [grid(singles), ...blocks.map(draw)];
  const settings = singles.filter((field) => !field.required);
  const heading = settings.length > 0 && !place.path.length && el("h3", {}, "Settings");
  return [
    grid(singles.filter((field) => field.required)),
    ...blocks.map(draw),
    heading,
    grid(settings),
  ];
}

export function drawField(field, place) {
  const fed = place.pair.feeding?.(place);
  const note = fed && el("p", { class: "fed" }, fed.said);
  if (fed?.replaces) {
    return el(
      "div",
      { class: "field", id: place.id, tabindex: -1 },
      el("strong", {}, field.label),
      note,
      faultLines(place.faultsWithin),
    );
  }
  const shape = fits(field, place.value) ? field : { ...field, ...AS_JSON };
  const help = hint(helpOf(field), `${place.id}:hint`);
  if (!isNested(shape)) {
    return el(
      "div",
      { class: "field" },
      el("label", { for: place.id }, titleOf(field)),
      control(shape, place),
      help,
    );
  }
  if (shape.kind === "choices" || shape.kind === "either") {
    const inner =
      shape.kind === "choices"
        ? el("div", { class: "inline" }, ticks(shape, place))
        : either(shape, place);
    const faults = faultLines(shape.kind === "choices" ? place.faultsWithin : []);
    return el(
      "fieldset",
      { class: "whole", id: shape.kind === "choices" && place.id, tabindex: -1 },
      el("legend", {}, titleOf(field)),
      help,
      inner,
      faults,
    );
  }
  return fold(field, place, help, note, ...faultLines(place.ownFaults), ...contents(shape, place));
}

export function contents(shape, place) {
  if (isMark(place.value)) return [kept(place, shape.label)];
  return { group, table, map: entries }[shape.kind](shape, place);
}

function fold(field, place, ...children) {
  const { value, view } = place;
  const isFilled = !isNothing(value) && (isObject(value) || value.length > 0);
  if (isFilled || isMain(field, place.parent)) view.open ??= true;
  if (place.faultsWithin.length) view.open = true;
  const count =
    Array.isArray(value) &&
    value.length > 0 &&
    el("span", { class: "unit" }, ` ${counted(value.length, "item")}`);
  const summary = el(
    "summary",
    { id: place.id, click: () => (view.open = !details.open) },
    field.label,
    count,
  );
  const details = el("details", { class: "block", open: view.open }, summary, ...children);
  return details;
}

// The constant that names a group among its alternatives, such as a distribution.
const tagOf = (variant) => variant.fields?.find((field) => field.choices?.length === 1);

export function variantOf(field, value) {
  const isFor = (variant) => {
    const tag = tagOf(variant);
    return tag
      ? childOf(value, tag.name) === tag.choices[0]
      : isObject(value) === (variant.kind === "map");
  };
  return field.variants.find(isFor) ?? AS_JSON;
}

function either(field, place) {
  const current = variantOf(field, place.value);
  const nameOf = (variant) =>
    tagOf(variant)
      ? `Drawn: ${tagOf(variant).choices[0]}`
      : variant.kind === "map"
        ? "One for each name"
        : "One number";
  const choose = (at) => {
    const variant = field.variants[at];
    const tag = tagOf(variant);
    place.set(variant.kind === "number" ? undefined : new Map(tag && [[tag.name, tag.choices[0]]]));
    place.pair.draw();
  };
  const options = field.variants.map((variant, at) => option(at, nameOf(variant)));
  const kinds = select(options, field.variants.indexOf(current), choose, {
    id: `${place.id}:kind`,
    "aria-label": `${field.label}: given as`,
  });
  const shape = {
    ...field,
    ...current,
    fields: current.fields?.map((each) =>
      each === tagOf(current) ? { ...each, hidden: true } : each,
    ),
  };
  const inner = isNested(shape)
    ? [...faultLines(place.ownFaults), ...contents(shape, place)]
    : control(shape, place, field.label);
  return el("div", { class: "field" }, kinds, inner);
}
