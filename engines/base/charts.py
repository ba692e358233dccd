"""What a result's charts show. They hold all the data; a renderer thins it to what is legible."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from engines.base.fields import Floats

# None and NaN are gaps.
Values = Sequence[float | None] | Floats


@dataclass(frozen=True)
class Axis:
    label: str
    # As in a table's column.
    unit: str = ""
    logarithmic: bool = False


@dataclass(frozen=True)
class Curve:
    label: str
    x: Values | Sequence[datetime]
    y: Values
    # `steps` holds each y until the next x. `joined` is points on a line.
    # `reference` is dashed and grey.
    style: Literal["line", "steps", "joined", "points", "reference"] = "line"
    # Half the width of a 95% interval around each y.
    margin: Values | None = None


@dataclass(frozen=True)
class Mark:
    label: str
    x: float
    y: float


@dataclass(frozen=True)
class CurveChart:
    title: str
    x_axis: Axis
    y_axis: Axis
    # At most eight.
    curves: Sequence[Curve]
    marks: Sequence[Mark] = ()
    caption: str = ""


@dataclass(frozen=True)
class Bars:
    label: str
    # One for each name of the chart.
    values: Values
    margin: Values | None = None
    # How far each interval reaches downwards, if that is not `margin` too.
    margin_below: Values | None = None


@dataclass(frozen=True)
class BarChart:
    """Horizontal bars. Of many names, those with the largest values are drawn, and it says so."""

    title: str
    axis: Axis
    names: Sequence[str]
    # At most six, side by side.
    groups: Sequence[Bars]
    # A labelled line across the bars, such as a limit.
    reference: tuple[str, float] | None = None
    caption: str = ""


@dataclass(frozen=True)
class Span:
    label: str
    low: float
    high: float
    value: float
    binds: bool


@dataclass(frozen=True)
class SpanChart:
    """Where each value lies between its own bounds."""

    title: str
    spans: Sequence[Span]
    caption: str = ""


@dataclass(frozen=True)
class Link:
    from_bus: str
    to_bus: str
    flow_mw: float
    # The flow's share of the limit, if there is one.
    loading: float | None


@dataclass(frozen=True)
class NetworkChart:
    """Buses coloured by a value, and their lines. Only a small network is drawn."""

    title: str
    axis: Axis
    buses: Sequence[str]
    values: Values
    links: Sequence[Link]
    caption: str = ""


@dataclass(frozen=True)
class Layer:
    label: str
    # One for each period.
    values: Values
    # A `plain` layer has the colour of its place in the stack.
    tone: Literal["plain", "grey", "alert"] = "plain"


@dataclass(frozen=True)
class StackChart:
    """Areas through time, stacked upwards from zero, and downwards where they are negative."""

    title: str
    x_axis: Axis
    y_axis: Axis
    # When each period begins and the last one ends: times, or hours from the start.
    edges: Floats | Sequence[datetime]
    # At most eight plain ones, which come first.
    layers: Sequence[Layer]
    # A line over the stack, such as the load that it meets.
    outline: Layer | None = None
    caption: str = ""


@dataclass(frozen=True)
class Lane:
    name: str
    # A place in the chart's `groups`.
    group: int
    # 1 or 0 for each period.
    on: Sequence[int]


@dataclass(frozen=True)
class TimelineChart:
    """When each of several things is on. Of many, those that switch most are drawn."""

    title: str
    x_axis: Axis
    # As in a stack.
    edges: Floats | Sequence[datetime]
    # At most eight, coloured as the layers of a stack in the same order.
    groups: Sequence[str]
    lanes: Sequence[Lane]
    caption: str = ""


@dataclass(frozen=True)
class HeatChart:
    """A grid of cells, each shaded by a value of 0 or more."""

    title: str
    # Of the values.
    axis: Axis
    x_axis: Axis
    # Few enough to be named: about 30 of each.
    columns: Sequence[str]
    rows: Sequence[str]
    # Rows × columns.
    values: Sequence[Values] | Floats
    caption: str = ""


Chart = CurveChart | BarChart | SpanChart | NetworkChart | StackChart | TimelineChart | HeatChart
