"""A small dense program with separable costs, and its solution by HiGHS if they are linear."""

from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy import sparse

from engines.base.errors import CheckFailedError
from engines.base.fields import Floats
from engines.network.grid import Flags

# Programs hold figures near 1. HiGHS has absolute tolerances, so it is given larger ones.
_MAGNIFIED = 1024.0
_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-8,
    "small_matrix_value": 1e-12,
    "infinite_cost": 1e300,
    "simplex_scale_strategy": 0,
    "simplex_iteration_limit": 1_000_000,
}
_Status = highspy.HighsModelStatus
# Costs tie when they differ by less than this share of the greatest dual.
TIE = 2e-11
# What a step of length 1 moves by less than this stands still, but for rounding.
_STILL = 1e-10


@dataclass(frozen=True)
class Program:
    """Minimise Σ cost × x + slope × x² / 2 within the bounds on x and on `matrix` @ x."""

    cost: Floats
    slope: Floats
    lower: Floats
    upper: Floats
    matrix: Floats
    row_lower: Floats
    row_upper: Floats

    def marginal_cost(self, values: Floats) -> Floats:
        return self.cost + self.slope * values

    def around(self, values: Floats, ways: Floats) -> tuple["Program", Flags]:
        """The same program, made small, if `values` can only move along the columns of `ways`.

        Those are orthonormal, and are all that the equal rows allow. Also gives the columns kept.
        """
        moves = np.abs(ways).max(axis=1, initial=0) > _STILL
        felt = (np.abs(self.matrix @ ways).max(axis=1, initial=0) > _STILL) & (
            self.row_lower < self.row_upper
        )
        equal = np.linalg.qr(ways[moves], mode="complete")[0][:, ways.shape[1] :].T
        level, used = equal @ values[moves], (self.matrix @ np.where(moves, 0, values))[felt]
        small = self.within(moves)
        return replace(
            small,
            matrix=np.vstack([equal, small.matrix[felt]]),
            row_lower=np.append(level, self.row_lower[felt] - used),
            row_upper=np.append(level, self.row_upper[felt] - used),
        ), moves

    def within(self, columns: Flags) -> "Program":
        """With the other columns at 0."""
        own = (figures[columns] for figures in (self.cost, self.slope, self.lower, self.upper))
        cost, slope, lower, upper = own
        return Program(
            cost, slope, lower, upper, self.matrix[:, columns], self.row_lower, self.row_upper
        )


@dataclass(frozen=True)
class Solution:
    values: Floats
    # What raising a row's bound would cost: positive at a lower bound, negative at an upper.
    duals: Floats

    def with_rows(self, height: int) -> "Solution":
        """The same, in a program that has gained rows."""
        return Solution(self.values, np.append(self.duals, np.zeros(height - len(self.duals))))


def uncertified(cause: str) -> CheckFailedError:
    return CheckFailedError(
        f"The solver could not certify a dispatch ({cause}): "
        "look for reactances, prices or MW that differ by many orders of magnitude"
    )


def noise_of(duals: Floats) -> float:
    return TIE * float(np.abs(duals).max(initial=1))


def settled(solution: Solution | None) -> Solution:
    """The answer to a program among tied answers, which cannot be infeasible."""
    if solution is None:
        raise uncertified("a tie could not be settled")
    return solution


class Simplex:
    """Solves programs whose matrix only gains rows, each from the basis of the one before."""

    def __init__(self) -> None:
        self.highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            self.highs.setOptionValue(option, value)

    def solve(self, program: Program) -> Solution | None:
        """None means infeasible."""
        # Vast duals can stop HiGHS, so a second try starts afresh with smaller costs.
        shrunk = np.ldexp(_MAGNIFIED, 10 - np.frexp(np.abs(program.cost).max(initial=1))[1])
        for cost_scale in (_MAGNIFIED, shrunk):
            self._load(program, cost_scale)
            self.highs.run()
            status = self.highs.getModelStatus()
            if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
                return None
            if status == _Status.kOptimal or (status == _Status.kUnknown and self._has_no_fault()):
                found = self.highs.getSolution()
                values = np.array(found.col_value) / _MAGNIFIED
                return Solution(values, np.array(found.row_dual) / cost_scale)
            self.highs.clearSolver()
        raise uncertified(status.name)

    def _has_no_fault(self) -> bool:
        """With a vast cost HiGHS doubts its objective value, which is never used here."""
        info = self.highs.getInfo()
        return info.num_primal_infeasibilities == info.num_dual_infeasibilities == 0

    def _load(self, program: Program, cost_scale: float) -> None:
        highs, (height, width) = self.highs, program.matrix.shape
        lower, upper = program.lower * _MAGNIFIED, program.upper * _MAGNIFIED
        floor, ceiling = program.row_lower * _MAGNIFIED, program.row_upper * _MAGNIFIED
        if not highs.getNumCol():
            highs.addVars(width, lower, upper)
        if (known := highs.getNumRow()) < height:
            new = sparse.csr_array(program.matrix[known:])
            bounds = floor[known:], ceiling[known:]
            highs.addRows(height - known, *bounds, new.nnz, new.indptr, new.indices, new.data)
        columns = np.arange(width, dtype=np.int32)
        highs.changeColsCost(width, columns, program.cost * cost_scale)
        highs.changeColsBounds(width, columns, lower, upper)
        rows = np.arange(height, dtype=np.int32)
        highs.changeRowsBounds(height, rows, floor, ceiling)  # type: ignore[attr-defined]
