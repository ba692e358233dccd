"""Sparse programs that fall into many small pieces, once what is fixed has been taken out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.network.nodal.program import Program, Solution, settled
from engines.network.nodal.quadratic import solve_quadratic
from engines.programs.matrix import Matrix
from engines.programs.solver import EXACT, Solver


@dataclass(frozen=True)
class Region:
    """The points within some bounds, and within bounds on `rows` @ point."""

    lower: Floats
    upper: Floats
    rows: Any
    row_lower: Floats
    row_upper: Floats

    @classmethod
    def of(cls, matrix: Matrix) -> Self:
        _, lower, upper = matrix.column_figures()
        row_lower, row_upper = matrix.row_bounds()
        return cls(lower, upper, matrix.coefficients().tocsr(), row_lower, row_upper)

    def solver(self, cost: Floats) -> Solver:
        matrix, entries = Matrix(), self.rows.tocoo()
        matrix.columns(cost, self.lower, self.upper)
        matrix.rows(self.row_lower, self.row_upper)
        matrix.add(entries.row, entries.col, entries.data)
        return Solver(matrix, None, **EXACT | {"primal_feasibility_tolerance": 1e-7})

    def holding(self, columns: Integers, point: Floats) -> Self:
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = point[columns]
        return replace(self, lower=lower, upper=upper)

    def optimal(self, cost: Floats, duals: Floats, tie: float) -> Self:
        """Where the cost is least, given the duals of any one such point. No row has two sides."""
        reduced = cost - duals @ self.rows
        at_lower = (reduced > tie) & np.isfinite(self.lower)
        at_upper = (reduced < -tie) & np.isfinite(self.upper)
        size = abs(self.rows).max(axis=1).toarray() if min(self.rows.shape) else 0
        return replace(
            self,
            lower=np.where(at_upper, self.upper, self.lower),
            upper=np.where(at_lower, self.lower, self.upper),
            row_lower=np.where(duals * size < -tie, self.row_upper, self.row_lower),
        )

    def nearest(self, point: Floats, target: Floats, weight: Floats) -> Floats:
        """The least Σ weight × (x − target)². `point` is any point of the region."""
        point, free = (
            np.clip(point, self.lower, self.upper),
            np.flatnonzero(self.lower < self.upper),
        )
        activity, rows = self.rows @ point, self.rows[:, free]
        # Measured from `point`, which is thus feasible to the last bit.
        is_equal = self.row_lower == self.row_upper
        below = np.where(is_equal, 0, np.minimum(self.row_lower - activity, 0))
        above = np.where(is_equal, 0, np.maximum(self.row_upper - activity, 0))
        for among, within in _pieces(rows):
            at = free[among]
            if not (weight[at] * (point - target)[at]).any():
                continue
            if not len(within):
                point[at] = np.clip(target[at], self.lower[at], self.upper[at])
                continue
            bounds = self.lower[at] - point[at], self.upper[at] - point[at]
            entries = rows[within][:, among].toarray()
            offset = point[at] - target[at]
            point[at] += _move(offset, weight[at], *bounds, entries, below[within], above[within])
        return np.clip(point, self.lower, self.upper)


def _pieces(rows: Any) -> Iterator[tuple[Integers, Integers]]:
    """The columns of each piece, and its rows."""
    height, width = rows.shape
    if not width:
        return
    joined = sparse.block_array([[None, rows.T], [rows, sparse.csr_array((height, height))]])
    piece = connected_components(joined != 0, directed=False)[1]
    order = np.argsort(piece, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(piece[order])) + 1):
        if members[0] < width:
            yield members[members < width], members[members >= width] - width


def _move(
    offset: Floats,
    weight: Floats,
    lower: Floats,
    upper: Floats,
    rows: Floats,
    below: Floats,
    above: Floats,
) -> Floats:
    """The solver wants figures near 1."""
    unit, size = np.abs(offset[weight > 0]).max(), np.abs(rows).max(axis=1)
    slope = weight / np.median(weight[weight > 0])
    program = Program(
        slope * offset / unit,
        slope,
        lower / unit,
        upper / unit,
        rows / size[:, None],
        below / size / unit,
        above / size / unit,
    )
    staying = Solution(np.zeros(len(offset)), np.zeros(len(rows)))
    return np.asarray(settled(solve_quadratic(program, staying)).values * unit)
