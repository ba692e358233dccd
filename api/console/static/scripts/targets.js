// What a study can vary: the items of an input, and the single values in each.
import { titleOf } from "./controls.js";
import { variantOf } from "./fields.js";
import { childOf, isObject, pointerTo, stepsOf } from "./json.js";
import { nameOf } from "./table.js";

const SINGLE = ["number", "varying", "choice", "flag", "text"];
// More would make a list that no one can choose from. The JSON can name any item.
const MOST_ITEMS = 5000;

// The service reads a step of digits as a place in the list, and any other as a name.
function stepTo(item, at) {
  const name = item.get("name");
  return typeof name === "string" && !/^\d*$/.test(name) ? name : at;
}

const itemsOf = (value) =>
  Array.isArray(value) ? value.slice(0, MOST_ITEMS).filter(isObject) : [];

// The settings first. An item's `key` stays the same when rows above it are removed.
export function itemsIn(shape, input) {
  const found = [{ key: "", label: "Settings", path: [], places: [], shape, value: input }];
  const search = (group, value, path) => {
    for (const field of group.fields) {
      const [inner, here] = [childOf(value, field.name), [...path, field.name]];
      if (field.kind === "group") search(field, inner, here);
      if (field.kind !== "table") continue;
      itemsOf(inner).forEach((item, at) => {
        const label = nameOf(item, at);
        found.push({
          key: pointerTo([...here, label]),
          list: field.label,
          label,
          path: [...here, stepTo(item, at)],
          places: [...here, at],
          shape: field,
          value: item,
        });
      });
    }
  };
  search(shape, input, []);
  return found;
}

// Each has the steps to it from the item, both by name (`path`) and by place (`places`).
export function fieldsOf(item) {
  const found = [];
  const search = (field, value, at, label) => {
    const deeper = (step, place = step) => ({
      path: [...at.path, step],
      places: [...at.places, place],
    });
    const shape = field.kind === "either" ? { ...field, ...variantOf(field, value) } : field;
    if (SINGLE.includes(shape.kind)) {
      if (shape.name !== "name" && shape.choices?.length !== 1)
        found.push({ ...at, key: label, shape, value, label: titleOf({ ...shape, label }) });
    } else if (shape.kind === "group") {
      const within = label && shape.name !== "system" ? `${label}: ` : "";
      for (const each of shape.fields)
        search(each, childOf(value, each.name), deeper(each.name), within + each.label);
    } else if (shape.kind === "map" && isObject(value)) {
      for (const [name, each] of value)
        search(shape.entry, each, deeper(name), `${label}: ${name}`);
    } else if (shape.kind === "table" && item.key) {
      itemsOf(value).forEach((row, n) =>
        search(
          { ...shape, kind: "group" },
          row,
          deeper(stepTo(row, n), n),
          `${label}: ${nameOf(row, n)}`,
        ),
      );
    }
  };
  search({ ...item.shape, kind: "group" }, item.value, { path: [], places: [] }, "");
  return found;
}

export const pointerOf = (item, field) => pointerTo([...item.path, ...field.path]);

// The item and the field that a pointer leads to, if the lists have them.
export function targetOf(items, pointer) {
  const steps = stepsOf(pointer);
  const leads = ({ path, places }, from) =>
    path.every((step, n) => [step, places[n]].map(String).includes(steps[from + n]));
  for (const item of items.filter((each) => leads(each, 0))) {
    const from = item.path.length;
    const field = fieldsOf(item).find(
      (each) => from + each.path.length === steps.length && leads(each, from),
    );
    if (field) return { item, field };
  }
  return undefined;
}
