"""What every chart shares: its look, its axes and what is said beside it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Ruler
from matplotlib.figure import Figure

from engines.base.charts import Axis
from formats.report.text import capitalised, in_full, shortened

INK, GREY, RULE = "#1c2733", "#5b6773", "#e3e7eb"
# Okabe and Ito's colour-blind-safe palette, with a darker stand-in for its yellow.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#8c7a1e")
ALERT = "#d55e00"
# In inches: one column of the page, and both.
NARROW, WIDE = 5.0, 10.0
INTERVALS = "Bands and whiskers are 95% intervals."

STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#aab3bc",
    "axes.labelcolor": GREY,
    "axes.labelpad": 6,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.unicode_minus": False,
    "font.size": 9.5,
    "grid.color": RULE,
    "svg.fonttype": "none",
    "svg.hashsalt": "gridclear",
    "text.color": INK,
    "text.parse_math": False,
    "xtick.color": "#aab3bc",
    "xtick.labelcolor": INK,
    "ytick.color": "#aab3bc",
    "ytick.labelcolor": INK,
}


@dataclass(frozen=True)
class Key:
    """An entry of a legend. The page sets these as text, which wraps and hides no data."""

    label: str
    colour: str
    shape: str
    dashes: Sequence[float] = ()


@dataclass
class Drawing:
    # None when there is nothing to draw; the notes say why.
    figure: Figure | None = None
    keys: list[Key] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def nothing() -> Drawing:
    return Drawing(notes=["There are no values to draw."])


def canvas(height: float, width: float = NARROW) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.add_subplot()


class InFull(ticker.Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return in_full([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        return in_full(values)


def _abridged(value: float, _position: float) -> str:
    for size, suffix in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:,.10g}{suffix}"
    return f"{value:zg}"


def axis_title(axis: Axis, most: int = 44) -> str:
    label = capitalised(shortened(axis.label, most))
    return f"{label} ({axis.unit})" if axis.unit else label


def graduate(ruler: Ruler, room: int, *, whole: bool = False) -> None:
    """As many ticks as fit in `room` letters. Call it once the data is drawn."""
    low, high = sorted(ruler.get_view_interval())
    if ruler.get_scale() == "log" and high > 10 * low:
        subs = (1, 2, 5) if high < 200 * low else (1,)
        ruler.set_major_locator(ticker.LogLocator(subs=subs, numticks=7))
        ruler.set_major_formatter(lambda x, _: f"{x:,.0f}" if 1 <= x < 1e9 else f"{x:g}")
    else:
        widest = max(map(len, in_full(ticker.MaxNLocator(6).tick_values(low, high))))
        crowded = room < 3 * (widest + 2) and 1e4 < high - low < 1e15
        bins = min(max(room // (7 if crowded else widest + 2), 2), 7)
        steps = [1, 2, 5, 10] if whole else [1, 2, 2.5, 5, 10]
        ruler.set_major_locator(ticker.MaxNLocator(bins, steps=steps, integer=whole))
        ruler.set_major_formatter(_abridged if crowded else InFull())
    ruler.set_minor_locator(ticker.NullLocator())
