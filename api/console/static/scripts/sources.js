// Which parts of the input come from files and datasets, and which are as they stand in the form.
import { byId, counted } from "./dom.js";
import { childOf, isObject } from "./json.js";
import { isMark, lengthOf } from "./kept.js";
import { shown } from "./typing.js";

const MOST_ITEMS_OFFERED = 200;
const lengthIn = (value) =>
  isMark(value) ? lengthOf(value) : Array.isArray(value) ? value.length : 0;

export class Sources {
  // The newest version of each dataset, by name.
  datasets = new Map();

  // `input` is the Pair of the input, and `shape()` its shape as it now is.
  constructor(form, setup, input, shape) {
    Object.assign(this, { form, setup, input, shape });
  }

  async list() {
    const found = new Map();
    for (let cursor = ""; cursor !== null;) {
      const response = await fetch(
        `${this.form.dataset.datasets}?limit=500${cursor && `&cursor=${cursor}`}`,
      );
      if (!response.ok) return;
      const page = await response.json();
      for (const dataset of page.items) found.set(dataset.name, dataset);
      cursor = page.next_cursor && encodeURIComponent(page.next_cursor);
    }
    this.datasets = found;
  }

  // What fills each path: { said, merges }. `chosen` is the document of the datasets.
  feeds(chosen) {
    const feeds = new Map();
    for (const [path, reference] of chosen) {
      const [name, version] = String(reference).split("@");
      const said = `${version ? `version ${version}` : "the newest version"} of the dataset ${name}`;
      feeds.set(path, { said, merges: this.datasets.get(name)?.options.merge });
    }
    for (const { id, path } of [
      ...this.setup.slots,
      { id: "file-other", path: byId("file-other-field")?.value.trim() },
    ]) {
      const file = byId(id)?.files[0];
      if (file)
        feeds.set(path, { said: `the file ${file.name}`, merges: byId(`${id}-merge`).value });
    }
    return feeds;
  }

  // What to say at a place of the form that something fills, and whether to say only that.
  feeding(feeds, place) {
    if (!feeds.size) return undefined;
    const path = place.path
      .map((step, at) =>
        typeof step === "number" ? this.#nameAt(place.path.slice(0, at + 1)) : step,
      )
      .join("/");
    const feed = feeds.get(path) ?? feeds.get(path.replace(/^system\//, ""));
    if (feed)
      return {
        replaces: !feed.merges,
        said: `${feed.merges ? "Updated by name from" : "Comes from"} ${feed.said}.`,
      };
    const spread = [...feeds].filter(([other]) => other.startsWith(`${path}/*/`));
    const said = spread.map(
      ([other, each]) =>
        `${this.#labelOf(other)} comes from ${each.said}, for each item that it names.`,
    );
    return said.length ? { said: said.join(" ") } : undefined;
  }

  #nameAt(path) {
    return shown(childOf(path.reduce(childOf, this.input.value), "name"), { kind: "text" });
  }

  #labelOf(path) {
    return this.places().find((each) => each.path === path)?.label ?? path;
  }

  // Every place that a dataset can fill in this form of the input, with what it holds now.
  places() {
    const fields = new Set(this.shape().fields.map((field) => field.name));
    const slots = this.setup.slots.filter((slot) => fields.has(slot.path.split("/")[0]));
    return slots.flatMap((slot) => {
      const [list, field] = slot.path.split("/*/");
      const value = list.split("/").reduce(childOf, this.input.value);
      if (!field) {
        const holds = lengthIn(value)
          ? counted(lengthIn(value), slot.kind === "table" ? "item" : "value")
          : "";
        return {
          ...slot,
          holds: slot.kind === "system" && value?.size ? "system" : holds,
          isMain: !slot.path.includes("/") && slot.path !== "load_scale",
        };
      }
      const series = (Array.isArray(value) ? value : []).filter(
        (item) => isObject(item) && lengthIn(item.get(field)),
      );
      const each = series
        .slice(0, MOST_ITEMS_OFFERED)
        .filter((item) => item.has("name"))
        .map((item) => {
          const name = shown(item.get("name"), { kind: "text" });
          return {
            path: `${list}/${name}/${field}`,
            kind: "series",
            label: `${name}: ${slot.label.split(" of ")[0].toLowerCase()}`,
          };
        });
      return [
        { ...slot, holds: series.length ? `${series.length.toLocaleString("en")} series` : "" },
        ...each,
      ];
    });
  }
}
