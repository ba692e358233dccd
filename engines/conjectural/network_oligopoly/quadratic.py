"""Separable convex quadratic programs, solved to their exact bounds.

Clarabel's interior point ends near the optimum but never on a bound. It shows which bounds hold,
and the linear system that is left then gives exact zeros.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import clarabel
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from engines.base.fields import Floats

# Programs are scaled so that their values and costs are about 1.
SOLVED = 1e-10
_EXACT = 1e-13
_ON_BOUND = 1e-13
# Clarabel stalls on bounds that are far away, so it gets only those within a reach; the finish
# enforces the rest. Each attempt is that reach, and whether Clarabel rescales the program.
_ATTEMPTS = (10.0, True), (10.0, False), (1e4, False), (np.inf, True)
_REGULARISATION = 1e-10
_MOST_ACTIVE_SETS = 25
_REFINEMENTS = 4
_WILD = 1e-3


class Solution(NamedTuple):
    values: Floats
    reduced_costs: Floats
    # The worst miss of any condition for an optimum.
    residual: float


@dataclass(frozen=True)
class Program:
    """Minimise Σ curvature × v² / 2 + cost × v, with rows @ v = totals and low ≤ v ≤ high."""

    curvature: Floats
    cost: Floats
    rows: Any
    totals: Floats
    low: Floats
    high: Floats

    def solve(self) -> Solution:
        found = []
        for reach, rescale in _ATTEMPTS:
            nearby = self._interior_point(reach, rescale=rescale)
            for cautious in (False, True):
                found.append(self._finish(*nearby, cautious=cautious))
                if found[-1].residual <= _EXACT:
                    return found[-1]
        return min(found, key=lambda solution: solution.residual)

    def _finish(self, values: Floats, duals: Floats, *, cautious: bool) -> Solution:
        best = latest = self._judge(values, duals)
        for attempt in range(_MOST_ACTIVE_SETS):
            start = latest.values
            values, duals = self._on_active_set(values, duals, latest.reduced_costs)
            values = self._stop_at_a_bound(start, values) if cautious else values
            latest = self._judge(values, duals)
            if latest.residual <= (best.residual if attempt else max(best.residual, SOLVED)):
                best = latest
            if latest.residual <= _EXACT:
                break
        return best

    def among_optima(self, solution: Solution, curvature: Floats, cost: Floats) -> "Program":
        """Another objective, over the values that are as good as `solution` under this one."""
        values = solution.values
        settled = (self.curvature > 0) | (np.abs(solution.reduced_costs) > SOLVED)
        return replace(
            self,
            curvature=curvature,
            cost=cost,
            totals=self.rows @ values,
            low=np.where(settled, values, self.low),
            high=np.where(settled, values, self.high),
        )

    def least_reduced_costs(self, solution: Solution, weights: Floats) -> Floats:
        """Of all reduced costs that prove `solution` optimal, those of least weighted squares."""
        values, free = solution.values, np.full(len(self.totals), np.inf)
        # The variables are the reduced costs, then the duals of the rows.
        least = Program(
            curvature=np.append(weights, np.zeros_like(free)),
            cost=np.zeros(len(values) + len(free)),
            rows=sparse.hstack([sparse.eye_array(len(values)), self.rows.T], format="csc"),
            totals=self.curvature * values + self.cost,
            low=np.append(np.where(values >= self.high, -np.inf, 0.0), -free),
            high=np.append(np.where(values <= self.low, np.inf, 0.0), free),
        ).solve()
        return least.values[: len(values)] if least.residual <= SOLVED else solution.reduced_costs

    def _interior_point(self, reach: float, *, rescale: bool) -> tuple[Floats, Floats]:
        free = self.low < self.high
        values = np.where(free, 0.0, self.low)
        if not free.any():
            return values, np.zeros(len(self.totals))
        low, high = self.low[free], self.high[free]
        floored, capped = low > -reach, high < reach
        identity = sparse.eye_array(len(low), format="csr")
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads, settings.equilibrate_enable = False, 1, rescale
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _EXACT
        found = clarabel.DefaultSolver(
            sparse.diags_array(self.curvature[free], format="csc"),
            self.cost[free],
            sparse.vstack([self.rows[:, free], -identity[floored], identity[capped]], format="csc"),
            np.concatenate([self.totals - self.rows @ values, -low[floored], high[capped]]),
            [
                clarabel.ZeroConeT(len(self.totals)),
                clarabel.NonnegativeConeT(int(floored.sum() + capped.sum())),
            ],
            settings,
        ).solve()
        # A failed solve leaves any numbers at all, which the residual then exposes.
        values[free], duals = (np.clip(np.nan_to_num(v), -1e30, 1e30) for v in (found.x, found.z))
        return values, -duals[: len(self.totals)]

    def _reduced_costs(self, values: Floats, duals: Floats) -> Floats:
        return np.asarray(self.curvature * values + self.cost - self.rows.T @ duals)

    def _aim(self, values: Floats, reduced_costs: Floats) -> Floats:
        """Where each value would go alone. At the optimum, that is where it stands."""
        return np.clip(values - reduced_costs / np.maximum(self.curvature, 1), self.low, self.high)

    def _judge(self, values: Floats, duals: Floats) -> Solution:
        reduced_costs = self._reduced_costs(values, duals)
        near = _ON_BOUND / np.maximum(self.curvature, 1)
        values = np.where(values < self.low + near, self.low, values)
        values = np.where(values > self.high - near, self.high, values)
        misses = [self.rows @ values - self.totals, values - self._aim(values, reduced_costs)]
        return Solution(values, reduced_costs, float(np.abs(np.concatenate(misses)).max()))

    def _stop_at_a_bound(self, start: Floats, end: Floats) -> Floats:
        """Between near ties the step is endless: the cheaper takes over until a bound stops it."""
        held = np.clip(end, self.low, self.high)
        wild = np.abs(end - held) > _WILD
        if not wild.any():
            return end
        return start + float(((held - start)[wild] / (end - start)[wild]).min()) * (end - start)

    def _on_active_set(
        self, values: Floats, duals: Floats, reduced_costs: Floats
    ) -> tuple[Floats, Floats]:
        """Hold the values that press on a bound, and solve for the rest."""
        aim = self._aim(values, reduced_costs)
        free = (aim > self.low) & (aim < self.high)
        values, rows = np.where(free, values, aim), self.rows[:, free]
        # Regularised, since ties make the system singular. Refinement removes the bias.
        system = sparse.block_array(
            [
                [sparse.diags_array(self.curvature[free] + _REGULARISATION), -rows.T],
                [rows, sparse.eye_array(len(duals)) * _REGULARISATION],
            ],
            format="csc",
        )
        factors = splu(system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=1e-4)
        for _ in range(_REFINEMENTS):
            misses = -self._reduced_costs(values, duals)[free], self.totals - self.rows @ values
            step = factors.solve(np.concatenate(misses))
            values[free] += step[: rows.shape[1]]
            duals = duals + step[rows.shape[1] :]
        return values, duals
