// Makes elements. Text is only ever set as text.

// An attribute that is a function listens for the event of its name; false or undefined is left out.
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value !== undefined) element.setAttribute(name, value);
  }
  fill(element, ...children);
  return element;
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat().filter(Boolean));
}

// Draws it anew, and hands the focus to whatever has the id of the control that had it.
export function redraw(element, ...children) {
  const focused = document.activeElement;
  fill(element, ...children);
  if (!focused.isConnected) document.getElementById(focused.id)?.focus({ preventScroll: true });
}

export const byId = (id) => document.getElementById(id);
export const option = (value, text = value) => el("option", { value }, text);
export const counted = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

// What stands between backticks is shown as code.
export function hint(text, id) {
  const parts = text.split("`").map((part, at) => (at % 2 ? el("code", {}, part) : part));
  return text && el("p", { class: "hint", id }, parts);
}

export function button(text, click, attributes = {}) {
  return el("button", { type: "button", class: "small", click, ...attributes }, text);
}

export function select(options, value, choose, attributes = {}) {
  const list = el("select", { ...attributes, change: () => choose(list.value) }, options);
  list.value = value;
  return list;
}

export function labelled(text, control, ...after) {
  return el("div", { class: "field" }, el("label", { for: control.id }, text), control, ...after);
}

// Opens whatever folds it away.
export function unfold(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) {
    fold.open = true;
  }
}
