"""Profit and the room to each bound, for any number of (price position, log demand slope)."""

from typing import NamedTuple

import numpy as np

from engines.base.fields import Floats
from engines.conjectural.bilateral.prices import Buyers, PricePath
from engines.conjectural.bilateral.schema import ActiveBound, BilateralInput
from engines.conjectural.fleet import Fleet, cost_with_carbon, variable_cost
from engines.conjectural.search.problem import Problem

# Stand-ins for no supply and no appetite, whose ratio is a slope that no bound allows.
_NO_MW, _NO_APPETITE = 1e-140, 1e-100


class Trade(NamedTuple):
    """What follows from the genes. The last axis is the candidate."""

    price: Floats
    demand_slope: Floats
    stretch_mw: Floats
    quantity_mw: Floats
    appetites: Floats

    @property
    def demand_intercept(self) -> Floats:
        return self.price + self.demand_slope * self.quantity_mw

    @property
    def appetite(self) -> Floats:
        return np.asarray(np.maximum(self.appetites.sum(axis=0), _NO_APPETITE))

    @property
    def supply_slope(self) -> Floats:
        return self.appetite / np.maximum(self.quantity_mw, _NO_MW)


class Landscape:
    """The supply intercept and demand slope are bounded by the box; `limits` are the rest."""

    def __init__(self, given: BilateralInput, fleet: Fleet, buyers: Buyers) -> None:
        self.bounds, self.fleet, self.buyers = given.bounds, fleet, buyers
        self.path = PricePath(given, fleet, buyers)
        self.problem = Problem(
            np.array([self.path.positions[0], np.log(self.bounds.demand_slope[0])]),
            np.array([0.0, np.log(self.bounds.demand_slope[1])]),
            self.evaluate,
        )
        self.unavoidable_cost = sum(r.fixed_cost for r in given.retailers) + sum(
            r.fixed_cost + variable_cost(r, given.carbon_price, r.min_mw)
            for firm in given.firms
            for r in firm.resources
        )
        firm_limits = _firm_limits(given) if given.capacity_rule == "interior" else []
        self.limits = [
            *bounds_named(given, "demand_intercept", "supply_slope"),
            *(limit for limit, *_ in firm_limits),
        ]
        # Whether a steeper demand gives more room to each limit; it gives less to the others.
        self.eased_by_slope = np.array(
            [(limit.side == "low") == (limit.firm is None) for limit in self.limits]
        )
        rows = np.array([figures for _, *figures in firm_limits], float).reshape(-1, 3)
        self._limit_cost, self._limit_shaded_mw, self._limit_scale = rows.T[:, :, None]
        intercepts = np.array(self.bounds.demand_intercept)[:, None]
        self._intercepts, self._sides = intercepts, np.array([[1.0], [-1.0]])
        self._intercept_scale = self._sides / np.maximum(np.abs(intercepts), 1.0)
        self._log_supply_slopes = np.log(self.bounds.supply_slope)[:, None]
        # The price takers' stretches come first.
        self._takers = int((fleet.seller == 0).sum())
        widths_mw = fleet.width_mw[: self._takers]
        self._taken_before_mw = np.cumsum(np.append(0.0, widths_mw))[:-1, None]

    def trade(self, genes: Floats) -> Trade:
        fleet, takers = self.fleet, self._takers
        price, taken_mw = self.path.at(genes[:, 0])
        slope = np.exp(genes[:, 1])
        shading = fleet.markup[takers:, None] * slope
        margin = price - fleet.cost[takers:, None] - shading * fleet.from_mw[takers:, None]
        wanted_mw = margin / (fleet.cost_slope[takers:, None] + shading)
        if takers:
            wanted_mw = np.concatenate([taken_mw - self._taken_before_mw, wanted_mw])
        stretch_mw = np.minimum(np.maximum(wanted_mw, 0.0), fleet.width_mw[:, None])
        quantity_mw = fleet.must_run_mw + stretch_mw.sum(axis=0)
        return Trade(price, slope, stretch_mw, quantity_mw, self.buyers.appetites(price))

    def profit(self, trade: Trade) -> Floats:
        """Retail takings less all costs: what retailers pay firms cancels."""
        fleet, mw = self.fleet, trade.stretch_mw
        takings = (self.buyers.retail_price[:, None] * trade.appetites).sum(axis=0)
        cost = (mw * (fleet.cost[:, None] + fleet.cost_slope[:, None] / 2 * mw)).sum(axis=0)
        return np.asarray(
            takings / trade.appetite * trade.quantity_mw - cost - self.unavoidable_cost
        )

    def slacks(self, trade: Trade) -> Floats:
        """A column for each of `limits`: relative near zero, logarithmic far from it."""
        price_at_limit = self._limit_cost + self._limit_shaded_mw * trade.demand_slope
        rows = [
            np.arcsinh((trade.demand_intercept - self._intercepts) * self._intercept_scale),
            (np.log(trade.supply_slope) - self._log_supply_slopes) * self._sides,
            np.arcsinh((trade.price - price_at_limit) * self._limit_scale),
        ]
        return np.concatenate(rows).T

    def evaluate(self, genes: Floats) -> tuple[Floats, Floats]:
        trade = self.trade(genes)
        return self.profit(trade), self.slacks(trade)


def bounds_named(given: BilateralInput, *names: str) -> list[ActiveBound]:
    return [
        bound
        for name in names
        for bound in (
            ActiveBound(name=name, side="low", value=getattr(given.bounds, name)[0]),
            ActiveBound(name=name, side="high", value=getattr(given.bounds, name)[1]),
        )
    ]


def _firm_limits(given: BilateralInput) -> list[tuple[ActiveBound, float, float, float]]:
    """Each limit as the price that takes its firm there, which a price taker has too.

    That price is the marginal cost + slope × the shaded MW. Last comes the slack's signed scale.
    """
    found = []
    for firm in given.firms:
        (resource,) = firm.resources
        limits = []
        if resource.min_mw:
            limits.append(ActiveBound(name="min_mw", side="low", value=resource.min_mw))
        if resource.max_mw is not None:
            limits.append(ActiveBound(name="max_mw", side="high", value=resource.max_mw))
        for limit in limits:
            limit.firm, mw = firm.name, limit.value
            cost = cost_with_carbon(resource, given.carbon_price) + resource.cost_slope * mw
            sign = 1 if limit.side == "low" else -1
            found.append((limit, cost, (1 + firm.cv) * mw, sign / max(abs(cost), 1.0)))
    return found
