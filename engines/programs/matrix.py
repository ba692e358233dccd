"""A sparse program, put together from arrays of columns, rows and coefficients."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from engines.base.fields import Floats
from engines.network.grid import Integers

# The index of a column or row that does not exist. Its coefficients are dropped.
NONE = -1


class Matrix:
    def __init__(self) -> None:
        self.width = self.height = 0
        self.fixed_cost = 0.0
        self._columns: list[Floats] = [np.zeros((3, 0))]
        self._rows: list[Floats] = [np.zeros((2, 0))]
        self._entries: list[tuple[Integers, Integers, Floats]] = []
        self._constants: list[tuple[Integers, Floats]] = []

    def columns(
        self, cost: ArrayLike, lower: ArrayLike, upper: ArrayLike, where: ArrayLike = True
    ) -> Integers:
        index, figures = _numbered(self.width, where, cost, lower, upper)
        self._columns.append(figures)
        self.width += figures.shape[1]
        return index

    def rows(self, lower: ArrayLike, upper: ArrayLike, where: ArrayLike = True) -> Integers:
        index, figures = _numbered(self.height, where, lower, upper)
        self._rows.append(figures)
        self.height += figures.shape[1]
        return index

    def add(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        row, column, value = np.broadcast_arrays(rows, columns, values)
        kept = (row != NONE) & (column != NONE) & (value != 0)
        self._entries.append((row[kept], column[kept], value[kept]))

    def add_constant(self, rows: Integers, values: ArrayLike) -> None:
        kept = rows != NONE
        self._constants.append((rows[kept], np.broadcast_to(values, rows.shape)[kept]))

    def column_figures(self) -> Floats:
        """Costs, lower bounds and upper bounds."""
        return np.hstack(self._columns)

    def constants(self) -> Floats:
        total = np.zeros(self.height)
        for rows, values in self._constants:
            np.add.at(total, rows, values)
        return total

    def row_bounds(self) -> Floats:
        return np.asarray(np.hstack(self._rows) - self.constants())

    def coefficients(self) -> Any:
        empty = np.zeros(0, np.intp)
        row, column, value = map(np.concatenate, zip((empty,) * 3, *self._entries, strict=True))
        found = sparse.csc_array((value.astype(float), (row, column)), (self.height, self.width))
        found.eliminate_zeros()
        return found


def _numbered(first: int, where: ArrayLike, *figures: ArrayLike) -> tuple[Integers, Floats]:
    kept, *spread = np.broadcast_arrays(where, *figures)
    index = np.full(kept.shape, NONE)
    index[kept] = first + np.arange(np.count_nonzero(kept))
    return index, np.array([figure[kept] for figure in spread], float)


def later(index: Integers, periods: int) -> Integers:
    """In each period, the column of so many periods later, or earlier if that is negative."""
    moved, count = np.full_like(index, NONE), max(index.shape[-1] - abs(periods), 0)
    if periods >= 0:
        moved[..., :count] = index[..., index.shape[-1] - count :]
    else:
        moved[..., index.shape[-1] - count :] = index[..., :count]
    return moved


def values_at(values: Floats, index: Integers) -> Floats:
    """0 for a column or row that does not exist."""
    return np.asarray(np.append(values, 0.0)[index])
