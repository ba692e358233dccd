"""HiGHS, on one thread and a fixed seed. No limit reads the clock."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.network.nodal.program import uncertified
from engines.programs.matrix import Matrix

_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
_OPTIONS: dict[str, Any] = {"output_flag": False, "threads": 1, "random_seed": 0, "parallel": "off"}
# For a program that is solved again and again, and whose duals are prices.
EXACT: dict[str, Any] = {
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
_FEASIBLE = 2
# A commitment this near to a whole number is one.
WHOLE = 1e-6


@dataclass(frozen=True)
class Found:
    """What a branch and bound found. Its bound is infinite if nothing is feasible."""

    values: Floats | None
    objective: float
    bound: float
    nodes: int


class Solver:
    """A linear program that keeps its basis while bounds change and rows are added."""

    def __init__(self, matrix: Matrix, cost: Floats | None = None, **options: Any) -> None:
        self.cost, self.lower, self.upper = matrix.column_figures()
        self.cost = self.cost if cost is None else cost
        self.row_lower, self.row_upper = matrix.row_bounds()
        self.values, self.objective = np.zeros(matrix.width), 0.0
        entries = matrix.coefficients()
        self.highs = _highs(options)
        # HiGHS gives no verdict on a program without columns, so there is always a spare one.
        shape = matrix.width + 1, matrix.height, entries.nnz
        columns = (np.append(figure, 0.0) for figure in (self.cost, self.lower, self.upper))
        self.highs.passModel(
            *(*shape, 1, 1, matrix.fixed_cost if cost is None else 0.0),
            *(*columns, self.row_lower, self.row_upper),
            *(entries.indptr, entries.indices, entries.data, np.zeros(shape[0], np.int32)),
        )

    def solve(self) -> bool:
        """False means infeasible."""
        for _ in range(2):
            self.highs.run()
            status = self.highs.getModelStatus()
            if status in _INFEASIBLE:
                return False
            if status == _Status.kOptimal:
                self.values = np.array(self.highs.getSolution().col_value[:-1])
                self.objective = self.highs.getObjectiveValue()
                return True
            self.highs.clearSolver()
        raise uncertified(status.name)

    def duals(self) -> Floats:
        return np.array(self.highs.getSolution().row_dual)

    def bound_columns(self, columns: Integers, lower: Floats, upper: Floats) -> None:
        """`self.lower` and `self.upper` stay as they were made, to go back to."""
        order = np.argsort(columns, axis=None)
        index, bounds = np.ravel(columns)[order], (np.ravel(each)[order] for each in (lower, upper))
        self.highs.changeColsBounds(len(index), index.astype(np.int32), *bounds)

    def shift_rows(self, rows: Integers, by: Floats) -> None:
        for row, move in zip(rows.tolist(), by.tolist(), strict=True):
            self.highs.changeRowBounds(row, self.row_lower[row] + move, self.row_upper[row] + move)

    def add_rows(self, lower: Floats, upper: Floats, entries: Any) -> Integers:
        """`entries` is in compressed rows."""
        first = self.highs.getNumRow()
        parts = entries.indptr[:-1], entries.indices, entries.data
        self.highs.addRows(len(lower), lower, upper, entries.nnz, *parts)
        return np.arange(first, first + len(lower), dtype=np.intp)

    def search(
        self,
        columns: Integers,
        lower: Floats,
        upper: Floats,
        start: tuple[Integers, Floats] | None = None,
        **options: Any,
    ) -> Found:
        """Branch and bound on a copy, with `columns` whole and within these bounds."""
        highs = _highs({"mip_abs_gap": 1e-9, **options})
        highs.passModel(self.highs.getLp())
        order = np.argsort(columns)
        index = columns[order].astype(np.int32)
        highs.changeColsBounds(len(index), index, lower[order], upper[order])
        highs.changeColsIntegrality(len(index), index, np.ones(len(index), np.uint8))
        if start is not None and start[0].size:
            highs.setSolution(start[0].size, start[0].ravel().astype(np.int32), start[1].ravel())
        highs.run()
        info, status = highs.getInfo(), highs.getModelStatus()
        nodes = max(info.mip_node_count, 0)
        if status in _INFEASIBLE:
            return Found(None, np.inf, np.inf, nodes)
        if info.primal_solution_status != _FEASIBLE:
            return Found(None, np.inf, -np.inf, nodes)
        values, objective = np.array(highs.getSolution().col_value[:-1]), highs.getObjectiveValue()
        return Found(values, objective, info.mip_dual_bound if len(index) else objective, nodes)


def _highs(options: dict[str, Any]) -> Any:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in (_OPTIONS | options).items():
        if highs.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS does not take {value!r} for {option}")
    return highs
