// The form beside the JSON of the datasets: a list for each part of the input that one can fill.
import { faultLines } from "./controls.js";
import { el, labelled, option, select } from "./dom.js";
import { isNothing } from "./json.js";
import { shown } from "./typing.js";

export function chooseDatasets(sources, root) {
  const places = sources.places();
  const asked = (root.view.asked ??= new Set());
  const strange = [...root.value.keys()].filter(
    (path) => !places.some((each) => each.path === path),
  );
  const all = [...places, ...strange.map((path) => ({ path, label: path }))];
  const isShown = (each) =>
    each.isMain ||
    (each.holds && each.path !== "system/buses") ||
    root.value.has(each.path) ||
    asked.has(each.path);
  const others = all.filter((each) => !isShown(each));
  const add = (path) => {
    asked.add(path);
    root.pair.draw();
  };
  const more = [option("", "Another part"), ...others.map((each) => option(each.path, each.label))];
  return [
    el(
      "div",
      { class: "options" },
      all.filter(isShown).map((each) => row(sources, each, root)),
    ),
    others.length > 0 &&
      select(more, "", add, { class: "small", "aria-label": "Another part of the input" }),
    ...(sources.setup.recurring ? remarksOn(sources, root.value) : []),
  ];
}

function row(sources, { path, label, kind, holds }, root) {
  const place = root.child(path);
  const given = isNothing(place.value) ? "" : shown(place.value, { kind: "text" });
  const fitting = [...sources.datasets.values()].filter(
    (each) => !kind || (each.kind === "system") === (kind === "system"),
  );
  const isInSystem = path.startsWith("system/") && root.value.has("system");
  const own = isInSystem
    ? "As in the system's dataset"
    : `${sources.setup.recurring ? "Fixed" : "As in the form"}${holds && kind !== "system" ? ` (${holds})` : ""}`;
  const options = [
    option("", own),
    ...fitting.map(({ name }) => option(name, `Newest version of ${name}`)),
    ...fitting.map(({ name, version }) =>
      option(`${name}@${version}`, `Always version ${version} of ${name}`),
    ),
  ];
  if (!options.some((each) => each.value === given)) options.push(option(given));
  const choose = (reference) => {
    place.set(reference || undefined);
    root.pair.draw();
  };
  const list = select(options, given, choose, {
    id: place.id,
    class: given && !given.includes("@") && "newest",
  });
  return labelled(`${label} from`, list, ...faultLines(place.faultsWithin));
}

function remarksOn(sources, chosen) {
  const references = [...chosen.values()].map(String);
  const isStamped = references.some((each) => sources.datasets.get(each.split("@")[0])?.start);
  const [start, seed] = ["start", "seed"].map((name) =>
    shown(sources.input.value.get(name), { kind: "text" }),
  );
  const isRandom = sources.shape().fields.some((field) => field.name === "seed");
  const remarks = [
    isStamped &&
      "The dataset's time stamps date each firing, in place of Start in the form. Any series that stays fixed is used again with the new dates.",
    !isStamped && start && `Start is fixed, so every firing is dated ${start}.`,
    isRandom &&
      (seed
        ? `Seed is fixed at ${seed}, so every firing repeats the same random draws.`
        : "Seed is empty, so each firing draws a new one."),
  ];
  const isFrozen = references.every((each) => each.includes("@"));
  const frozen =
    "Everything is fixed, so every firing will run on the same data. Choose the newest version of a dataset for what changes.";
  return [
    isFrozen && el("p", { class: "notice" }, frozen),
    ...remarks.filter(Boolean).map((each) => el("p", {}, each)),
  ];
}
