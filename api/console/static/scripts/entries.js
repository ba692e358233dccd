// Values under names of the user's own, such as labels or a factor for each bus.
import { control } from "./controls.js";
import { button, byId, el } from "./dom.js";
import { isObject } from "./json.js";
import { paged } from "./paging.js";

export function entries(shape, place) {
  const names = isObject(place.value) ? [...place.value.keys()] : [];
  const rewrite = (change) => {
    const pairs = change([...(place.value ?? [])]);
    if (place.path.length) place.set(pairs.length ? new Map(pairs) : undefined);
    else {
      place.pair.value = new Map(pairs);
      place.changed();
    }
  };
  const add = () => {
    let name = "";
    for (let number = 2; place.value?.has(name); number += 1) name = `Name ${number}`;
    rewrite((pairs) => [...pairs, [name, ""]]);
    place.view.page = Infinity;
    place.pair.draw();
    byId(`${place.id}:name:${names.length}`).focus();
  };
  const { shown, pager } = paged(place, names.keys(), names.indexOf(place.sought[0]));
  const rows = shown.map((at) => row(shape, place, at, names[at], rewrite));
  return [
    ...rows,
    el(
      "div",
      { class: "actions" },
      button(shape.adding ?? "Add a name", add, { id: `${place.id}:add` }),
      pager,
    ),
  ];
}

function row(shape, place, at, name, rewrite) {
  const cell = el("div");
  const drawValue = () => {
    // A value that is cleared leaves its name, for the service to refuse or the user to remove.
    const entry = place.child(name);
    const set = entry.set.bind(entry);
    entry.set = (value) => set(value ?? "");
    cell.replaceChildren(...control(shape.entry, entry, `${shape.label}: value ${at + 1}`));
  };
  const rename = () => {
    const isTaken = box.value !== name && place.value.has(box.value);
    // The browser then refuses to send the form, which would have the name from before.
    box.setCustomValidity(isTaken ? "This name is given twice" : "");
    box.ariaInvalid = isTaken ? "true" : null;
    if (isTaken) return;
    name = box.value;
    rewrite((pairs) => pairs.with(at, [name, pairs[at][1]]));
    drawValue();
  };
  const remove = () => {
    rewrite((pairs) => pairs.toSpliced(at, 1));
    place.pair.draw();
  };
  const box = el("input", {
    id: `${place.id}:name:${at}`,
    value: name,
    placeholder: "Name",
    "aria-label": `${shape.label}: name ${at + 1}`,
    input: rename,
  });
  drawValue();
  return el(
    "div",
    { class: "entry" },
    box,
    cell,
    button("Remove", remove, { "aria-label": `Remove: ${shape.label} ${at + 1}` }),
  );
}
