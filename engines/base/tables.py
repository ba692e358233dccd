"""A result as tidy tables and headline figures, for terminals, files and pages to show."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from engines.base.timeline import TimelineInput

Cell = str | float | int | bool | datetime | None


@dataclass(frozen=True)
class Column:
    name: str
    # "MW", "MWh", "h", "%", "money", "money/MWh" and so on; empty for text and ratios.
    unit: str = ""

    @property
    def label(self) -> str:
        """The name in words, without the unit that it ends in."""
        name = self.name
        for suffix in ("_per_mw", "_mwh", "_mw", "_pct") if self.unit else ():
            name = name.removesuffix(suffix)
        return " ".join(_ACRONYMS.get(word, word) for word in name.split("_"))


_ACRONYMS = {word: word.upper() for word in ("cv", "eens", "hhi", "lole", "lolp", "rsi", "smp")}


@dataclass(frozen=True)
class Table:
    """One row per observation. `rows` makes them on demand, so a long table can be streamed."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Callable[[], Iterable[Sequence[Cell]]]
    # The few tables that give the answer, which a terminal shows unasked.
    leading: bool = False
    # Each row answers someone's question, so a report shows far more of them.
    in_full: bool = False


@dataclass(frozen=True)
class Figure:
    """A headline figure. Its `name` is a column when runs are compared."""

    name: str
    label: str
    value: float | None
    unit: str = ""
    standard_error: float | None = None


@dataclass(frozen=True)
class SkewedFigure(Figure):
    """One whose 95% interval does not follow from its standard error. Only a report shows that."""

    ci95: Sequence[float] = ()


def table_of(
    name: str, title: str, items: Sequence[object], *columns: Column, leading: bool = False
) -> Table:
    """A table whose columns are attributes of `items`."""
    return Table(
        name,
        title,
        columns,
        lambda: ([getattr(item, column.name) for column in columns] for item in items),
        leading,
    )


def period_axis(
    timeline: TimelineInput, periods: int
) -> tuple[list[Column], list[tuple[Cell, ...]]]:
    """The columns that place a row in time, and their cells for each period."""
    stamps = timeline.stamps(periods)
    if stamps is None:
        return [Column("period")], [(period,) for period in range(1, periods + 1)]
    return [Column("period"), Column("start")], list(enumerate(stamps, 1))


def readable(number: float | None) -> str:
    """A figure for a person: thousands grouped, and no more digits than mean something."""
    if number is None:
        return "–"
    if isinstance(number, bool):
        return "yes" if number else "no"
    if isinstance(number, int) or abs(number) >= 10_000:
        return f"{number:,.0f}"
    if abs(number) < 1e-9:
        return "0"
    return f"{number:,.2f}" if abs(number) >= 1 else f"{number:.3g}"
