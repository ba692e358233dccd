"""Clear a market's islands one by one, and gather what they give."""

from dataclasses import dataclass

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import ROUNDING, Floats
from engines.network.grid import Integers
from engines.network.nodal.island import Cleared, Columns, Island
from engines.network.nodal.limits import INTACT
from engines.network.nodal.market import Market
from engines.network.nodal.outcome import SECURITY_ROW, Series
from engines.network.nodal.schema import NodalInput

# Two solutions that differ by less than this share of the island's demand are the same.
_SOLVER_ROUNDING = 10 * ROUNDING


@dataclass(frozen=True)
class _Members:
    """Where an island's things stand in the whole market."""

    buses: Integers
    lines: Integers
    steps: Integers
    shedding_buses: Integers


class Clearing:
    """`series` holds the answer once `run` has returned."""

    def __init__(self, given: NodalInput, market: Market) -> None:
        self.given, self.market = given, market
        grid, steps = market.grid, market.steps
        # Steps are counted from the output nearest 0, so that far limits cost no precision.
        self.rest_mw = np.clip(0, market.min_mw, market.max_mw)
        self.step_rest_mw = steps.covered_mw(self.rest_mw)
        self.lower_mw = steps.covered_mw(market.min_mw) - self.step_rest_mw
        self.upper_mw = steps.covered_mw(market.max_mw) - self.step_rest_mw
        self.step_bus = market.generator_bus[steps.generator]
        self.fixed_mw = grid.by_bus(self.rest_mw, market.generator_bus) - market.net_load_mw
        self.step_mw = np.zeros_like(self.lower_mw)
        self.series = Series.blank(market)
        self.binding: list[tuple[int, int, int, float, float]] = []
        self.price_was_chosen = np.zeros(len(market.periods), bool)
        # The generators with an offer above `voll` left idle while load was shed for its sake.
        self.priced_out = np.zeros(len(market.generator_bus), bool)

    def run(self) -> Series:
        market, island = self.market, self.market.grid.island
        can_move = (self.lower_mw < self.upper_mw).any(axis=0)
        has_demand = market.demand_mw.max(axis=0) > 0
        line_island, step_island = island[market.grid.from_bus], island[self.step_bus]
        live = [line_island, step_island, island[has_demand | self.fixed_mw.any(axis=0)]]
        for number in np.unique(np.concatenate(live)):
            buses = np.flatnonzero(island == number)
            members = _Members(
                buses,
                np.flatnonzero(line_island == number),
                np.flatnonzero((step_island == number) & can_move),
                # A program needs a column, even one of no size.
                buses[has_demand[buses]] if has_demand[buses].any() else buses[:1],
            )
            self._clear(members)
        dispatch_mw = self.series.dispatch_mw
        dispatch_mw += self.rest_mw
        np.add.at(dispatch_mw.T, market.steps.generator, self.step_mw.T)
        np.clip(dispatch_mw, market.min_mw, market.max_mw, out=dispatch_mw)
        security = np.array(sorted(self.binding), SECURITY_ROW)
        return self.series.model_copy(update={"security": security})

    def _island(self, members: _Members) -> Island:
        market, steps, buses = self.market, members.steps, members.buses
        demand_mw, slope = market.demand_mw[:, members.shedding_buses], market.steps.slope[steps]
        cost = market.steps.price[steps] + slope * self.step_rest_mw[:, steps]
        columns = Columns(
            bus=np.searchsorted(buses, np.append(self.step_bus[steps], members.shedding_buses)),
            sheds=np.repeat([False, True], [len(steps), demand_mw.shape[1]]),
            slope=np.append(slope, np.zeros(demand_mw.shape[1])),
            cost=np.hstack([cost, np.full(demand_mw.shape, self.given.voll)]),
            lower_mw=np.hstack([self.lower_mw[:, steps], np.zeros_like(demand_mw)]),
            upper_mw=np.hstack([self.upper_mw[:, steps], demand_mw]),
        )
        grid, fixed_mw = market.grid, self.fixed_mw[:, buses]
        volume_mw = np.maximum(demand_mw.sum(axis=1), np.abs(fixed_mw).sum(axis=1) / 2)
        # Generators that consume are demand too, as far as others can supply them.
        traded_mw = np.minimum(-columns.lower_mw.sum(axis=1), columns.upper_mw.sum(axis=1))
        volume_mw = np.maximum(volume_mw, np.minimum(traded_mw, 100.0))
        return Island(
            grid if len(buses) == len(grid.buses) else grid.part(buses, members.lines),
            [self.given.system.lines[line].name for line in members.lines.tolist()],
            self.given.security == "n-1",
            columns,
            fixed_mw,
            np.where(volume_mw > 0, volume_mw, 1.0),
        )

    def _clear(self, members: _Members) -> None:
        island = self._island(members)
        for row, period in enumerate(self.market.periods):
            try:
                cleared = island.clear(row)
            except InfeasibleError as error:
                raise InfeasibleError(f"In period {period + 1}, {error}") from None
            self.step_mw[row, members.steps] = cleared.column_mw[: len(members.steps)]
            shed_mw = cleared.column_mw[len(members.steps) :]
            self.series.unserved_mw[row, members.shedding_buses] = shed_mw
            self.series.flow_mw[row, members.lines] = cleared.flow_mw
            if self._has_price(row, members, cleared):
                self._record_prices(row, members, island, cleared)
        self._find_priced_out(members, island)

    def _find_priced_out(self, members: _Members, island: Island) -> None:
        """A dear offer counts only if more load could be served: a line may hold it back."""
        steps, columns = members.steps, island.columns
        shed_mw = self.series.unserved_mw[:, members.shedding_buses].sum(axis=1)
        rounding_mw = _SOLVER_ROUNDING * island.volume_mw
        for row in np.flatnonzero(shed_mw > rounding_mw).tolist():
            top = (columns.cost[row] + columns.slope * columns.upper_mw[row])[: len(steps)]
            idle = self.upper_mw[row, steps] - self.step_mw[row, steps] > rounding_mw[row]
            owners = self.market.steps.generator[steps[idle & (top > self.given.voll)]]
            if self.priced_out[owners].all():
                continue
            if island.least_shed_mw(row) < shed_mw[row] - rounding_mw[row]:
                self.priced_out[owners] = True

    def _has_price(self, row: int, members: _Members, cleared: Cleared) -> bool:
        """There is none if nothing can move, or if nothing is traded and no bid is marginal."""
        if cleared.prices.has_margin:
            return True
        trades = (
            self.market.demand_mw[row, members.buses].any()
            or self.fixed_mw[row, members.buses].any()
            or np.abs(cleared.column_mw).max() > ROUNDING
        )
        return bool(trades) and not np.isnan(cleared.prices.duals[0])

    def _record_prices(self, row: int, members: _Members, island: Island, cleared: Cleared) -> None:
        limits, series, duals = island.limits, self.series, cleared.prices.duals
        spread: Floats = duals[1:] @ limits.factors
        demand_mw = self.market.demand_mw[row, members.buses]
        mean = spread @ demand_mw / demand_mw.sum() if demand_mw.any() else spread.mean()
        series.price[row, members.buses] = duals[0] + spread
        series.energy_price[row, members.buses] = duals[0] + mean
        self.price_was_chosen[row] |= cleared.prices.chosen
        for limit in np.flatnonzero(duals[1:]).tolist():
            line, shadow_price = members.lines[limits.line[limit]], -duals[1 + limit]
            if limits.outage[limit] == INTACT:
                series.shadow_price[row, line] = shadow_price
                continue
            left, outage = limits.in_service()[limit], members.lines[limits.outage[limit]]
            after_mw = limits.loading_mw(cleared.flow_mw)[limit] * left
            period = self.market.periods[row]
            self.binding.append((period, line, outage, after_mw, shadow_price / left))
