"""Profit and the room to each bound, for any number of candidates.

A candidate has two genes for each market: its price (or reach: see `takers`), and its log demand
slope. The prices come first.
"""

from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from engines.base.fields import Floats
from engines.conjectural.bilateral.prices import Buyers
from engines.conjectural.network.system import System
from engines.conjectural.network_bilateral.plateaus import Plateaus
from engines.conjectural.network_bilateral.prices import price_range
from engines.conjectural.network_bilateral.response import Sellers
from engines.conjectural.network_bilateral.schema import NetworkBilateralInput, NetworkBound
from engines.conjectural.search.problem import Problem

SIDES: tuple[Literal["low"], Literal["high"]] = "low", "high"
# The most numbers in one array, however large the population.
_BATCH = 500_000


class Trade(NamedTuple):
    """What follows from the genes. The first axis is the candidate."""

    price: Floats
    demand_slope: Floats
    sales_mw: Floats
    urge: Floats
    quantity_mw: Floats
    flow_mw: Floats
    # By market and retailer. Each retailer buys its appetite over the supply slope.
    appetites: Floats
    appetite: Floats

    def curves(self) -> dict[str, Floats]:
        """By the names of their bounds. Without trade any supply slope fits, and this one is 0."""
        sold = self.quantity_mw > 0
        return {
            "demand_intercept": self.price + self.demand_slope * self.quantity_mw,
            "demand_slope": self.demand_slope,
            "supply_intercept": self.price - self.appetite,
            "supply_slope": sold * self.appetite / np.maximum(self.quantity_mw, 1e-100),
        }


class Landscape:
    """The demand slopes are bounded by the box; `limits` are the rest."""

    def __init__(self, given: NetworkBilateralInput) -> None:
        self.given, self.bounds = given, given.bounds
        self.system = system = System(given, given.market_buses)
        system.require_outlets()
        buyers = [Buyers(market.retailers) for market in given.markets]
        low, high, taken_mw = np.array(
            [price_range(system, index, each, self.bounds) for index, each in enumerate(buyers)]
        ).T
        self._lay_out(buyers)
        # Markets that the bounds do not let stand idle.
        self._must_trade = high < np.maximum(self.dearest, self.bounds.demand_intercept[0])
        self.price_size = np.maximum(np.abs(self.dearest), 1.0)
        # Under the lowest cost only minimum outputs run, so those prices get a logarithmic scale.
        cheapest = np.where(system.reaches, system.delivered_cost, np.inf).min(axis=0)
        self._knee = np.clip(cheapest, low, high)
        self._span = np.maximum(high - self._knee, self.price_size / 10)
        low = self._knee - self._span * np.arcsinh((self._knee - low) / self._span)
        give = self._span / np.where(taken_mw > 0, taken_mw, 1.0)
        self.sellers = Sellers(system, give)
        flattest, steepest = np.log(self.bounds.demand_slope)[:, None] * np.ones(len(low))
        self.problem = Problem(
            np.append(low, flattest),
            np.append(high + give * taken_mw, steepest),
            self.evaluate,
            partial(self.evaluate, guided=True),
        )
        self.fixed_cost = sum(r.fixed_cost for market in given.markets for r in market.retailers)
        interior = system.reaches.any(axis=1) & (given.capacity_rule == "interior")
        self._held = np.flatnonzero(interior & (system.min_mw > 0)), np.flatnonzero(interior)

    def _lay_out(self, buyers: list[Buyers]) -> None:
        """The retailers, a row for each market. Short rows are padded with ones that never buy."""
        shape = len(buyers), max(len(each.markdown) for each in buyers)
        self.retail_price, self.markdown = np.zeros(shape), np.full(shape, np.inf)
        for index, each in enumerate(buyers):
            self.retail_price[index, : len(each.markdown)] = each.retail_price
            self.markdown[index, : len(each.markdown)] = each.markdown
        self.dearest = np.array([each.retail_price.max() for each in buyers])

    def trade(self, genes: Floats, *, clamp: bool = True) -> Trade:
        markets = len(self.dearest)
        slope = np.exp(genes[:, markets:])
        under = np.minimum(genes[:, :markets] - self._knee, 0.0) / self._span
        reaches = np.maximum(genes[:, :markets], self._knee) + self._span * np.sinh(under)
        price, sales_mw, urge = self.sellers.respond(reaches, slope, clamp=clamp)
        quantity_mw = sales_mw.sum(axis=1)
        flow_mw = self.system.flows(sales_mw.sum(axis=2), quantity_mw)
        appetites = np.maximum(self.retail_price - price[:, :, None], 0.0) / self.markdown
        return Trade(
            price, slope, sales_mw, urge, quantity_mw, flow_mw, appetites, appetites.sum(axis=2)
        )

    def profit(self, trade: Trade) -> Floats:
        """Retail takings less all costs and tariffs: what retailers pay plants cancels."""
        weighted = (trade.appetites * self.retail_price).sum(axis=2)
        retail = np.where(
            trade.appetite > 0, weighted / np.maximum(trade.appetite, 1e-100), self.dearest
        )
        costs = trade.sales_mw.reshape(len(retail), -1) @ self.system.delivered_cost.ravel()
        return np.asarray((retail * trade.quantity_mw).sum(axis=1) - costs - self.fixed_cost)

    def limits(self) -> list[NetworkBound]:
        """What each column of `slacks` is the room to."""
        given, system, found = self.given, self.system, []
        for end, side in enumerate(SIDES):
            for name in ("demand_intercept", "supply_intercept", "supply_slope"):
                value = getattr(self.bounds, name)[end]
                found += [
                    NetworkBound(name=name, side=side, value=value, bus=bus)
                    for bus in given.market_buses
                ]
            for line in system.limited:
                value, name = (2 * end - 1) * system.limit_mw[line], given.lines[line].name
                found.append(NetworkBound(name="capacity_mw", side=side, value=value, line=name))
            for plant in (given.plants[index] for index in self._held[end]):
                name = ("min_mw", "max_mw")[end]
                value = getattr(plant, name)
                found.append(NetworkBound(name=name, side=side, value=value, plant=plant.name))
        return found

    def slacks(self, trade: Trade, *, guided: bool = False) -> Floats:
        """Relative near zero, logarithmic far from it. For `guided`, see `plateaus`."""
        bounds, system, columns = self.bounds, self.system, []
        demand_intercept = trade.price + trade.demand_slope * trade.quantity_mw
        limit_mw, flow_mw = system.limit_mw[system.limited], trade.flow_mw[:, system.limited]
        takers = system.markup == 0
        # Multiplied out, so that they hold in a market without trade.
        spare = [trade.appetite - slope * trade.quantity_mw for slope in bounds.supply_slope]
        # Above every retail price nobody buys, not even the sliver that a flat supply would hide.
        spare[0] -= np.maximum(trade.price - self.dearest, 0.0) * trade.quantity_mw
        room = [sign * _beyond(flow_mw, -sign * limit_mw) for sign in (1, -1)]
        if guided:
            plateaus = Plateaus(system, trade.price, trade.demand_slope, trade.sales_mw)
            spare[1] += plateaus.outbid_by() * (self._must_trade & (trade.quantity_mw <= 0))
            stress = 1 + plateaus.rent_behind(flow_mw) / (self.price_size.max() / 10)
            room = [np.where(each < 0, each * stress, each) for each in room]
        for end, sign in enumerate((1, -1)):
            held = self._held[end]
            urge = np.where(takers, 0.0, (system.min_mw, system.max_mw)[end])[held]
            urge_size = np.where(takers[held], system.cost[held], urge)
            columns += [
                sign * _beyond(demand_intercept, bounds.demand_intercept[end]),
                sign * _beyond(trade.price - trade.appetite, bounds.supply_intercept[end]),
                sign * spare[end] / self.price_size,
                room[end],
                sign * (trade.urge[:, held] - urge) / np.maximum(np.abs(urge_size), 1.0),
            ]
        return np.asarray(np.arcsinh(np.concatenate(columns, axis=1)))

    def evaluate(self, genes: Floats, *, guided: bool = False) -> tuple[Floats, Floats]:
        width = self.system.reaches.size + self.markdown.size + len(self.system.limit_mw)
        size = max(_BATCH // width, 1)
        # Under `interior` limits are constraints, which are smoother without the clamp.
        clamp = self.given.capacity_rule == "clamp"
        trades = (self.trade(genes[i : i + size], clamp=clamp) for i in range(0, len(genes), size))
        judged = ((self.profit(t), self.slacks(t, guided=guided)) for t in trades)
        profits, slacks = zip(*judged, strict=True)
        return np.concatenate(profits), np.concatenate(slacks)


def _beyond(values: Floats, mark: Floats | float) -> Floats:
    return np.asarray((values - mark) / np.maximum(np.abs(mark), 1.0))
