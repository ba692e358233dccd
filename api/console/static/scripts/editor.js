// The page on which a run, a study or a schedule is put together. This joins its parts.
import { chooseDatasets } from "./datasets.js";
import { button, byId, el, fill, option } from "./dom.js";
import { entries } from "./entries.js";
import { group } from "./fields.js";
import { chooseForm, formOf } from "./forms.js";
import { parse } from "./json.js";
import { Kept } from "./kept.js";
import { Pair } from "./pair.js";
import { post, sendInPlace } from "./sending.js";
import { Sources } from "./sources.js";
import { Sweep } from "./sweep.js";
import { itemsIn } from "./targets.js";
import { chooseTimes } from "./when.js";

const LABELS = { label: "Labels", adding: "Add a label", entry: { kind: "text" } };
const PAUSE_MS = 300;

const form = byId("editor");
const setup = JSON.parse(form.dataset.setup);
const kept = new Kept(form);
const shape = () => setup.shapes[formOf(input, setup.shapes)];
const input = new Pair("input", drawInput, kept);
const sources = new Sources(form, setup, input, shape);
const datasets = new Pair("datasets", (root) => chooseDatasets(sources, root));
const labels = new Pair("labels", (root) => [el("strong", {}, "Labels"), ...entries(LABELS, root)]);
const sweep = byId("vary") && new Sweep();
const pairs = [input, datasets, labels, sweep?.pair].filter(Boolean);
const turnTo = chooseForm(input, setup.shapes);

function drawInput(root) {
  const feeds = sources.feeds(datasets.value);
  input.feeding = (place) => sources.feeding(feeds, place);
  return group(shape(), root);
}

// With files or datasets, only the service can tell which items the input will have.
let newestOutline;
async function offerItems() {
  if (!sources.feeds(datasets.value).size) {
    newestOutline = undefined;
    return sweep.offer(itemsIn(shape(), input.value));
  }
  kept.write();
  const asked = (newestOutline = post(form, `${form.action}/outline`, parse));
  const answer = await asked;
  if (asked !== newestOutline) return undefined;
  if (!answer.faults) return sweep.offer(itemsIn(shape(), answer.get("input")));
  const said = answer.faults.map((fault) => ({
    message: [fault.words || fault.where, fault.message].filter(Boolean).join(": "),
  }));
  return sweep.offer(sweep.items.length ? sweep.items : itemsIn(shape(), input.value), said);
}

// What depends on the input is drawn again once typing pauses.
let pause;
let offering;
function followInput() {
  clearTimeout(pause);
  pause = setTimeout(catchUp, PAUSE_MS);
}

async function catchUp() {
  pause = clearTimeout(pause);
  datasets.draw();
  const series = sources.places().filter((each) => !each.id);
  if (byId("item-series"))
    fill(
      byId("item-series"),
      series.map((each) => option(each.path, each.label)),
    );
  offering = sweep && offerItems();
  await offering;
}

function followSources() {
  if ([...sources.feeds(datasets.value).keys()].some((path) => /^system($|\/)/.test(path)))
    turnTo("system");
  input.draw();
  followInput();
}

async function listDatasets() {
  const before = JSON.stringify([...sources.datasets]);
  await sources.list().catch(() => {});
  return before !== JSON.stringify([...sources.datasets]);
}

// A browser has no plain way to take back the choice of a file.
function offerRemoval(file) {
  const remove = () => {
    file.value = "";
    file.dispatchEvent(new Event("change", { bubbles: true }));
    file.focus();
  };
  const remover = button("Remove the file", remove, { hidden: !file.files.length });
  file.addEventListener("change", () => (remover.hidden = !file.files.length));
  file.parentElement.after(remover);
}

form.querySelectorAll("[type=file]").forEach(offerRemoval);
// Enter in a cell must not start the run.
form.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("input:not([type=file])"))
    event.preventDefault();
});
if (setup.recurring) chooseTimes();
// A table that cannot be fetched stays a mark, which the service still fills.
await Promise.all([kept.load(input.text.value).catch(() => {}), listDatasets()]);
for (const pair of [datasets, input, labels]) pair.read();
sendInPlace(form, new Map(pairs.map((pair) => [pair.name, pair])), async () => {
  // A row that was just removed may have moved the item that a study varies.
  await (pause ? catchUp() : offering);
  kept.write();
});
input.addEventListener("change", followInput);
datasets.addEventListener("change", followSources);
byId("files")?.addEventListener(
  "change",
  (event) => event.target.name?.startsWith("file-") && followSources(),
);
byId("currency").addEventListener("input", () => pairs.forEach((pair) => pair.draw()));
addEventListener("focus", async () => (await listDatasets()) && datasets.draw());
followSources();
await catchUp();
sweep?.pair.read();
form.classList.add("ready");
