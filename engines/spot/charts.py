"""What the charts of the spot markets have in common."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engines.base.charts import Axis, Curve, CurveChart, Values
from engines.base.timeline import TimelineInput
from engines.base.wording import when

QUANTITY = Axis("Quantity", "MW")
PRICE = Axis("Price", "money/MWh")


def held_steps(label: str, edges: Values, values: Values) -> Curve:
    """Steps between `edges`, of which there is one more, so that the last value has a width."""
    heights = np.array(values, float)
    return Curve(label, edges, np.append(heights, heights[-1]), "steps")


def through_time(
    title: str, timeline: TimelineInput, axis: Axis, series: Mapping[str, Values], caption: str
) -> CurveChart:
    periods = len(next(iter(series.values())))
    hours = np.arange(periods + 1.0) * timeline.period_hours
    curves = [held_steps(label, hours, values) for label, values in series.items()]
    time = Axis("Time from the start", "h")
    if stamps := timeline.stamps(periods + 1):
        time = Axis("Time")
        curves = [replace(curve, x=stamps) for curve in curves]
    return CurveChart(title, time, axis, curves, caption=caption)


def at_peak(title: str, period: int, periods: int, timeline: TimelineInput | None = None) -> str:
    moment = when(timeline or TimelineInput(), period)
    return f"{title} at the peak, {moment}" if periods > 1 else title
