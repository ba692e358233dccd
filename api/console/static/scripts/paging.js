// A long list is drawn a page at a time, so that its length costs the browser nothing.
import { button, el } from "./dom.js";

export const PAGE = 15;

// Of `indexes`, those on the page that the place is at, or on the page that holds `sought`.
export function paged(place, indexes, sought, draw = () => place.pair.draw()) {
  const [all, view] = [[...indexes], place.view];
  const last = Math.max(Math.ceil(all.length / PAGE) - 1, 0);
  if (all.includes(sought)) view.page = Math.floor(all.indexOf(sought) / PAGE);
  view.page = Math.min(view.page ?? 0, last);
  const first = view.page * PAGE;
  const shown = all.slice(first, first + PAGE);
  const turn = (text, page) => {
    const go = () => {
      view.page = page;
      draw();
    };
    return button(text, go, { id: `${place.id}:${text}`, disabled: page < 0 || page > last });
  };
  const said = `${[first + 1, first + shown.length].map((n) => n.toLocaleString("en")).join(" to ")} of ${all.length.toLocaleString("en")}`;
  const pager =
    last > 0 &&
    el(
      "span",
      { class: "pager" },
      turn("Previous", view.page - 1),
      said,
      turn("Next", view.page + 1),
    );
  return { shown, pager };
}
