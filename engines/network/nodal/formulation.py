"""Each period as a dense program: a row for each island's balance, then one for each limit."""

import numpy as np

from engines.base.errors import CheckFailedError, InfeasibleError
from engines.base.fields import ROUNDING, Floats
from engines.base.results import first_few
from engines.network.grid import Flags, Grid, Integers
from engines.network.nodal.columns import Columns
from engines.network.nodal.limits import Limits
from engines.network.nodal.outages import in_batches
from engines.network.nodal.program import Program

# A flow this many times what was injected means that reactances cancel.
_RESONANT = 1e7
# In a tie, a greater size than this stands for no limit, and earns no greater share.
_UNLIMITED_MW = 1e6
# Rows are dense, so this bounds the memory that they take.
_MOST_FACTORS = 40_000_000
_NEGLIGIBLE_FACTOR = 1e-12
# Fewer than this are handled more quickly as a dense array.
_FEW_WEIGHTS = 100_000
# A link may circulate power to relieve a line, so it has use for more than is ever traded.
_AMPLE_LINK = 100

# One period, or several. With several, what varies has a row for each.
Periods = int | Integers


def island_name(buses: list[str], islands: int = 1) -> str:
    named = first_few([repr(bus) for bus in sorted(buses)])
    kind = "linked islands" if islands > 1 else "island"
    return f"the {kind} of bus{'es' * (len(buses) > 1)} {named}"


def require_defined_flows(grid: Grid) -> None:
    probe = np.sqrt(np.arange(len(grid.buses)))[None]
    try:
        defined = np.abs(grid.added_flow(probe)).max(initial=-1) < _RESONANT * probe.sum()
    except RuntimeError:
        defined = False
    if not defined:
        raise InfeasibleError(
            f"In {island_name([*grid.buses], len(grid.references))} the reactances around a loop "
            "cancel, so no flow is defined: check the negative ones"
        )


class Formulation:
    """`fixed_mw` is each bus's injection with every column at 0.

    Programs are in per unit of each period's `volume_mw`, and of a typical cost.
    """

    def __init__(
        self, limits: Limits, columns: Columns, fixed_mw: Floats, volume_mw: Floats
    ) -> None:
        self.grid = grid = limits.grid
        self.limits, self.columns = limits, columns
        self.fixed_mw, self.volume_mw = fixed_mw, volume_mw
        self.fixed_flow_mw = np.zeros((len(fixed_mw), 0))
        if len(grid.circuits):
            self.fixed_flow_mw = grid.power_flow(fixed_mw)[0]
        self.injections = columns.injections(grid)
        island = grid.island if columns.links else np.zeros(len(grid.buses), np.intp)
        self.members = 1.0 * (island == np.arange(island.max() + 1)[:, None])
        self.balances = len(self.members)
        self._matrix = columns.worth(self.members)
        typical_mw = np.minimum(columns.upper_mw[0], volume_mw[0])
        costs = np.abs(columns.cost[0] + columns.slope * typical_mw)[~columns.sheds]
        typical = np.median(costs[costs > 0]) if costs.any() else 1.0
        # A power of two, so that a bid comes back as the very price that was given.
        self.cost_unit = float(np.ldexp(1.0, np.frexp(max(typical, 1e-6))[1]))
        self._balance()

    def _balance(self) -> None:
        """Find what the columns must add up to on each island, and whether they can in all."""
        columns, carries = self.columns, self.columns.carries
        self.needed_mw = -self.fixed_mw @ self.members.T
        needed_mw, least_mw = self.needed_mw.sum(axis=1), columns.lower_mw.sum(axis=1)
        possible_mw = np.clip(needed_mw, least_mw, columns.upper_mw[:, ~carries].sum(axis=1))
        # Negative for a shortage.
        self.surplus_mw = possible_mw - needed_mw
        self.unbalanced: Flags = np.abs(self.surplus_mw) > ROUNDING * self.volume_mw
        if self.balances == 1:
            self.needed_mw = possible_mw[:, None]
        # A vast capacity, given to mean no limit, is cut to more than could ever be taken.
        ample_mw = 2 * (possible_mw - least_mw + self.volume_mw)[:, None]
        self.upper_mw = np.minimum(columns.upper_mw, ample_mw * np.where(carries, _AMPLE_LINK, 1))

    @property
    def name(self) -> str:
        return island_name([*self.grid.buses], self.balances)

    @property
    def matrix(self) -> Floats:
        """The rows of limits are worked out when they are first needed."""
        known, height = len(self._matrix), self.balances + len(self.limits.line)
        if known < height:
            if height * len(self.columns.bus) > _MOST_FACTORS:
                raise CheckFailedError(
                    f"In {self.name}, {len(self.limits.line):,} limits are reached, which is too "
                    "many for a network of this size: remove those that need not be enforced"
                )
            matrix, weights = np.empty((height, len(self.columns.bus))), self.limits.weights()
            matrix[:known] = self._matrix
            if height * len(self.grid.circuits) < _FEW_WEIGHTS:
                weights = weights.toarray()
            for rows in in_batches(np.arange(known, height), len(self.grid.buses)):
                factors = self.columns.worth(self.grid.factors(weights[rows - self.balances]))
                matrix[rows] = np.where(np.abs(factors) > _NEGLIGIBLE_FACTOR, factors, 0)
            self._matrix = matrix
        return self._matrix

    def keep(self, kept: Flags) -> None:
        """Stop watching the other limits."""
        self.limits.keep(kept)
        rows = np.append(np.ones(self.balances, bool), kept)
        self._matrix = self._matrix[rows[: len(self._matrix)]]

    def unlimited(self, periods: Periods) -> Program:
        """The program of the balances alone."""
        return self._program(periods, self._matrix[: self.balances], [], [])

    def program(self, periods: Periods) -> Program:
        rating_mw = self.limits.rating_mw
        loading_mw = self.limits.loading_mw(self.fixed_flow_mw[periods])
        return self._program(
            periods, self.matrix, [-rating_mw - loading_mw], [rating_mw - loading_mw]
        )

    def _program(
        self, periods: Periods, matrix: Floats, floor_mw: list[Floats], ceiling_mw: list[Floats]
    ) -> Program:
        columns, unit_mw = self.columns, self.volume_mw[periods, None]
        slope = columns.slope * (unit_mw / self.cost_unit)
        return Program(
            columns.cost[periods] / self.cost_unit,
            np.where(slope > ROUNDING, slope, 0),
            columns.lower_mw[periods] / unit_mw,
            self.upper_mw[periods] / unit_mw,
            matrix,
            np.concatenate([self.needed_mw[periods], *floor_mw], axis=-1) / unit_mw,
            np.concatenate([self.needed_mw[periods], *ceiling_mw], axis=-1) / unit_mw,
        )

    def size_mw(self, periods: Periods) -> Floats:
        """What earns each column its share in a tie."""
        size_mw = self.columns.upper_mw[periods] - self.columns.lower_mw[periods]
        return np.minimum(size_mw, np.maximum(_UNLIMITED_MW, self.volume_mw[periods, None]))

    def flows(self, periods: Periods, values: Floats) -> Floats:
        added_mw = (self.injections @ (values * self.volume_mw[periods, None]).T).T
        fixed_mw = self.fixed_flow_mw[periods]
        return fixed_mw + self.grid.added_flow(np.atleast_2d(added_mw)).reshape(fixed_mw.shape)

    def watch(self, period: int, flow_mw: Floats, most: int | None = None) -> bool:
        return self.limits.watch_reached(flow_mw, ROUNDING * self.volume_mw[period], most)

    def without_rounding(self, periods: Periods, values: Floats) -> Floats:
        """In MW, and at a bound if within rounding of it."""
        lower_mw, upper_mw = self.columns.lower_mw[periods], self.columns.upper_mw[periods]
        unit_mw = self.volume_mw[periods, None]
        column_mw = np.clip(values * unit_mw, lower_mw, upper_mw)
        nearest_mw = np.where(column_mw - lower_mw <= upper_mw - column_mw, lower_mw, upper_mw)
        gaps_mw = np.abs(column_mw - nearest_mw)
        near = gaps_mw <= ROUNDING * unit_mw
        # Many small real amounts, as in a slight shortage that every bus shares, are no rounding.
        near &= np.sum(gaps_mw, axis=-1, where=near, keepdims=True) <= 2 * ROUNDING * unit_mw
        return np.where(near, nearest_mw, column_mw)
