"""A pool result held against its input, with no sorting and none of the solver's rules."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from engines.base.fields import ROUNDING, Floats
from engines.base.results import Check
from engines.spot.pool.offers import Offers
from engines.spot.pool.schema import PoolDesignResult, PoolInput, PoolResult

# The name of a check, a miss, and the size that the miss is relative to.
Miss = tuple[str, ArrayLike, ArrayLike]

_BY_MERIT_ALONE = ("single_buyer", "pay_as_bid", "pool")


def check(given: PoolInput, result: PoolResult) -> list[Check]:
    found = defaultdict(list)
    for name, miss, scale in _Audit(given, result).misses():
        found[name].append(Check.of(name, miss, scale))
    return [max(checks, key=lambda check: check.residual) for checks in found.values()]


def _column(design: PoolDesignResult, field: str) -> Floats:
    return np.array([getattr(generator, field) for generator in design.generators], float)


def _known(series: list[float | None]) -> Floats:
    return np.asarray(np.nan_to_num(np.array(series, float)))


class _Audit:
    def __init__(self, given: PoolInput, result: PoolResult) -> None:
        self.given, self.result, self.offers = given, result, Offers.of(given)
        self.hours, self.day = given.period_hours, given.days(given.periods)
        self.demand_mw, self.lolp = self.offers.demand_mw, np.array(result.lolp)
        self.served_mw = np.minimum(self.demand_mw, self.offers.capacity_mw.sum(axis=1))
        self.short = self.served_mw < self.demand_mw * (1 - ROUNDING)
        first = result.designs[0]
        self.smp, self.purchase_price = _known(first.smp), _known(first.purchase_price)
        self.under_mw, self.marginal_mw, self.bid_cost = self._supply_at_smp()
        monthly = np.array([each.capacity_price_per_mw_month for each in given.generators])
        self.capacity_price = monthly / given.hours_per_month
        # Payments of both signs cancel, so money is compared with what could change hands.
        dearest = np.abs(self.offers.price).max(axis=1)
        price = dearest + np.abs(self.smp) + self.lolp * abs(given.voll)
        capacity = (self.offers.capacity_mw * np.abs(self.capacity_price)).sum(axis=1)
        self.turnover = self.hours * (price * self.served_mw + capacity)

    def _supply_at_smp(self) -> Floats:
        """The MW bid under the SMP, the MW bid at it, and the least cost of the load served."""
        supply = np.empty((3, self.given.periods))
        # In a shortage everything runs, even a bid above voll; at zero demand nothing does.
        limits = np.select([self.short, self.demand_mw == 0], [np.inf, -np.inf], self.smp)
        for span, part in self.offers.spans():
            limit = limits[span, None]
            under_mw = part.capacity_mw * (part.price < limit)
            supply[0, span] = under_mw.sum(axis=1)
            supply[1, span] = (part.capacity_mw * (part.price == limit)).sum(axis=1)
            supply[2, span] = (under_mw * part.price).sum(axis=1)
        supply[2] += (self.served_mw - supply[0]) * self.smp
        return supply

    def misses(self) -> Iterator[Miss]:
        yield from self._prices()
        for design in self.result.designs:
            yield from self._energy(design)
            yield from self._money(design)
            if self.given.detail == "full":
                yield from self._series(design)

    def _prices(self) -> Iterator[Miss]:
        first, voll = self.result.designs[0], self.given.voll
        unbid = (self.marginal_mw == 0) & (self.demand_mw > 0)
        wrong = np.where(self.short, self.smp != voll, unbid | (self.under_mw > self.demand_mw))
        yield "marginal_price", wrong.astype(float), 1
        missing_mw = np.maximum(self.served_mw - self.under_mw - self.marginal_mw, 0)
        yield "marginal_price", missing_mw, self.demand_mw
        for series in (first.smp, first.purchase_price):
            null = np.isnan(np.array(series, float))
            yield "marginal_price", np.count_nonzero(null != (self.demand_mw == 0)), 1
        for design in self.result.designs:
            yield "marginal_price", float(design.smp != first.smp), 1
            yield "purchase_price", float(design.purchase_price != first.purchase_price), 1
        lolp = np.clip(self.lolp, 0, 1) if self.given.lolp == "computed" else self.given.lolp
        expected = (self.smp + lolp * (voll - self.smp)) * (self.demand_mw > 0)
        yield "purchase_price", self.lolp - lolp, 1
        yield "purchase_price", self.purchase_price - expected, np.abs(self.smp) + lolp * abs(voll)

    def _energy(self, design: PoolDesignResult) -> Iterator[Miss]:
        energy_mwh, served_mwh = _column(design, "energy_mwh"), self.hours * self.served_mw.sum()
        unserved_mw = np.array(design.unserved_mw)
        yield "energy_balance", self.served_mw + unserved_mw - self.demand_mw, self.demand_mw
        yield "energy_balance", energy_mwh.sum() - served_mwh, served_mwh
        most_mwh = self.offers.capacity_mw.mean(axis=0) * self.given.periods * self.hours
        yield "capacity_limits", energy_mwh - np.clip(energy_mwh, 0, most_mwh), most_mwh

    def _money(self, design: PoolDesignResult) -> Iterator[Miss]:
        revenue, earned = np.array(design.revenue), _column(design, "revenue")
        parts = _column(design, "energy_payment") + _column(design, "capacity_payment")
        yield "money_balance", earned - parts, earned
        totals = np.array([revenue.sum(), earned.sum()])
        yield "money_balance", totals - design.total_revenue, self.turnover.sum()
        unpaid = np.bincount(self.day, revenue - _known(design.demand_payment))
        has_load = np.bincount(self.day, self.demand_mw) > 0
        yield "demand_payments", unpaid * has_load, np.bincount(self.day, np.abs(revenue))
        if design.name in _BY_MERIT_ALONE:
            due = self.purchase_price * self.served_mw if design.name == "pool" else self.bid_cost
            if design.name == "single_buyer":
                due = due + (self.offers.capacity_mw * self.capacity_price).sum(axis=1)
            yield "payment_rule", revenue - self.hours * due, self.turnover

    def _series(self, design: PoolDesignResult) -> Iterator[Miss]:
        output_mw, paid = _column(design, "dispatch_mw").T, _column(design, "revenue_by_period").T
        energy_mwh, capacity_mw = _column(design, "energy_mwh"), self.offers.capacity_mw
        yield "energy_balance", output_mw.sum(axis=1) - self.served_mw, self.served_mw
        yield "energy_balance", self.hours * output_mw.sum(axis=0) - energy_mwh, energy_mwh
        yield "capacity_limits", output_mw - np.clip(output_mw, 0, capacity_mw), capacity_mw
        yield "money_balance", paid.sum(axis=1) - design.revenue, np.abs(paid).sum(axis=1)
        yield "money_balance", paid.sum(axis=0) - _column(design, "revenue"), self.turnover.sum()
        if design.name in _BY_MERIT_ALONE:
            cost = (output_mw * self.offers.price).sum(axis=1)
            yield "merit_order", self.hours * (cost - self.bid_cost), self.turnover
