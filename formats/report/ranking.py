"""Which rows of a table a page has room for."""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice

from engines.base.tables import Cell, Table
from engines.base.views import Rank, View

Row = Sequence[Cell]

# An open table of more rows than the first shows the second, and folds the others up to the third.
_ALL_OPEN, _OPEN, _MOST = 25, 10, 100
# A folded table is cut in the same way.
_ALL_FOLDED, _FOLDED = 50, 24
_MOST_IN_FULL = 2_000


@dataclass(frozen=True)
class Chosen:
    rows: list[Row]
    folded: list[Row]
    # Which rows these are, if they are not all in their own order.
    words: str = ""
    is_cut: bool = False
    # Where the highest rows end and the lowest begin.
    gap: int | None = None


def chosen_rows(table: Table, view: View) -> Chosen:
    whole, shown = (_ALL_OPEN, _OPEN) if view.is_open else (_ALL_FOLDED, _FOLDED)
    most = _MOST_IN_FULL if table.in_full else _MOST if view.is_open else shown
    rows = list(islice(table.rows(), max(whole, most) + 1))
    if len(rows) <= whole:
        # A few rows are taken in at a glance, and a day reads best in its own order.
        if not view.rank or len(rows) <= _OPEN or table.columns[0].name == "period":
            return Chosen(rows, [])
        return Chosen(_ranked(table, view.rank, whole)[0], [], f"All rows, {view.rank.words}.")
    if view.rank:
        rows, total = _ranked(table, view.rank, most)
        words = f"of {total:,} rows, {view.rank.words}."
        if view.rank.both_ends:
            half = shown // 2
            ends, middle = rows[:half] + rows[-half:], rows[half:-half]
            return Chosen(ends, middle, f"The top and bottom {half} {words}", total > most, half)
        return Chosen(rows[:shown], rows[shown:], f"{shown} {words}", total > most)
    return Chosen(rows[:shown], rows[shown:most], f"The first {shown} rows.", len(rows) > most)


def _ranked(table: Table, rank: Rank, most: int) -> tuple[list[Row], int]:
    """From the greatest down, and how many rows there are. A long table is never held whole."""
    key, seen = _key(table, rank), count()

    def counting() -> Iterator[Row]:
        return (row for row, _ in zip(table.rows(), seen, strict=False))

    if not rank.both_ends:
        return heapq.nlargest(most, counting(), key), next(seen)
    rows = sorted(counting(), key=key, reverse=True)
    # A row without a value is at neither end.
    known = [row for row in rows if key(row)[0] > -math.inf]
    half = len(known) // 2
    rows = known[:half] + rows[len(known) :] + known[half:]
    return rows if len(rows) <= most else rows[: most // 2] + rows[-most // 2 :], next(seen)


def _key(table: Table, rank: Rank) -> Callable[[Row], list[float]]:
    names = [column.name for column in table.columns]
    places = [names.index(name) for name in rank.columns]

    def size(cell: Cell) -> float:
        if not isinstance(cell, float | int):
            return -math.inf
        return abs(cell) if rank.by_size else cell

    return lambda row: [size(row[at]) for at in places]
