// An input has the engine's own lists, or a whole system. This turns one form into the other.
import { byId } from "./dom.js";

export const formOf = (input, shapes) =>
  input.value.has("system") && shapes.system ? "system" : "own";

// Gives the function that changes the form. What only the other has is put by, and comes back.
export function chooseForm(input, shapes) {
  const putBy = new Map();
  const turnTo = (form) => {
    if (input.form.inert || !shapes[form] || form === formOf(input, shapes)) return;
    const [old, fields] = [formOf(input, shapes), form].map((each) =>
      shapes[each].fields.map((field) => field.name),
    );
    for (const name of old.filter((each) => !fields.includes(each) && input.value.has(each))) {
      putBy.set(name, input.value.get(name));
      input.value.delete(name);
    }
    for (const name of fields.filter((each) => putBy.has(each))) {
      input.value.set(name, putBy.get(name));
      putBy.delete(name);
    }
    if (form === "system" && !input.value.has("system")) input.value.set("system", new Map());
    input.root.changed();
    input.draw();
  };
  const choice = byId("input-forms");
  if (choice) {
    const buttons = [...choice.querySelectorAll("input")];
    input.addEventListener("change", () => {
      choice.disabled = input.form.inert;
      for (const each of buttons) each.checked = each.value === formOf(input, shapes);
    });
    for (const each of buttons) each.addEventListener("change", () => turnTo(each.value));
    choice.hidden = false;
  }
  return turnTo;
}
