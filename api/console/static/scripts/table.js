// A list of items as a table: a row for each, and a column for each field that is in use.
import { AS_JSON, control, faultLines, helpOf, isDefault, titleOf } from "./controls.js";
import { button, byId, counted, el, hint, option, redraw, select } from "./dom.js";
import { drawField, fits, isNested, unknownFields } from "./fields.js";
import { isNothing, stepsOf } from "./json.js";
import { PAGE, paged } from "./paging.js";
import { shown } from "./typing.js";

const MOST_COLUMNS_UNASKED = 6;
// A list that is begun in the form starts with these, even where they may be left out.
const USUAL = ["bus", "capacity_mw", "max_mw", "cost", "slope"];

export function nameOf(item, at) {
  const [name, bus] = [item.get("name"), item.get("bus")].map((each) =>
    shown(each, { kind: "text" }),
  );
  return name || (bus ? `Row ${at + 1}, at ${bus}` : `Row ${at + 1}`);
}

export function table(shape, place) {
  const { view } = place;
  const items = place.value ?? [];
  const [row, column] = place.sought;
  if (row !== undefined) Object.assign(view, { find: "", opened: `${row}/${column}` });
  const fields = [...shape.fields, ...unknownFields(shape, items)];
  const columns = columnsOf(fields, place, items);
  const body = el("div");
  const drawRows = () => redraw(body, rows(shape, place, columns, drawRows));
  drawRows();
  const add = () => {
    if (place.value) place.value.push(new Map());
    else place.set([new Map()]);
    place.changed();
    Object.assign(view, { find: "", page: Infinity, left: 0 });
    place.pair.draw();
    byId(place.child(place.value.length - 1).child(columns[0].name).id)?.focus();
  };
  const find = (event) => {
    Object.assign(view, { find: event.target.value, page: 0 });
    drawRows();
  };
  const finder =
    (items.length > PAGE || view.find) &&
    el("input", {
      type: "search",
      id: `${place.id}:find`,
      value: view.find,
      placeholder: "Find by name",
      "aria-label": `Find: ${shape.label}`,
      input: find,
    });
  const adder = button("Add a row", add, { "aria-label": `Add a row: ${shape.label}` });
  const tools = items.length > 0 && [moreColumns(shape, place, fields, columns), legend(columns)];
  return [finder, body, el("div", { class: "actions" }, adder, tools)];
}

// A column that has been shown stays, so that it does not vanish when its last value is cleared.
function columnsOf(fields, place, items) {
  const asked = (place.view.columns ??= new Set());
  for (const { pointer } of place.faultsWithin) asked.add(stepsOf(pointer)[place.path.length + 1]);
  for (const field of fields) {
    const isUsual =
      field.required || field.name === "name" || fields.length <= MOST_COLUMNS_UNASKED;
    const isBegun = !items.length && USUAL.includes(field.name);
    if (isUsual || isBegun || items.some((item) => !isDefault(item.get(field.name), field)))
      asked.add(field.name);
  }
  const rank = (field) => ["bus", "name"].indexOf(field.name);
  return fields.filter((field) => asked.has(field.name)).sort((a, b) => rank(b) - rank(a));
}

function moreColumns(shape, place, fields, columns) {
  const others = fields.filter((field) => !columns.includes(field));
  const add = (name) => {
    place.view.columns.add(name);
    place.pair.draw();
    const first = place.child(place.view.first).child(name);
    queueMicrotask(() => (byId(first.id) ?? byId(`${first.id}:open`))?.focus());
  };
  const options = [
    option("", "Add a column"),
    ...others.map((field) => option(field.name, titleOf(field))),
  ];
  return (
    others.length > 0 &&
    select(options, "", add, {
      id: `${place.id}:columns`,
      class: "small",
      "aria-label": `Add a column: ${shape.label}`,
    })
  );
}

function legend(columns) {
  const lines = columns.map((field) => hint(`${field.label}: ${helpOf(field)}`));
  return el("details", { class: "legend" }, el("summary", {}, "What the columns mean"), lines);
}

function rows(shape, place, columns, drawRows) {
  const items = place.value ?? [];
  if (!items.length) return [];
  const wanted = (place.view.find ?? "").trim().toLowerCase();
  const matching = [...items.keys()].filter(
    (at) => !wanted || nameOf(items[at], at).toLowerCase().includes(wanted),
  );
  const { shown: page, pager } = paged(place, matching, Number(place.sought[0]), drawRows);
  place.view.first = page[0];
  const heads = columns.map((field) =>
    el("th", { scope: "col", title: `${field.name}: ${helpOf(field)}` }, titleOf(field)),
  );
  const head = el("thead", {}, el("tr", {}, heads, el("td")));
  const body = el(
    "tbody",
    {},
    page.map((at) => row(place, at, columns)),
  );
  const beneath = page.flatMap((at) => under(place, at, columns));
  const scroll = () => (place.view.left = grid.scrollLeft);
  const grid = el(
    "div",
    { class: "scroll", scroll },
    el("table", { class: "cells", "aria-label": shape.label }, head, body),
  );
  // It can only be scrolled back to where it was once it is on the page.
  if (!place.sought.length) queueMicrotask(() => (grid.scrollLeft = place.view.left ?? 0));
  return [grid, !matching.length && hint("No name has that in it."), pager, ...beneath];
}

function row(place, at, columns) {
  const item = place.child(at);
  const name = nameOf(item.value, at);
  const remove = () => {
    place.value.splice(at, 1);
    place.view.opened = undefined;
    place.changed();
    place.pair.draw();
  };
  const cells = columns.map((field) =>
    el("td", {}, cell(field, item.child(field.name), `${name}: ${field.label}`, place.view)),
  );
  const remover = button("Remove", remove, {
    id: `${item.id}:remove`,
    "aria-label": `Remove: ${name}`,
  });
  return el("tr", { id: item.id, tabindex: -1 }, cells, el("td", {}, remover));
}

function cell(field, place, name, view) {
  const { value } = place;
  const fed = place.pair.feeding?.(place);
  if (fed?.replaces) return el("span", { class: "fed" }, fed.said);
  if (!fits(field, value)) return control(AS_JSON, place, name);
  if (!isNested(field)) return control(field, place, name);
  const key = place.path.slice(-2).join("/");
  const toggle = () => {
    view.opened = view.opened === key ? undefined : key;
    place.view.open = true;
    place.pair.draw();
    byId(place.id)?.scrollIntoView({ block: "nearest" });
  };
  const text = Array.isArray(value)
    ? counted(value.length, "row")
    : isNothing(value)
      ? "Add"
      : "Edit";
  const attributes = {
    id: `${place.id}:open`,
    "aria-label": name,
    "aria-expanded": String(view.opened === key),
  };
  return [
    button(`${text}…`, toggle, attributes),
    place.faultsWithin.length > 0 && el("p", { class: "fault" }, "Has an error"),
  ];
}

// What is wrong with a row as a whole, and the cell that is open, which has no room in the row.
function under(place, at, columns) {
  const item = place.child(at);
  const name = nameOf(item.value, at);
  const faults = faultLines(
    item.ownFaults.map(({ message }) => ({ message: `${name}: ${message}` })),
  );
  const field = columns.find(
    (each) => isNested(each) && place.view.opened === `${at}/${each.name}`,
  );
  if (!field || !fits(field, item.child(field.name).value)) return faults;
  return [
    ...faults,
    el(
      "div",
      { class: "opened" },
      drawField({ ...field, label: `${name}: ${field.label}` }, item.child(field.name)),
    ),
  ];
}
