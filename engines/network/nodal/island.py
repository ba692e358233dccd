"""The least-cost dispatch of an island, or of several that links join, period after period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Grid
from engines.network.nodal.answers import Answers
from engines.network.nodal.columns import Columns
from engines.network.nodal.formulation import Formulation, require_defined_flows
from engines.network.nodal.infeasibility import diagnose
from engines.network.nodal.limits import Limits, Security
from engines.network.nodal.prices import Prices, choose_prices
from engines.network.nodal.program import Program, Simplex, Solution, uncertified
from engines.network.nodal.quadratic import solve_quadratic
from engines.network.nodal.ties import share_ties

__all__ = ["Cleared", "Columns", "Island"]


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
        self.simplex = Simplex()
        self.last: Solution | None = None

    @property
    def name(self) -> str:
        return self.formulation.name

    def clear_all(self) -> Answers:
        answers = Answers(self.formulation)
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
            values = share_ties(program, solution, columns.sheds, size_mw, columns.carries)
            if values is solution.values:
                break
            if not formulation.watch(period, flow_mw := formulation.flows(period, values)):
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
            program = replace(formulation.program(period), cost=sheds, slope=flat)
            if (solution := self.simplex.solve(program)) is None:
                raise uncertified("the limits are barely met")
            if not formulation.watch(period, formulation.flows(period, solution.values)):
                return float(solution.values @ sheds * self.volume_mw[period])

    def _cheapest(self, period: int) -> tuple[Program, Solution, Floats] | None:
        """Solve, watch the limits that the answer reaches, and repeat until none is new."""
        formulation = self.formulation
        while True:
            program = formulation.program(period)
            if (solution := self._solve(program)) is None:
                return None
            if not formulation.watch(period, flow_mw := formulation.flows(period, solution.values)):
                return program, solution, flow_mw

    def _solve(self, program: Program) -> Solution | None:
        if not program.slope.any():
            return self.simplex.solve(program)
        guess = self.last.with_rows(len(program.matrix)) if self.last else None
        self.last = solve_quadratic(program, guess)
        return self.last
