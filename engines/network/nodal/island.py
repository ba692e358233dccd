"""The least-cost dispatch of an island, or of several that links join, period after period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.base.halting import halt_if_abandoned
from engines.network.grid import Grid
from engines.network.nodal.answers import Answers
from engines.network.nodal.columns import Columns
from engines.network.nodal.crowded.interior import InfeasibleModelError, SparseModel
from engines.network.nodal.crowded.search import is_crowded, solve_crowded, solve_from
from engines.network.nodal.formulation import Formulation, require_defined_flows
from engines.network.nodal.infeasibility import diagnose
from engines.network.nodal.limits import Limits, Security
from engines.network.nodal.prices import Prices, choose_prices
from engines.network.nodal.program import Program, Simplex, Solution, uncertified
from engines.network.nodal.quadratic import solve_quadratic
from engines.network.nodal.ties import share_ties
from engines.network.nodal.together.periods import clear_together

__all__ = ["Cleared", "Columns", "Island"]

# Each sharing of a tie starts afresh, so it pays to watch many limits at once.
_TIE_LIMITS = 100


@dataclass(frozen=True)
class Cleared:
    """One period. Duals are in money per MWh."""

    column_mw: Floats
    flow_mw: Floats
    prices: Prices


class Island:
    """`fixed_mw` is each bus's injection with every column at 0."""

    def __init__(
        self,
        grid: Grid,
        line_names: Sequence[str],
        secure: bool,
        columns: Columns,
        fixed_mw: Floats,
        volume_mw: Floats,
        security: Security | None = None,
    ) -> None:
        require_defined_flows(grid)
        self.grid, self.columns, self.fixed_mw, self.volume_mw = grid, columns, fixed_mw, volume_mw
        self.limits = Limits(grid, line_names, secure, security)
        self.formulation = Formulation(self.limits, columns, fixed_mw, volume_mw)
        self.simplex, self.curved = Simplex(), bool(columns.slope.any())
        self.last: Solution | None = None
        # Whether so many limits bind that the sparse model is the quicker way to find them.
        self.crowded = False
        self.sparse: SparseModel | None = None

    @property
    def name(self) -> str:
        return self.formulation.name

    def clear_all(self) -> Answers:
        answers = Answers(self.formulation)
        clear_together(self.formulation, answers)
        for period in np.flatnonzero(~answers.solved).tolist():
            cleared = self.clear(period)
            answers.record(period, cleared.column_mw, cleared.flow_mw, cleared.prices.duals)
            answers.has_margin[period] = cleared.prices.has_margin
            answers.chosen[period] = cleared.prices.chosen
        return answers

    def clear(self, period: int) -> Cleared:
        formulation, columns = self.formulation, self.columns
        if formulation.unbalanced[period] or not (cheapest := self._cheapest(period)):
            raise diagnose(formulation, period)
        program, solution, flow_mw = cheapest
        size_mw = formulation.size_mw(period)
        while True:
            halt_if_abandoned()
            values = share_ties(program, solution, columns.sheds, size_mw, columns.carries)
            if values is solution.values:
                break
            flow_mw = formulation.flows(period, values)
            if not formulation.watch(period, flow_mw, max(_TIE_LIMITS, len(self.limits.line))):
                break
            # The cheapest dispatch did not reach the new limits, so it is still the cheapest.
            program = formulation.program(period)
            solution = solution.with_rows(len(program.matrix))
        prices = choose_prices(program, values, solution.duals, formulation.balances, columns.links)
        prices.duals[:] *= formulation.cost_unit
        return Cleared(formulation.without_rounding(period, values), flow_mw, prices)

    def least_shed_mw(self, period: int) -> float:
        """What would be shed if `voll` were above every other cost."""
        formulation = self.formulation
        sheds, flat = self.columns.sheds.astype(float), np.zeros(len(self.columns.bus))
        while True:
            halt_if_abandoned()
            program = replace(formulation.program(period), cost=sheds, slope=flat)
            if (solution := self.simplex.solve(program)) is None:
                raise uncertified("the limits are barely met")
            if not formulation.watch(period, formulation.flows(period, solution.values)):
                return float(solution.values @ sheds * self.volume_mw[period])

    def _cheapest(self, period: int) -> tuple[Program, Solution, Floats] | None:
        """Solve, watch the limits that the answer reaches, and repeat until none is new."""
        formulation, limits, may_switch = self.formulation, self.limits, True
        # The simplex method pays for the rows that are new, and Clarabel for all of them.
        paid_for = 0 if self.curved else len(limits.line)
        while True:
            halt_if_abandoned()
            solution = None
            if self.crowded and may_switch:
                may_switch = False
                try:
                    solution = self._solve_crowded(period)
                except InfeasibleModelError:
                    return None
            program = formulation.program(period)
            if (solution := solution or self._solve(program)) is None:
                return None
            flow_mw = formulation.flows(period, solution.values)
            line, outage = limits.reached(flow_mw, ROUNDING * self.volume_mw[period])
            if not len(line):
                return program, solution, flow_mw
            if may_switch:
                self.crowded = self._is_crowded(len(limits.line) - paid_for, len(line))
            limits.watch_worst(line, outage)

    def _is_crowded(self, watched: int, broken: int = 0) -> bool:
        return is_crowded(len(self.columns.bus), self.curved, watched, broken)

    def _solve_crowded(self, period: int) -> Solution | None:
        self.sparse = self.sparse or SparseModel(self.formulation)
        # The rows are chosen anew, so nothing is left to start from.
        self.simplex, self.last = Simplex(), solve_crowded(self.sparse, period)
        self.crowded = self._is_crowded(len(self.limits.line))
        return self.last

    def _solve(self, program: Program) -> Solution | None:
        guess = self.last.with_rows(len(program.matrix)) if self.last else None
        if guess and self.crowded:
            self.last = solve_from(program, guess)
        elif program.slope.any():
            self.last = solve_quadratic(program, guess)
        else:
            self.last = self.simplex.solve(program)
        return self.last
