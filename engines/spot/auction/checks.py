"""An auction's result held against its input, bidder by bidder and with no search."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from engines.base.fields import Floats
from engines.base.results import Check
from engines.spot.auction.bid_audit import FAR, AuditedBid
from engines.spot.auction.schema import AuctionBidderResult, AuctionInput, AuctionResult


def check(given: AuctionInput, result: AuctionResult) -> list[Check]:
    worst: dict[str, Check] = {}
    for found in _Audit(given, result).checks():
        if found.name not in worst or found.residual > worst[found.name].residual:
            worst[found.name] = found
    return list(worst.values())


def _never(name: str, wrong: ArrayLike) -> Check:
    return Check.of(name, np.count_nonzero(wrong))


def _same(name: str, stated: ArrayLike, due: ArrayLike, scale: ArrayLike) -> Check:
    """Null matches null and nothing else."""
    miss = np.where(np.isnan(stated) & np.isnan(due), 0, np.subtract(stated, due))
    return Check.of(name, miss, np.nan_to_num(scale))


def _figures(*values: float | None) -> Floats:
    return np.array(values, float)


class _Trader:
    """A bid beside what became of it."""

    def __init__(
        self, bid: AuditedBid, result: AuctionBidderResult, money: Sequence[float | None] | None
    ) -> None:
        self.bid, self.result, self.money = bid, result, np.array(money, float)
        self.mw, status = np.array(result.quantity_mw), np.array(result.status, object)
        self.dropped, self.held = status == "dropped", status == "held"
        self.free = ~(self.dropped | self.held)


class _Audit:
    def __init__(self, given: AuctionInput, result: AuctionResult) -> None:
        self.given, self.result, self.hours = given, result, given.period_hours
        self.price, self.volume_mw = _figures(*result.price), np.array(result.volume_mw)
        self.range = np.array([ends or [None, None] for ends in result.price_range], float).T
        self.demand_mw = np.array(given.demand_mw or [0.0] * given.periods)
        self.local_mw = np.minimum(self.demand_mw, given.local_generation_mw)
        self.unserved_mw = np.array(result.unserved_mw)
        self.served_mw = self.demand_mw - self.local_mw - self.unserved_mw
        self.size_mw = self.demand_mw + self.volume_mw
        self.short = self.unserved_mw > 0
        self.idle = (self.volume_mw == 0) & ~self.short
        self.cap = FAR if given.price_cap is None else given.price_cap
        self.floor = -FAR if given.price_floor is None else given.price_floor

    def checks(self) -> Iterator[Check]:
        yield from self._prices()
        yield from self._totals()
        if self.given.detail == "summary":
            return
        given, result, periods = self.given, self.result, len(self.price)
        sellers = [
            _Trader(AuditedBid(given, bidder, 1, periods), traded, traded.revenue_by_period)
            for bidder, traded in zip(given.suppliers, result.suppliers, strict=True)
        ]
        buyers = [
            _Trader(AuditedBid(given, bidder, -1, periods), traded, traded.payment_by_period)
            for bidder, traded in zip(given.buyers or [], result.buyers, strict=True)
        ]
        sold_mw, bought_mw = (sum(each.mw for each in side) for side in (sellers, buyers))
        yield Check.of("energy_balance", sold_mw - self.volume_mw, self.size_mw)
        yield Check.of("energy_balance", bought_mw + self.served_mw - self.volume_mw, self.size_mw)
        yield from self._equilibrium(sellers, buyers)
        stated = [each.revenue for each in result.suppliers] + [b.payment for b in result.buyers]
        for trader, total in zip([*sellers, *buyers], _figures(*stated), strict=True):
            yield from self._limits(trader)
            yield from self._payments(trader, total)

    def _prices(self) -> Iterator[Check]:
        price, (lowest, highest) = self.price, self.range
        known = ~np.isnan(price)
        held = any(supplier.periods_held for supplier in self.result.suppliers)
        outside = (price < self.floor) | (highest > self.cap) | (price > highest)
        yield _never("price_rules", outside | (known & self.idle))
        yield _never("price_rules", ~known & ~self.idle & ~self.short & (not held))
        yield _never("price_rules", self.short & (np.where(known, price, FAR) != self.cap))
        yield _same("price_rules", price, lowest, 1)

    def _totals(self) -> Iterator[Check]:
        result, size_mwh = self.result, self.hours * self.size_mw.sum()
        sold_mwh = sum(supplier.energy_mwh for supplier in result.suppliers)
        bought_mwh = sum(buyer.energy_mwh for buyer in result.buyers)
        taken_mwh = _figures(self.hours * self.served_mw.sum() + bought_mwh, sold_mwh)
        yield Check.of("energy_balance", taken_mwh - self.hours * self.volume_mw.sum(), size_mwh)
        yield Check.of("energy_balance", self.local_mw - result.local_generation_mw, self.size_mw)

        revenues = _figures(*(supplier.revenue for supplier in result.suppliers))
        payments = _figures(result.demand_payment, *(buyer.payment for buyer in result.buyers))
        revenue, payment = _figures(result.total_revenue, result.total_payment)
        local, kept = _figures(result.local_generation_payment, result.exchange_surplus)
        own_price = self.given.local_generation_price
        local_price = self.price if own_price is None else np.array(own_price)
        local_due = self.hours * np.where(self.local_mw > 0, self.local_mw * local_price, 0)
        # Payments of both signs cancel, so money is compared with all that changes hands.
        flows = revenues, payments, local_due, self.hours * self.price * self.size_mw
        turnover = np.nansum(np.abs(np.concatenate(flows)))
        yield _same("money_balance", revenue, revenues.sum(), turnover)
        yield _same("money_balance", payment, payments.sum(), turnover)
        yield _same("money_balance", local, local_due.sum(), turnover)
        if not np.isnan(payments[1:]).any():
            yield _same("money_balance", payment, revenue + local + kept, turnover)
        if self.given.pricing == "uniform":
            make_whole = sum(supplier.make_whole for supplier in result.suppliers)
            due = self.hours * np.nansum(self.price * self.volume_mw) + make_whole
            yield Check.of("payment_rule", np.nan_to_num(revenue - due), turnover)

    def _equilibrium(self, sellers: list[_Trader], buyers: list[_Trader]) -> Iterator[Check]:
        lowest = np.where(np.isnan(self.price), np.where(self.short, FAR, -FAR), self.price)
        highest = np.nan_to_num(self.range[1], nan=FAR)
        # With no trade, any trade that was missed shows between the best bids of the two sides.
        ask, bid = (self._best_price(side) for side in (sellers, buyers))
        lowest = np.where(self.idle, np.clip((ask - bid) / 2, self.floor, self.cap), lowest)
        most_mw = {1: np.zeros_like(lowest), -1: self.demand_mw - self.local_mw}
        pinned = self.idle | self.short | (lowest == self.floor)
        lower = lowest - 1e-6 * np.abs(lowest) - 1e-55
        for trader in (*sellers, *buyers):
            sign, active = trader.bid.sign, trader.free & ~self.idle
            for price in (highest, lowest):
                least, most = trader.bid.willing_mw(price)
                owed = least * (price != (self.floor if sign > 0 else self.cap))
                miss_mw = (trader.mw - np.clip(trader.mw, owed, most)) * active
                yield Check.of("bids_respected", miss_mw, self.size_mw)
            sure_mw = np.where(trader.bid.slope[0] > 0, least, most)
            most_mw[sign] = most_mw[sign] + np.where(trader.free, sure_mw, trader.mw)
            least, most = trader.bid.willing_mw(lower - 1e-6 * trader.bid.sloping_size())
            pinned |= active & ((trader.mw > most) if sign > 0 else (trader.mw < least))
        yield _never("lowest_price", ~pinned)
        missed_mw = np.maximum(np.minimum(most_mw[1], most_mw[-1]) - self.volume_mw, 0)
        yield Check.of("greatest_volume", missed_mw, self.size_mw)

    def _best_price(self, side: list[_Trader]) -> Floats:
        best = np.full(len(self.price), FAR)
        for trader in side:
            best = np.minimum(best, np.where(trader.free, trader.bid.best_price(), FAR))
        return best

    def _limits(self, trader: _Trader) -> Iterator[Check]:
        bid, mw = trader.bid, trader.mw
        allowed_mw = np.clip(mw, 0, bid.mw.sum(axis=0))
        if self.given.limits != "ignore":
            allowed_mw = np.clip(allowed_mw, bid.min_mw, bid.max_mw)
        miss_mw = np.minimum(np.abs(mw), np.abs(mw - allowed_mw))
        miss_mw = np.select([trader.dropped, trader.held], [mw, mw - bid.min_mw], miss_mw)
        yield Check.of("limits", miss_mw, self.size_mw)
        energy_mwh = trader.result.energy_mwh
        yield Check.of("energy_balance", self.hours * mw.sum() - energy_mwh, energy_mwh)

    def _payments(self, trader: _Trader, total: float) -> Iterator[Check]:
        bid, given = trader.bid, self.given
        worth = bid.worth(trader.mw)
        if given.pricing == "uniform":
            due = np.where(trader.mw > 0, trader.mw * self.price, 0)
            due = np.where(trader.held, np.fmax(due, worth), due)
        else:
            due = bid.worth(trader.mw, given.price_floor if bid.sign > 0 else given.price_cap)
        dearest = np.abs(bid.price).max(axis=0) + bid.slope[0] * trader.mw
        scale = self.hours * (np.abs(np.nan_to_num(due)) + dearest * trader.mw)
        yield _same("payment_rule", trader.money, self.hours * due, scale)
        surplus = bid.sign * (trader.money - self.hours * worth).sum()
        stated = _figures(total, trader.result.surplus)
        yield _same("money_balance", stated, _figures(trader.money.sum(), surplus), scale.sum())
