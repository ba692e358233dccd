"""Charts with one row for each name."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from engines.base.charts import BarChart, Bars, SpanChart
from engines.base.fields import Floats
from engines.base.results import nullable
from formats.report import drawing
from formats.report.drawing import ALERT, GREY, INK, PALETTE, RULE, Drawing, Key
from formats.report.text import breadth, in_a_column, number, shortened
from formats.report.thinning import floats

_MOST_ROWS, _MOST_BARS = 24, 36
_NAME_LETTERS, _SPAN_LETTERS = 24, 28
_DASHES = (4, 3)


def draw_bars(chart: BarChart) -> Drawing:
    values = np.array([floats(group.values) for group in chart.groups])
    if np.isnan(values).all():
        return drawing.nothing()
    margins = np.nan_to_num([_reaches(group) for group in chart.groups])
    rows = np.arange(len(chart.names))
    notes = [drawing.INTERVALS] if margins.any() else []
    if len(rows) > _MOST_ROWS:
        sizes = np.nan_to_num(np.abs(values), nan=-1).max(axis=0)
        rows = np.argsort(-sizes, kind="stable")[:_MOST_ROWS]
        notes.append(f"The {_MOST_ROWS} largest in size of {len(chart.names):,} are drawn.")
    values, margins = values[:, rows], margins[:, rows]
    names = [chart.names[int(row)] for row in rows]
    arrange = _in_panels if values.size > _MOST_BARS else _side_by_side
    figure, keys = arrange(chart, names, values, margins)
    if chart.reference:
        label, level = chart.reference
        keys.append(Key(f"{label} ({number(level)})", INK, "line", _DASHES))
    elif not (np.nan_to_num(values).any() or margins.any()):
        figure.axes[0].set_xlim(0, 1)
    return Drawing(figure, keys, notes)


def _reaches(group: Bars) -> Floats:
    """For each bar, how far its interval reaches down and up."""
    above = np.zeros(len(group.values)) if group.margin is None else floats(group.margin)
    below = above if group.margin_below is None else floats(group.margin_below)
    return np.column_stack([below, above])


def _side_by_side(
    chart: BarChart, names: Sequence[str], values: Floats, margins: Floats
) -> tuple[Figure, list[Key]]:
    groups = len(chart.groups)
    figure, axes = drawing.canvas(0.75 + len(names) * (0.1 + 0.155 * groups))
    thickness = 0.76 / groups
    places = np.arange(len(names)) + (np.arange(groups)[:, None] - (groups - 1) / 2) * thickness
    for at in range(groups):
        _bars(axes, places[at], values[at], margins[at], thickness * 0.92, PALETTE[at])
    _beside(axes, places.ravel(), in_a_column(nullable(values.ravel())))
    widest = _name_rows(axes, names)
    _scale(axes, chart, values, room=48 - widest)
    axes.set_xlabel(drawing.axis_title(chart.axis, 46 - widest // 2 - len(chart.axis.unit)))
    keys = [Key(group.label, PALETTE[at], "box") for at, group in enumerate(chart.groups)]
    return figure, keys if groups > 1 else []


def _in_panels(
    chart: BarChart, names: Sequence[str], values: Floats, margins: Floats
) -> tuple[Figure, list[Key]]:
    """A panel for each group, on one scale, where so many bars would not fit in a column."""
    groups = len(chart.groups)
    figure = Figure(figsize=(drawing.WIDE, 1.1 + 0.22 * len(names)), layout="constrained")
    panels = figure.subplots(1, groups, sharex=True, squeeze=False)[0]
    room = (112 - _name_rows(panels[0], names)) // groups
    for at, axes in enumerate(panels):
        _bars(axes, np.arange(len(names), dtype=float), values[at], margins[at], 0.7, PALETTE[at])
        axes.set_title(shortened(chart.groups[at].label, room + 3), loc="left", size=9.5)
        if at:
            _name_rows(axes, [""] * len(names))
    for axes in panels:
        _scale(axes, chart, values, room)
    figure.supxlabel(drawing.axis_title(chart.axis), size=9.5, color=GREY)
    return figure, []


def _bars(
    axes: Axes, places: Floats, values: Floats, margins: Floats, thickness: float, colour: str
) -> None:
    axes.barh(places, np.nan_to_num(values), thickness, color=colour)
    if (sampled := (margins > 0).any(axis=1)).any():
        low, high = values - margins[:, 0], values + margins[:, 1]
        axes.hlines(places[sampled], low[sampled], high[sampled], color=INK, linewidth=1.1)


def _scale(axes: Axes, chart: BarChart, values: Floats, room: int) -> None:
    if chart.axis.logarithmic and np.nanmin(values) > 0:
        axes.set_xscale("log")
    else:
        axes.axvline(0, color=GREY, linewidth=0.8)
    if chart.reference:
        axes.axvline(chart.reference[1], color=INK, linewidth=1, linestyle=(0, _DASHES))
    axes.grid(axis="x")
    drawing.graduate(axes.xaxis, room)


def _beside(axes: Axes, places: Iterable[float], texts: Sequence[str]) -> None:
    """Figures in a column of their own, where no bar, whisker or limit runs through them."""
    indent_inches = (8 + 4.7 * max(map(len, texts))) / 72
    shift = ScaledTranslation(indent_inches, 0, axes.figure.dpi_scale_trans)
    where = axes.get_yaxis_transform() + shift
    for place, text in zip(places, texts, strict=True):
        axes.text(1, place, text, transform=where, ha="right", va="center", color=GREY, size=8.5)


def _name_rows(axes: Axes, names: Sequence[str]) -> int:
    """Returns the breadth of the longest name."""
    labels = [shortened(name, _NAME_LETTERS) for name in names]
    axes.set_yticks(range(len(labels)) if any(labels) else [], labels if any(labels) else [])
    axes.set_ylim(len(labels) - 0.45, -0.55)
    axes.tick_params(axis="y", length=0, pad=6)
    axes.spines["left"].set_visible(False)
    return max(map(breadth, labels))


def draw_spans(chart: SpanChart) -> Drawing:
    spans, notes = chart.spans, []
    if not spans:
        return drawing.nothing()
    if len(spans) > _MOST_ROWS:
        notes.append(f"{_MOST_ROWS} of {len(spans):,} are drawn, those that bind first.")
        spans = sorted(spans, key=lambda span: not span.binds)[:_MOST_ROWS]
    figure, axes = drawing.canvas(0.5 + 0.28 * len(spans))
    axes.hlines(range(len(spans)), 0, 1, color=RULE, linewidth=5)
    for row, span in enumerate(spans):
        width = span.high - span.low
        share = (span.value - span.low) / width if 0 < width < np.inf else 0.5
        shape, colour = ("D", ALERT) if span.binds else ("o", PALETTE[0])
        axes.plot(min(max(share, 0), 1), row, shape, color=colour, markersize=6)
    texts = [f"{number(s.value)} in [{number(s.low)}, {number(s.high)}]" for s in spans]
    if max(map(len, texts)) > _SPAN_LETTERS:
        texts = [number(span.value) for span in spans]
    _beside(axes, range(len(spans)), texts)
    _name_rows(axes, [span.label for span in spans])
    axes.set_xlim(-0.06, 1.06)
    axes.set_xticks([0, 1], ["Lower", "Upper"])
    keys = [
        Key("Within its bounds", PALETTE[0], "dot"),
        Key("At a binding bound", ALERT, "diamond"),
    ]
    return Drawing(figure, keys, notes)
