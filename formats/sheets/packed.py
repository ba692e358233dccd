"""The rows of a large text file, kept as one run of bytes at a tenth of what lists would take."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, Self, overload

import numpy as np
from numpy.typing import NDArray

from formats.sheets.sheet import Cell, Row

Offsets = NDArray[np.signedinteger[Any]]

BATCH_CELLS = 2**13


@dataclass(frozen=True, eq=False)
class PackedRows(Sequence[Row]):
    # Each cell in UTF-8, and one byte after it.
    text: bytes
    # Where each cell begins, and where the last one ends.
    starts: Offsets
    # For each row, an index into `starts` and the number of its cells. The rest are empty.
    firsts: Offsets
    lengths: Offsets
    width: int
    # Columns whose cells were replaced since.
    changed: dict[int, NDArray[np.object_]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.firsts)

    @overload
    def __getitem__(self, at: int) -> Row: ...
    @overload
    def __getitem__(self, at: slice) -> Self: ...
    def __getitem__(self, at: int | slice) -> Row | Self:
        return self.take(at) if isinstance(at, slice) else _PackedRow(self, range(len(self))[at])

    def __iter__(self) -> Iterator[Row]:
        for cells in batches(self, range(len(self)), range(self.width)):
            yield from (cells[at : at + self.width] for at in range(0, len(cells), self.width))

    def take(self, rows: slice | Offsets) -> Self:
        changed = {column: cells[rows].copy() for column, cells in self.changed.items()}
        return replace(self, firsts=self.firsts[rows], lengths=self.lengths[rows], changed=changed)

    def cell(self, row: int, column: int) -> Cell:
        if column in self.changed:
            changed: Cell = self.changed[column][row]
            return changed
        if column >= self.lengths.item(row):
            return ""
        at = self.firsts.item(row) + column
        return self.text[self.starts.item(at) : self.starts.item(at + 1) - 1].decode()

    def cells(self, rows: Sequence[int], columns: Sequence[int]) -> list[Cell]:
        """Row by row."""
        down, across = indices(rows), indices(columns)
        given = across < self.lengths[down, None]
        at = np.where(given, self.firsts[down, None] + across, 0).ravel()
        starts = self.starts[at]
        sizes = np.where(given.ravel(), self.starts[at + 1] - starts, 1)
        ends = np.cumsum(sizes)
        cells: list[Cell]
        if ends[-1] > 100 * BATCH_CELLS:
            spans = zip(starts.tolist(), (starts + sizes - 1).tolist(), strict=True)
            cells = [self.text[start:stop].decode() for start, stop in spans]
        else:
            # Twice as fast for short cells, at eight bytes for each one of theirs.
            places = np.repeat(starts - ends + sizes, sizes) + np.arange(ends[-1])
            gathered = np.frombuffer(self.text, np.uint8)[places]
            gathered[ends - 1] = 0
            cells = [*gathered[:-1].tobytes().decode().split("\x00")]
        for place, column in enumerate(columns if self.changed else ()):
            if column in self.changed:
                cells[place :: len(columns)] = self.changed[column][down].tolist()
        return cells


class _PackedRow(Row):
    """A cell costs the same however wide its row is."""

    def __init__(self, rows: PackedRows, row: int) -> None:
        self._rows, self._row = rows, row

    def __len__(self) -> int:
        return self._rows.width

    @overload
    def __getitem__(self, at: int) -> Cell: ...
    @overload
    def __getitem__(self, at: slice) -> list[Cell]: ...
    def __getitem__(self, at: int | slice) -> Cell | list[Cell]:
        columns = range(self._rows.width)
        if isinstance(at, slice):
            return [self._rows.cell(self._row, column) for column in columns[at]]
        return self._rows.cell(self._row, columns[at])

    def __iter__(self) -> Iterator[Cell]:
        return (self._rows.cell(self._row, column) for column in range(self._rows.width))


def indices(places: Sequence[int] | Offsets) -> Offsets:
    if isinstance(places, range):
        return np.arange(places.start, places.stop, places.step)
    return np.asarray(places, np.int64)


def compact(numbers: Offsets) -> Sequence[int]:
    """Plain integers to whoever reads them, at the size of the array."""
    return np.ascontiguousarray(numbers).data


def batches(
    rows: Sequence[Row], places: Sequence[int], columns: Sequence[int]
) -> Iterator[list[Cell]]:
    """The cells of these rows and columns, row by row, a few thousand at a time."""
    step = max(BATCH_CELLS // len(columns), 1)
    for start in range(0, len(places), step):
        some = places[start : start + step]
        if isinstance(rows, PackedRows):
            yield rows.cells(some, columns)
        else:
            yield [rows[row][column] for row in some for column in columns]


def column_cells(rows: Sequence[Row], places: Sequence[int], column: int) -> Iterator[Cell]:
    # Many callers stop at the first cell or so.
    parts = (batches(rows, part, [column]) for part in (places[:32], places[32:]))
    return chain.from_iterable(chain.from_iterable(parts))


def rows_without_digit(rows: Sequence[Row], column: int) -> Sequence[int]:
    """Those whose cell in this column is text that does not begin with a digit."""
    if not isinstance(rows, PackedRows) or column in rows.changed:
        cells = enumerate(row[column] for row in rows)
        return [at for at, cell in cells if isinstance(cell, str) and not cell[:1].isdigit()]
    starts = rows.starts[rows.firsts + np.minimum(column, rows.lengths - 1)]
    opening = np.frombuffer(rows.text, np.uint8)[starts]
    is_digit = (opening >= ord("0")) & (opening <= ord("9")) & (column < rows.lengths)
    # Other scripts have digits too.
    return [
        at
        for at in compact(np.flatnonzero(~is_digit))
        if not str(rows.cell(at, column))[:1].isdigit()
    ]


def taken(rows: Sequence[Row], places: Sequence[int]) -> Sequence[Row]:
    """Some of the rows. A change to them leaves the others as they were."""
    if isinstance(rows, PackedRows):
        return rows.take(indices(places))
    return [list(rows[row]) for row in places]


def change_column(
    rows: Sequence[Row], places: range, column: int, change: Callable[[Cell], Cell]
) -> None:
    if not isinstance(rows, PackedRows):
        for row in rows[places.start : places.stop]:
            assert isinstance(row, list)
            row[column] = change(row[column])
        return
    cells = enumerate(column_cells(rows, range(len(rows)), column))
    changed = (change(cell) if row in places else cell for row, cell in cells)
    rows.changed[column] = np.fromiter(changed, object, len(rows))
