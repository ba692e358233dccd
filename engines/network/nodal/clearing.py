"""Clear a market's islands one by one, or together where links join them, and gather the series."""

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import ROUNDING
from engines.network.grid import Flags
from engines.network.nodal.answers import Answers
from engines.network.nodal.causes import explain
from engines.network.nodal.columns import Columns
from engines.network.nodal.infeasibility import NoDispatchError
from engines.network.nodal.island import Island
from engines.network.nodal.limits import INTACT
from engines.network.nodal.market import Market
from engines.network.nodal.members import Guard, Members, parts_of
from engines.network.nodal.outcome import SECURITY_ROW, Series
from engines.network.nodal.schema import NodalInput

# Two solutions that differ by less than this share of the island's demand are the same.
_SOLVER_ROUNDING = 10 * ROUNDING
_MOST_FAILURES = 5


class Clearing:
    """`series` holds the answer once `run` has returned."""

    def __init__(self, given: NodalInput, market: Market) -> None:
        self.given, self.market = given, market
        grid, steps, links = market.grid, market.steps, market.links
        # Steps are counted from the output nearest 0, so that far limits cost no precision.
        self.rest_mw = np.clip(0, market.min_mw, market.max_mw)
        self.step_rest_mw = steps.covered_mw(self.rest_mw)
        self.lower_mw = steps.covered_mw(market.min_mw) - self.step_rest_mw
        self.upper_mw = steps.covered_mw(market.max_mw) - self.step_rest_mw
        self.step_bus = market.generator_bus[steps.generator]
        self.fixed_mw = grid.by_bus(self.rest_mw, market.generator_bus) - market.net_load_mw
        self.step_mw = np.zeros_like(self.lower_mw)
        self.series = Series.blank(market)
        if len(links.to_bus):
            self.series.link_flow_mw[:] = np.clip(0, links.lower_mw, links.upper_mw)
            self.fixed_mw += links.injection_mw(grid, self.series.link_flow_mw)
        self.guard = Guard(given, market) if given.security == "n-1" else None
        self.binding = [np.zeros(0, SECURITY_ROW)]
        self.price_was_chosen = np.zeros(len(market.periods), bool)
        # The generators with an offer above `voll` left idle while load was shed for its sake.
        self.priced_out = np.zeros(len(market.generator_bus), bool)

    def run(self) -> Series:
        market, failures = self.market, []
        can_move = np.asarray((self.lower_mw < self.upper_mw).any(axis=0))
        for members in parts_of(market, can_move, np.asarray(self.fixed_mw.any(axis=0))):
            try:
                self._clear(members)
            except NoDispatchError as error:
                failures.append((error.period, explain(self.given, market, members.buses, error)))
                if len(failures) == _MOST_FAILURES:
                    break
        if failures:
            raise InfeasibleError(". ".join(message for _, message in sorted(failures)))
        dispatch_mw = self.series.dispatch_mw
        dispatch_mw += self.rest_mw
        np.add.at(dispatch_mw.T, market.steps.generator, self.step_mw.T)
        np.clip(dispatch_mw, market.min_mw, market.max_mw, out=dispatch_mw)
        return self.series.model_copy(update={"security": np.sort(np.concatenate(self.binding))})

    def _columns(self, members: Members) -> Columns:
        market, steps, buses, links = self.market, members.steps, members.buses, members.links
        demand_mw, slope = market.demand_mw[:, members.shedding_buses], market.steps.slope[steps]
        cost = market.steps.price[steps] + slope * self.step_rest_mw[:, steps]
        starts, ends = market.links.from_bus[links], market.links.to_bus[links]
        room_mw = demand_mw[:, :0]
        if len(links):
            rest_mw = self.series.link_flow_mw[:, links]
            forward_mw = market.links.upper_mw[:, links] - rest_mw
            room_mw = np.hstack([forward_mw, rest_mw - market.links.lower_mw[:, links]])
        others_mw = np.hstack([demand_mw, room_mw])
        at = np.concatenate([self.step_bus[steps], members.shedding_buses, ends, starts])
        return Columns(
            bus=np.searchsorted(buses, at),
            sheds=np.repeat([False, True, False], [len(steps), demand_mw.shape[1], 2 * len(links)]),
            slope=np.append(slope, np.zeros(others_mw.shape[1])),
            cost=np.hstack([cost, np.full(demand_mw.shape, self.given.voll), 0 * room_mw]),
            lower_mw=np.hstack([self.lower_mw[:, steps], np.zeros_like(others_mw)]),
            upper_mw=np.hstack([self.upper_mw[:, steps], others_mw]),
            source_bus=np.searchsorted(buses, np.append(starts, ends)),
        )

    def _island(self, members: Members) -> Island:
        grid, buses, columns = self.market.grid, members.buses, self._columns(members)
        fixed_mw, demand_mw = self.fixed_mw[:, buses], columns.upper_mw[:, columns.sheds]
        volume_mw = np.maximum(demand_mw.sum(axis=1), np.abs(fixed_mw).sum(axis=1) / 2)
        # Generators that consume are demand too, as far as others can supply them.
        supply_mw = columns.upper_mw[:, ~columns.carries].sum(axis=1)
        traded_mw = np.minimum(-columns.lower_mw.sum(axis=1), supply_mw)
        volume_mw = np.maximum(volume_mw, np.minimum(traded_mw, 100.0))
        return Island(
            grid if len(buses) == len(grid.buses) else grid.part(buses, members.lines),
            [self.given.system.lines[line].name for line in members.lines.tolist()],
            self.guard is not None,
            columns,
            fixed_mw,
            np.where(volume_mw > 0, volume_mw, 1.0),
            self.guard.over(members.lines) if self.guard else None,
        )

    def _clear(self, members: Members) -> None:
        island, series = self._island(members), self.series
        answers, columns, links = island.clear_all(), island.columns, members.links
        self.step_mw[:, members.steps] = answers.column_mw[:, : len(members.steps)]
        series.unserved_mw[:, members.shedding_buses] = answers.column_mw[:, columns.sheds]
        series.flow_mw[:, members.lines] = answers.flow_mw
        if len(links):
            forward_mw, back_mw = np.hsplit(answers.column_mw[:, columns.carries], 2)
            bounds = self.market.links.lower_mw[:, links], self.market.links.upper_mw[:, links]
            flow_mw = series.link_flow_mw[:, links] + forward_mw - back_mw
            series.link_flow_mw[:, links] = np.clip(flow_mw, *bounds)
        priced = self._has_price(members, answers)
        self.price_was_chosen |= priced & answers.chosen
        self._record_prices(members, answers, priced)
        self._record_shadow_prices(members, answers, priced)
        self._find_priced_out(members, island)

    def _has_price(self, members: Members, answers: Answers) -> Flags:
        """There is none if nothing can move, or if nothing is traded and no bid is marginal."""
        trades = (
            self.market.demand_mw[:, members.buses].any(axis=1)
            | self.fixed_mw[:, members.buses].any(axis=1)
            | (np.abs(answers.column_mw).max(axis=1) > ROUNDING)
        )
        return np.asarray(answers.has_margin | (trades & ~np.isnan(answers.reference_price[:, 0])))

    def _record_prices(self, members: Members, answers: Answers, priced: Flags) -> None:
        inside, spread = answers.formulation.members, answers.spread()
        island, demand_mw = inside.argmax(axis=0), self.market.demand_mw[:, members.buses]
        weights = np.where((demand_mw @ inside.T)[:, island] > 0, demand_mw, 1.0)
        mean = (spread * weights) @ inside.T / (weights @ inside.T)
        level = np.where(priced[:, None], answers.reference_price, np.nan)
        self.series.price[:, members.buses] = level[:, island] + spread
        self.series.energy_price[:, members.buses] = (level + mean)[:, island]

    def _record_shadow_prices(self, members: Members, answers: Answers, priced: Flags) -> None:
        binding = answers.binding()[priced[answers.binding()["period"]]]
        intact, after = binding[binding["outage"] == INTACT], binding[binding["outage"] != INTACT]
        at = intact["period"], members.lines[intact["line"]]
        self.series.shadow_price[at] = intact["shadow_price"]
        if self.guard is None or not len(after):
            return
        row, line, outage = after["period"], after["line"], after["outage"]
        names, flow_mw = answers.formulation.limits.names, answers.flow_mw
        left = 1 - (line == outage) / answers.formulation.grid.circuits[line]
        lost_mw = flow_mw[row, np.minimum(outage, len(members.lines) - 1)]
        rows = np.zeros(len(after), SECURITY_ROW)
        rows["period"], rows["line"] = self.market.periods.start + row, members.lines[line]
        # The last name may be that of a loss on another island.
        rows["outage"] = np.append(members.lines, self.guard.names.index(names[-1]))[outage]
        rows["flow_mw"] = (flow_mw[row, line] + after["share"] * lost_mw) * left
        rows["shadow_price"] = after["shadow_price"] / left
        self.binding.append(rows)

    def _find_priced_out(self, members: Members, island: Island) -> None:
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
