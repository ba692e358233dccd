"""The least-cost dispatch of one island, period after period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engines.base.errors import CheckFailedError, InfeasibleError
from engines.base.fields import ROUNDING, Floats
from engines.base.results import first_few
from engines.network.grid import Flags, Grid, Integers
from engines.network.nodal.limits import Limits
from engines.network.nodal.program import Program, Simplex, Solution, uncertified
from engines.network.nodal.quadratic import solve_quadratic
from engines.network.nodal.ties import Prices, choose_prices, share_ties

# A flow this many times what was injected means that reactances cancel.
_RESONANT = 1e7
_MOST_NAMED = 5
# In a tie, a greater size than this stands for no limit, and earns no greater share.
_UNLIMITED_MW = 1e6
# Rows are dense, so this bounds the memory that they take.
_MOST_FACTORS = 40_000_000


@dataclass(frozen=True)
class Columns:
    """What can move: the steps of generators, and shedding. Bounds have a row for each period."""

    bus: Integers
    sheds: Flags
    slope: Floats
    cost: Floats
    lower_mw: Floats
    upper_mw: Floats


@dataclass(frozen=True)
class Cleared:
    """One period. Duals are in money per MWh."""

    column_mw: Floats
    flow_mw: Floats
    prices: Prices


class Island:
    """`fixed_mw` is each bus's injection with every column at 0.

    Programs are in per unit of each period's `volume_mw`, and of a typical cost.
    """

    def __init__(
        self,
        grid: Grid,
        line_names: Sequence[str],
        secure: bool,
        columns: Columns,
        fixed_mw: Floats,
        volume_mw: Floats,
    ) -> None:
        self.grid, self.columns, self.fixed_mw, self.volume_mw = grid, columns, fixed_mw, volume_mw
        self.fixed_flow_mw = self._fixed_flows()
        self.limits = Limits(grid, line_names, secure)
        self.matrix = np.ones((1, len(columns.bus)))
        self.simplex = Simplex()
        self.last: Solution | None = None
        typical_mw = np.minimum(columns.upper_mw[0], volume_mw[0])
        costs = np.abs(columns.cost[0] + columns.slope * typical_mw)[~columns.sheds]
        typical = np.median(costs[costs > 0]) if costs.any() else 1.0
        # A power of two, so that a bid comes back as the very price that was given.
        self.cost_unit = float(np.ldexp(1.0, np.frexp(max(typical, 1e-6))[1]))

    @property
    def name(self) -> str:
        buses = sorted(self.grid.buses)
        named = first_few([repr(bus) for bus in buses], _MOST_NAMED)
        return f"the island of bus{'es' * (len(buses) > 1)} {named}"

    def _fixed_flows(self) -> Floats:
        if not len(self.grid.circuits):
            return np.zeros((len(self.fixed_mw), 0))
        probe = np.sqrt(np.arange(len(self.grid.buses)))[None]
        try:
            defined = np.abs(self.grid.added_flow(probe)).max() < _RESONANT * probe.sum()
        except RuntimeError:
            defined = False
        if not defined:
            raise InfeasibleError(
                f"In {self.name} the reactances around a loop cancel, so no flow is defined: "
                "check the negative ones"
            )
        return self.grid.power_flow(self.fixed_mw)[0]

    def clear(self, period: int) -> Cleared:
        """Solve, watch the limits that the answer reaches, and repeat until none is new."""
        while True:
            program = self._program(period)
            if (solution := self._solve(program)) is None:
                raise InfeasibleError(self._overloads(period))
            values, flow_mw = solution.values, self._flows(period, solution.values)
            if self._watch(period, flow_mw):
                continue
            size_mw = self.columns.upper_mw[period] - self.columns.lower_mw[period]
            size_mw = np.minimum(size_mw, max(_UNLIMITED_MW, self.volume_mw[period]))
            values = share_ties(program, solution, self.columns.sheds, size_mw)
            if values is solution.values:
                break
            if not self._watch(period, flow_mw := self._flows(period, values)):
                break
        prices = choose_prices(program, values, solution.duals)
        prices.duals[:] *= self.cost_unit
        return Cleared(self._without_rounding(period, values), flow_mw, prices)

    def least_shed_mw(self, period: int) -> float:
        """What would be shed if `voll` were above every other cost."""
        sheds, flat = self.columns.sheds.astype(float), np.zeros(len(self.columns.bus))
        while True:
            program = replace(self._program(period), cost=sheds, slope=flat)
            if (solution := self.simplex.solve(program)) is None:
                raise uncertified("the limits are barely met")
            if not self._watch(period, self._flows(period, solution.values)):
                return float(solution.values @ sheds * self.volume_mw[period])

    def _without_rounding(self, period: int, values: Floats) -> Floats:
        lower_mw, upper_mw = self.columns.lower_mw[period], self.columns.upper_mw[period]
        column_mw: Floats = values * self.volume_mw[period]
        nearest_mw = np.where(column_mw - lower_mw <= upper_mw - column_mw, lower_mw, upper_mw)
        gaps_mw = np.abs(column_mw - nearest_mw)
        near = gaps_mw <= ROUNDING * self.volume_mw[period]
        # Many small real amounts, as in a slight shortage that every bus shares, are no rounding.
        if gaps_mw[near].sum() > 2 * ROUNDING * self.volume_mw[period]:
            return np.asarray(np.clip(column_mw, lower_mw, upper_mw))
        return np.where(near, nearest_mw, column_mw)

    def _program(self, period: int) -> Program:
        columns, limits, unit_mw = self.columns, self.limits, self.volume_mw[period]
        needed_mw = self._needed_mw(period)
        loading_mw = limits.loading_mw(self.fixed_flow_mw[period])
        capacity_mw = limits.capacity_mw[limits.line]
        slope = columns.slope * (unit_mw / self.cost_unit)
        # A vast capacity, given to mean no limit, is cut to more than the island could ever take.
        ample_mw = 2 * (needed_mw - columns.lower_mw[period].sum() + unit_mw)
        return Program(
            columns.cost[period] / self.cost_unit,
            np.where(slope > ROUNDING, slope, 0),
            columns.lower_mw[period] / unit_mw,
            np.minimum(columns.upper_mw[period], ample_mw) / unit_mw,
            self.matrix,
            np.concatenate([[needed_mw], -capacity_mw - loading_mw]) / unit_mw,
            np.concatenate([[needed_mw], capacity_mw - loading_mw]) / unit_mw,
        )

    def _needed_mw(self, period: int) -> float:
        """What the columns must add up to."""
        needed_mw = -self.fixed_mw[period].sum()
        least_mw = self.columns.lower_mw[period].sum()
        most_mw = self.columns.upper_mw[period].sum()
        if (miss_mw := max(least_mw - needed_mw, needed_mw - most_mw)) > (
            ROUNDING * self.volume_mw[period]
        ):
            cause = (
                "minimum outputs and negative loads exceed the demand"
                if needed_mw < least_mw
                else "even with all load shed, generators that must consume exceed the supply"
            )
            raise InfeasibleError(f"in {self.name}, {cause} by {miss_mw:.6g} MW")
        return float(min(max(needed_mw, least_mw), most_mw))

    def _solve(self, program: Program) -> Solution | None:
        if not program.slope.any():
            return self.simplex.solve(program)
        if guess := self.last:
            new_rows = np.zeros(len(program.matrix) - len(guess.duals))
            guess = Solution(guess.values, np.append(guess.duals, new_rows))
        self.last = solve_quadratic(program, guess)
        return self.last

    def _flows(self, period: int, values: Floats) -> Floats:
        added = np.bincount(self.columns.bus, values, len(self.grid.buses))
        added_mw = self.grid.added_flow(added[None] * self.volume_mw[period])[0]
        return np.asarray(self.fixed_flow_mw[period] + added_mw)

    def _watch(self, period: int, flow_mw: Floats) -> bool:
        if grown := self.limits.watch_reached(flow_mw, ROUNDING * self.volume_mw[period]):
            if (
                self.limits.factors.size + len(self.limits.line) * self.matrix.shape[1]
                > _MOST_FACTORS
            ):
                raise CheckFailedError(
                    f"In {self.name}, {len(self.limits.line):,} limits are reached, which is too "
                    "many for a network of this size: remove those that need not be enforced"
                )
            self.matrix = np.vstack([self.matrix[0], self.limits.factors[:, self.columns.bus]])
        return grown

    def _overloads(self, period: int) -> str:
        """Name the limits that the dispatch of least total overload still breaks."""
        width = len(self.columns.bus)
        while True:
            if (nearest := Simplex().solve(_elastic(self._program(period)))) is None:
                raise uncertified("no dispatch balances")
            if not self._watch(period, self._flows(period, nearest.values[:width])):
                break
        over_mw = nearest.values[width:].reshape(2, -1).sum(axis=0) * self.volume_mw[period]
        over_mw *= self.limits.in_service()
        if not (broken := np.count_nonzero(over_mw > 1e-13 * self.volume_mw[period])):
            raise uncertified("the limits are barely met")
        worst = np.argsort(-over_mw, kind="stable")[: min(int(broken), _MOST_NAMED)]
        named = "; ".join(f"{self.limits.describe(row)} by {over_mw[row]:.6g} MW" for row in worst)
        more = f"; and {broken - len(worst)} more" if broken > len(worst) else ""
        return (
            "no dispatch keeps within the limits, whatever load is shed. "
            f"The nearest overloads {named}{more}"
        )


def _elastic(program: Program) -> Program:
    """The program in which limits may be broken, and nothing else has a cost."""
    give = np.eye(len(program.matrix))[:, 1:]
    count, width = 2 * give.shape[1], len(program.cost)
    return Program(
        np.append(np.zeros(width), np.ones(count)),
        np.zeros(width + count),
        np.append(program.lower, np.zeros(count)),
        np.append(program.upper, np.full(count, np.inf)),
        np.hstack([program.matrix, give, -give]),
        program.row_lower,
        program.row_upper,
    )
