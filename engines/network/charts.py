"""Charts of buses and lines, and the parts that the engines on a network build theirs from."""

from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np

from engines.base.charts import (
    Axis,
    BarChart,
    Bars,
    Chart,
    Curve,
    CurveChart,
    Link,
    NetworkChart,
    Values,
)
from engines.base.fields import Floats
from engines.base.results import Estimate
from engines.base.timeline import TimelineInput
from engines.network.lines import Line

PRICE = Axis("Price", "money/MWh")
# Of more buses than this, bars would show the dearest and hide the cheapest.
_MOST_PRICE_BARS = 12


def held(values: Values) -> Floats:
    """The values with the last one repeated, so that the last step has a width too."""
    series = np.asarray(values, float)
    return np.append(series, series[-1:])


def period_edges(timeline: TimelineInput, periods: int) -> tuple[Axis, Floats | list[datetime]]:
    """The axis of time, and when each period begins and the last one ends."""
    if stamps := timeline.stamps(periods + 1):
        return Axis("Time"), stamps
    return Axis("Time from the start", "h"), np.arange(periods + 1.0) * timeline.period_hours


def margins(estimates: Sequence[Estimate]) -> list[float] | None:
    """Half the width of each 95% interval; None if every figure is exact."""
    reaches = [estimate.ci95[1] - estimate.mean for estimate in estimates]
    return reaches if any(reaches) else None


def estimate_bars(label: str, estimates: Sequence[Estimate]) -> Bars:
    below = [estimate.mean - estimate.ci95[0] for estimate in estimates]
    means = [estimate.mean for estimate in estimates]
    return Bars(label, means, margins(estimates), below if any(below) else None)


def titled(kind: str, name: str) -> str:
    """Beside a bar, a bare number would be read as a value."""
    return f"{kind} {name}" if name.isdigit() else name


def price_charts(
    title: str, buses: Sequence[str], series: Mapping[str, Values], caption: str, axis: Axis = PRICE
) -> list[Chart]:
    """Bars for a few buses; for many, each series sorted. Nothing if no bus has a price."""
    prices = np.array(list(series.values()), float)
    priced = np.flatnonzero(~np.isnan(prices[0])).tolist()
    if not priced:
        return []
    if unpriced := len(buses) - len(priced):
        caption += f" Buses with no price are left out: {unpriced:,} of {len(buses):,}."
    rows = dict(zip(series, prices[:, priced], strict=True))
    if len(priced) <= _MOST_PRICE_BARS:
        groups = [Bars(label, row) for label, row in rows.items()]
        names = [titled("Bus", buses[at]) for at in priced]
        return [BarChart(title, axis, names, groups, caption=caption)]
    counts = np.arange(len(priced) + 1.0)
    curves = [Curve(label, counts, held(-np.sort(-row)), "steps") for label, row in rows.items()]
    caption += " A curve shows how many buses have at least that price."
    return [CurveChart(title, Axis("Count, dearest first", "buses"), axis, curves, caption=caption)]


def limit_mw(line: Line) -> float | None:
    return None if line.capacity_mw is None else line.capacity_mw * line.circuits


def loading(flow_mw: float, most_mw: float | None) -> float | None:
    if most_mw is None:
        return None
    # A line that may carry nothing is always full.
    return abs(flow_mw) / most_mw if most_mw else 1.0


def loading_charts(lines: Sequence[tuple[str, float, float | None]], caption: str) -> list[Chart]:
    """Each line is its name, flow and limit. Flows are in MW only if no line has a limit."""
    shares = {name: loading(flow_mw, most_mw) for name, flow_mw, most_mw in lines}
    percent = {name: 100 * share for name, share in shares.items() if share is not None}
    if not percent:
        flows_mw = {name: abs(flow_mw) for name, flow_mw, _ in lines}
        caption += " No line has a limit."
        return ranked_bars(
            "Line", "The lines that carry the most", Axis("Flow", "MW"), flows_mw, caption
        )
    caption += " A line at 100% is full."
    if unlimited := len(lines) - len(percent):
        caption += f" Lines with no limit are left out: {unlimited:,} of {len(lines):,}."
    axis = Axis("Flow as a share of the limit", "%")
    return ranked_bars("Line", "The most loaded lines", axis, percent, caption, ("Limit", 100.0))


def ranked_bars(
    kind: str,
    title: str,
    axis: Axis,
    values: Mapping[str, float],
    caption: str,
    reference: tuple[str, float] | None = None,
) -> list[Chart]:
    """A bar for each name, the largest first. Nothing if there are none."""
    names = sorted(values, key=lambda name: -values[name])
    bars = Bars(axis.label, [values[name] for name in names])
    labels = [titled(kind, name) for name in names]
    return [BarChart(title, axis, labels, [bars], reference, caption)] if names else []


def diagrams(
    title: str,
    prices: Mapping[str, float | None],
    flows: Sequence[tuple[Line, float]],
    caption: str,
    more_links: Sequence[Link] = (),
) -> list[Chart]:
    """The network with a price at each bus. Nothing if there are no lines to draw."""
    links = [
        Link(line.from_bus, line.to_bus, flow_mw, loading(flow_mw, limit_mw(line)))
        for line, flow_mw in flows
    ]
    links += more_links
    chart = NetworkChart(title, PRICE, list(prices), list(prices.values()), links, caption)
    return [chart] if links else []
