"""A table in batches of columns, so that a value which repeats is put into text once."""

from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import islice
from typing import cast

from engines.base.tables import Cell

_BATCH_CELLS = 2**15
# Between a table's columns. That is a year of quarter hours in each of seven.
_REMEMBERED_CELLS = 2**18


def batches(rows: Iterable[Sequence[Cell]], width: int) -> Iterator[list[list[Cell]]]:
    """The columns of the first rows, then those of the next, and so on."""
    rest = iter(rows)
    while width:
        # Keeping the rows themselves would set the garbage collector walking the whole result.
        cells: list[Cell] = []
        for row in islice(rest, _BATCH_CELLS // width or 1):
            if len(row) != width:
                raise ValueError(f"A row has {len(row)} cells, in a table of {width} columns")
            cells += row
        if not cells:
            return
        yield [cells[column::width] for column in range(width)]


class ColumnTexts:
    """Maps `text_of` over the batches of one of `width` columns, remembering recent answers."""

    def __init__(self, text_of: Callable[[Cell], str], width: int) -> None:
        self._text_of = text_of
        self._most = _REMEMBERED_CELLS // width
        self._kind: type = object
        self._texts: dict[Hashable, str] = {}
        # An id stands for a cell only while that cell lives.
        self._alive: list[Cell] = []

    def __call__(self, cells: Sequence[Cell]) -> list[str]:
        kind, keys = _keyed(cells)
        # Names and times come round again, but figures seldom do.
        if kind is not self._kind or kind is float or len(self._texts) > self._most:
            self._kind, self._texts, self._alive = kind, {}, []
        texts = self._texts
        try:
            return list(map(texts.__getitem__, keys))
        except KeyError:
            for key, cell in dict(zip(keys, cells, strict=True)).items():
                if key not in texts:
                    texts[key] = self._text_of(cell)
                    self._alive.append(cell)
            return list(map(texts.__getitem__, keys))


def _keyed(cells: Sequence[Cell]) -> tuple[type, Sequence[Hashable]]:
    # Equal is not always alike: 1 and True, 0.0 and -0.0, or the two hours of a clock change.
    kinds = set(map(type, cells))
    if kinds in ({str}, {int}):
        return kinds.pop(), cells
    if kinds == {float}:
        bits = array("d", cast("Sequence[float]", cells)).tobytes()
        return float, array("q", bits).tolist()
    return object, list(map(id, cells))
