// Sends a form without leaving its page, so that a refusal loses nothing, not even a chosen file.
import { byId, el, fill, unfold } from "./dom.js";

const UNSENT =
  "The form did not reach the service, or its answer was lost. If you changed a file since you chose it, choose it again. Then send the form again";
const SIGNED_OUT =
  "You are signed out. Sign in again in another tab, and then send this form again";

// The service's answer, with `faults` if it refused.
export async function post(form, address, readBody = JSON.parse) {
  const refusal = (message) => ({ faults: [{ message }] });
  try {
    const response = await fetch(address, {
      method: "POST",
      body: new FormData(form),
      headers: { Accept: "application/json" },
    });
    const text = await response.text();
    if (response.redirected) return refusal(SIGNED_OUT);
    if (response.headers.get("Content-Type") === "application/json")
      return (response.ok ? readBody : JSON.parse)(text);
    const page = new DOMParser().parseFromString(text, "text/html");
    return refusal(
      page.querySelector("main .card p")?.textContent ??
        `The answer was ${response.status} ${response.statusText}`,
    );
  } catch {
    return refusal(UNSENT);
  }
}

// `pairs` show the faults of their own JSON, by its name.
export function sendInPlace(form, pairs = new Map(), prepare = () => {}) {
  const button = byId("send");
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (button.ariaBusy) return;
    button.ariaBusy = "true";
    await prepare();
    const answer = await post(form, form.action);
    button.ariaBusy = null;
    if (answer.faults) showFaults(form, answer.faults, pairs);
    else location.assign(answer.location);
  });
}

function showFaults(form, faults, pairs) {
  for (const said of form.querySelectorAll(".faults")) {
    fill(said);
    byId(said.id.replace(/-fault$/, "")).ariaInvalid = null;
  }
  for (const [name, pair] of pairs) {
    pair.faults = faults.filter((fault) => fault.control === name);
    for (const fault of pair.faults) fault.message = pair.explain?.(fault) || fault.message;
    if (pair.faults.length) pair.reveal(pair.faults[0]);
    else pair.draw();
  }
  for (const fault of faults) {
    const control = byId(fault.control);
    if (!control || (pairs.has(fault.control) && fault.pointer)) continue;
    control.ariaInvalid = "true";
    byId(`${fault.control}-fault`).append(el("p", { class: "fault" }, fault.message));
    unfold(control);
    // A refusal of a file most often names the option that settles it.
    if (control.type === "file")
      control.closest("fieldset, form").querySelector("details").open = true;
  }
  const summary = byId("summary");
  fill(
    summary.querySelector("ul"),
    faults.map((fault) => el("li", {}, line(fault, pairs))),
  );
  summary.hidden = false;
  summary.focus();
}

function line(fault, pairs) {
  const text = [fault.words || fault.where, fault.message].filter(Boolean).join(": ");
  const go = (event) => {
    event.preventDefault();
    const control = pairs.get(fault.control)?.reveal(fault) ?? byId(fault.control);
    control.focus({ preventScroll: true });
    control.scrollIntoView({ block: "center", inline: "nearest" });
  };
  return byId(fault.control) ? el("a", { href: `#${fault.control}`, click: go }, text) : text;
}
