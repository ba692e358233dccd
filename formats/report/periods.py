"""Charts that fill each period: stacked areas, and lanes that are on or off."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from engines.base.charts import Axis, Lane, StackChart, TimelineChart, Values
from engines.base.fields import Floats
from formats.report import drawing
from formats.report.curves import calendar, positions
from formats.report.drawing import INK, PALETTE, WIDE, Drawing, Key
from formats.report.text import shortened
from formats.report.thinning import Indices, floats

_TONES = {"grey": "#9aa5b0", "alert": "#a50f15"}
_OFF = "#f1f3f5"
_MOST_STEPS, _FEWEST_DAYS = 400, 28
_FEW_LANES, _MOST_LANES = 16, 48
_NAME_LETTERS = 24
# How strongly a step is coloured when it is on for up to a third of its time, two thirds, or more.
_SHADES = (0.3, 0.6, 1.0)


@dataclass(frozen=True)
class _Steps:
    """Runs of periods that are drawn as one, where there are too many to tell apart."""

    edges: Floats | Sequence[datetime]
    # The places in `edges` at which the steps begin, and the last one ends.
    cuts: Indices
    x: Floats

    @classmethod
    def of(cls, edges: Floats | Sequence[datetime]) -> "_Steps":
        x, periods = positions(edges), len(edges) - 1
        size = math.ceil(periods / _MOST_STEPS)
        day = max(round((1 if isinstance(edges[0], datetime) else 24) / (x[1] - x[0])), 1)
        # Steps of whole days keep the daily cycle from showing as a false pattern.
        if size > 1 and periods >= _FEWEST_DAYS * day:
            size = math.ceil(size / day) * day
        cuts = np.append(np.arange(0, periods, size), periods)
        return cls(edges, cuts, x[cuts])

    @property
    def size(self) -> int:
        return int(self.cuts[1])

    def means(self, values: Values) -> Floats:
        sums = np.add.reduceat(np.nan_to_num(floats(values)), self.cuts[:-1])
        return np.asarray(sums / np.diff(self.cuts))

    def graduate(self, axes: Axes, axis: Axis) -> None:
        axes.set_xlabel(drawing.axis_title(axis))
        if isinstance(start := self.edges[0], datetime):
            calendar(axes, start.tzinfo, wide=True)
        else:
            axes.xaxis.set_major_locator(ticker.MaxNLocator(12, steps=[1, 2, 3, 6, 10]))
            axes.xaxis.set_major_formatter(drawing.InFull())
        axes.set_xlim(self.x[0], self.x[-1])


def draw_stack(chart: StackChart) -> Drawing:
    steps = _Steps.of(chart.edges)
    figure, axes = drawing.canvas(3.8, WIDE)
    keys = []
    # The two sides are averaged apart, so that a day's charging does not cancel its discharge.
    sides = {np.maximum: np.zeros(len(steps.x) - 1), np.minimum: np.zeros(len(steps.x) - 1)}
    for at, layer in enumerate(chart.layers):
        colour = _TONES.get(layer.tone, PALETTE[at % len(PALETTE)])
        keys.append(Key(layer.label, colour, "box"))
        for side, base in sides.items():
            if (height := steps.means(side(floats(layer.values), 0))).any():
                sides[side] = base + height
                axes.stairs(sides[side], steps.x, baseline=base, fill=True, color=colour)
    if outline := chart.outline:
        line, width = steps.means(outline.values), 1.3 if steps.size == 1 else 0.7
        axes.stairs(line, steps.x, baseline=None, color=INK, linewidth=width, zorder=3)
        keys.append(Key(outline.label, INK, "line"))
    axes.axhline(0, color=INK, linewidth=0.6)
    axes.grid(axis="y")
    axes.set_ylabel(drawing.axis_title(chart.y_axis))
    drawing.graduate(axes.yaxis, room=200)
    steps.graduate(axes, chart.x_axis)
    notes = [f"Each step is the mean of {steps.size:,} periods."] if steps.size > 1 else []
    return Drawing(figure, keys, notes)


def draw_timeline(chart: TimelineChart) -> Drawing:
    if not chart.lanes:
        return drawing.nothing()
    steps = _Steps.of(chart.edges)
    lanes, notes = _chosen(chart.lanes)
    figure, axes = drawing.canvas(
        0.75 + len(lanes) * (0.26 if len(lanes) <= _FEW_LANES else 0.16), WIDE
    )
    for row, lane in enumerate(lanes):
        _fill(axes, row, steps.x, np.ones(len(steps.x) - 1, bool), _OFF, 1)
        levels = np.ceil(steps.means(lane.on) * len(_SHADES))
        for level, shade in enumerate(_SHADES, 1):
            _fill(axes, row, steps.x, levels == level, PALETTE[lane.group % len(PALETTE)], shade)
    names = [shortened(lane.name, _NAME_LETTERS) for lane in lanes]
    axes.set_yticks(range(len(lanes)), names, size=8.5)
    axes.set_ylim(len(lanes) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0, pad=6)
    axes.spines["left"].set_visible(False)
    steps.graduate(axes, chart.x_axis)
    if steps.size > 1:
        notes.append(f"Each step is {steps.size:,} periods, and is paler the fewer are on.")
    groups = sorted({lane.group for lane in lanes})
    keys = [Key(chart.groups[at], PALETTE[at % len(PALETTE)], "box") for at in groups]
    return Drawing(figure, [*keys, Key("Off", _OFF, "box")], notes)


def _chosen(lanes: Sequence[Lane]) -> tuple[Sequence[Lane], list[str]]:
    if len(lanes) <= _FEW_LANES:
        return lanes, []
    on = np.array([lane.on for lane in lanes], bool)
    switches, is_used = (on[:, 1:] != on[:, :-1]).sum(axis=1), on.sum(axis=1) > 0
    drawn, rest = np.split(
        np.lexsort((~is_used, -switches)), [min(is_used.sum(), _MOST_LANES) or 1]
    )
    always, never = on[rest].all(axis=1).sum(), (~is_used[rest]).sum()
    counts = {
        "on throughout": always,
        "never on": never,
        "switching less": len(rest) - always - never,
    }
    left_out = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    notes = [f"Of {len(lanes):,}, these are left out: {left_out}."] if left_out else []
    return [lanes[at] for at in sorted(drawn.tolist())], notes


def _fill(axes: Axes, row: int, x: Floats, where: np.ndarray, colour: str, shade: float) -> None:
    """One shape for all the lane's runs, which keeps the page small."""
    ends = x[np.flatnonzero(np.diff(where, prepend=False, append=False))].reshape(-1, 2)
    if len(ends):
        heights = np.broadcast_to(row + np.array([-0.4, -0.4, 0.4, 0.4]), (len(ends), 4))
        boxes = Path.make_compound_path_from_polys(np.dstack([ends[:, [0, 1, 1, 0]], heights]))
        axes.add_patch(PathPatch(boxes, facecolor=colour, alpha=shade, linewidth=0))
