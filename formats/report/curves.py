"""Lines, steps and points against a number or time."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from itertools import count
from typing import Any, cast

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator

from engines.base.charts import Curve, CurveChart, Mark, Values
from engines.base.fields import Floats
from formats.report import drawing, thinning
from formats.report.drawing import GREY, INK, PALETTE, Drawing, Key

_MARKERS = "oDs^vPX*"
# Curves often coincide, and a page may be printed in grey.
_DASHES = ((), (4, 1.6), (1.5, 1.2), (6, 1.5, 1.5, 1.5))
_REFERENCE_DASHES = ((4, 3), (1, 2), (7, 2, 1, 2))
_FEW, _DENSE = 16, 400
# For ticks a year, month, day, hour, minute or second apart, and for one that begins the next size.
_TICKS = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"]
_FIRST_TICKS = ["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]


@dataclass(frozen=True)
class _Trace:
    curve: Curve
    x: Floats
    y: Floats
    margin: Floats


def draw_curves(chart: CurveChart) -> Drawing:
    traces = [_trace(curve, chart) for curve in chart.curves]
    traces = [trace for trace in traces if not np.isnan(trace.x + trace.y).all()]
    if not traces:
        return drawing.nothing()
    start = traces[0].curve.x[0]
    wide = isinstance(start, datetime) and any(len(trace.x) > _DENSE for trace in traces)
    figure, axes = drawing.canvas(3.2, drawing.WIDE if wide else drawing.NARROW)
    axes.set_xscale("log" if chart.x_axis.logarithmic else "linear")
    axes.set_yscale("log" if chart.y_axis.logarithmic else "linear")
    colours, references = count(), count()
    keys = [
        _plot(axes, trace, next(references if trace.curve.style == "reference" else colours))
        for trace in traces
    ]
    keys += [_mark(axes, mark, index) for index, mark in enumerate(chart.marks)]
    _steady(axes)
    axes.grid(axis="y")
    axes.set_xlabel(drawing.axis_title(chart.x_axis))
    axes.set_ylabel(textwrap.fill(drawing.axis_title(chart.y_axis, 60), 38))
    drawing.graduate(axes.yaxis, room=200)
    if isinstance(start, datetime):
        calendar(axes, start.tzinfo, wide)
        if any(trace.curve.style in ("joined", "points") for trace in traces):
            low, high = axes.get_xlim()
            axes.set_xlim(low - (high - low) / 25, high + (high - low) / 25)
    else:
        whole = all((np.nan_to_num(trace.x) % 1 == 0).all() for trace in traces)
        drawing.graduate(axes.xaxis, room=48, whole=whole)
    repeats_axis = len(keys) == 1 and keys[0].label in ("", chart.y_axis.label)
    return Drawing(figure, [] if repeats_axis else keys, _notes(chart, traces))


def _trace(curve: Curve, chart: CurveChart) -> _Trace:
    x, y = positions(curve.x), thinning.floats(curve.y)
    margin = np.zeros(len(y)) if curve.margin is None else thinning.floats(curve.margin)
    margin = np.nan_to_num(margin)
    for values, axis in ((x, chart.x_axis), (y, chart.y_axis)):
        if axis.logarithmic:
            values[values <= 0] = np.nan
    if curve.style == "points":
        kept = thinning.among_points(x, y)
    else:
        kept = thinning.along_line(x, *([y, y - margin, y + margin] if margin.any() else [y]))
    return _Trace(curve, x[kept], y[kept], margin[kept])


def positions(x: Values | Sequence[datetime]) -> Floats:
    if len(x) and isinstance(x[0], datetime):
        stamps = cast(Sequence[datetime], x)
        seconds = [(at if at.tzinfo else at.replace(tzinfo=UTC)).timestamp() for at in stamps]
        return thinning.floats(np.array(seconds) / dates.SEC_PER_DAY)
    return thinning.floats(cast(Values, x))


def _plot(axes: Axes, trace: _Trace, index: int) -> Key:
    style, label, x, y = trace.curve.style, trace.curve.label, trace.x, trace.y
    colour = GREY if style == "reference" else PALETTE[index % len(PALETTE)]
    if trace.margin.any():
        _intervals(axes, trace, colour)
    if style == "points":
        axes.plot(x, y, "o", color=colour, markersize=5 if len(x) < 100 else 2.5)
        return Key(label, colour, "dot")
    dense = len(x) > _DENSE
    dashes = () if dense else _DASHES[index % len(_DASHES)]
    if style == "reference":
        dashes = _REFERENCE_DASHES[index % len(_REFERENCE_DASHES)]
    look: dict[str, Any] = {
        "color": colour,
        "linewidth": 1.0 if dense or style == "reference" else 1.7,
        "alpha": 0.75 if dense else 1,
        "linestyle": (0, dashes) if dashes else "-",
    }
    if style == "reference" and len(x) == 1:
        axes.axhline(y[0], **look)
    else:
        axes.plot(x, y, drawstyle="steps-post" if style == "steps" else "default", **look)
        # A value between two gaps has no line to show it.
        present = np.pad(~np.isnan(x + y), 1)
        dotted = present[1:-1] & ~present[:-2] & ~present[2:]
        dotted |= len(x) <= _FEW and (style == "joined" or (style == "line" and trace.margin.any()))
        axes.plot(x[dotted], y[dotted], "o", color=colour, markersize=1.5 if dense else 3.5)
    return Key(label, colour, "line", dashes)


def _intervals(axes: Axes, trace: _Trace, colour: str) -> None:
    low, high = trace.y - trace.margin, trace.y + trace.margin
    if trace.curve.style == "points" or len(trace.x) <= _FEW:
        axes.vlines(trace.x, low, high, color=colour, linewidth=1.1)
    else:
        step: Any = "post" if trace.curve.style == "steps" else None
        axes.fill_between(trace.x, low, high, step=step, color=colour, alpha=0.18, linewidth=0)


def _mark(axes: Axes, mark: Mark, index: int) -> Key:
    shape = _MARKERS[index % len(_MARKERS)]
    fill = "none" if index else INK
    axes.plot(mark.x, mark.y, shape, color=INK, markerfacecolor=fill, markersize=6.5, zorder=5)
    return Key(mark.label, INK, f"mark-{index % len(_MARKERS)}")


def _steady(axes: Axes) -> None:
    """Keep a solver's rounding from filling the chart as if it were a trend."""
    low, high = axes.dataLim.intervaly
    if axes.get_yscale() == "linear" and high - low <= max(abs(high) * 1e-7, 1e-9):
        reach = abs(high) * 0.1 if abs(high) > 1e-9 else 1
        axes.set_ylim(high - reach, high + reach)


def calendar(axes: Axes, zone: tzinfo | None, wide: bool) -> None:
    low, high = axes.dataLim.intervalx
    axes.set_xlim((low, high) if high > low else (low - 0.1, high + 0.1))
    kit: Any = dates
    locator = kit.AutoDateLocator(tz=zone, minticks=3, maxticks=13 if wide else 7)
    # Days are counted afresh in each month, so that a 31st would print over the next 1st.
    ticks = locator.tick_values(*kit.num2date(axes.get_xlim(), zone))
    room = np.diff(ticks, append=np.inf)
    axes.xaxis.set_major_locator(FixedLocator(ticks[room > 0.6 * np.median(room[:-1])]))
    looks = {"formats": _TICKS, "zero_formats": _FIRST_TICKS, "show_offset": False}
    axes.xaxis.set_major_formatter(kit.ConciseDateFormatter(locator, tz=zone, **looks))
    first, last = (f"{kit.num2date(day, zone):%d %b %Y}".lstrip("0") for day in (low, high))
    days = first if first == last else f"{first} to {last}"
    axes.set_xlabel(f"{axes.get_xlabel()}, {days}" + (f" ({zone})" if zone else ""))


def _notes(chart: CurveChart, traces: Sequence[_Trace]) -> list[str]:
    notes = []
    if any(trace.margin.any() for trace in traces):
        notes.append(drawing.INTERVALS)
    if any(len(trace.x) < np.isfinite(thinning.floats(trace.curve.y)).sum() for trace in traces):
        notes.append("Thinned for drawing; the highs and lows are kept.")
    if chart.x_axis.logarithmic or chart.y_axis.logarithmic:
        notes.append("The scale is logarithmic, and shows only values above zero.")
    drawn = {id(trace.curve) for trace in traces}
    if empty := [curve.label for curve in chart.curves if id(curve) not in drawn]:
        notes.append(f"No values for: {'; '.join(empty)}.")
    return notes
