"""An auction's result held against its input, bidder by bidder and with no search."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from engines.base.fields import Floats
from engines.base.results import Check
from engines.spot.auction.bid_audit import FAR
from engines.spot.auction.schema import AuctionInput, AuctionResult
from engines.spot.auction.traders import Traders, in_groups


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
        sellers = in_groups(self.given, self.given.suppliers, self.result.suppliers, 1)
        buyers = in_groups(self.given, self.given.buyers or [], self.result.buyers, -1)
        sold_mw, bought_mw = (
            sum(group.mw.sum(axis=0) for group in side) for side in (sellers, buyers)
        )
        yield Check.of("energy_balance", sold_mw - self.volume_mw, self.size_mw)
        yield Check.of("energy_balance", bought_mw + self.served_mw - self.volume_mw, self.size_mw)
        yield from self._equilibrium(sellers, buyers)
        yield self._shortage(sellers)
        for trader in (*sellers, *buyers):
            yield from self._limits(trader)
            yield from self._payments(trader)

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

    def _equilibrium(self, sellers: list[Traders], buyers: list[Traders]) -> Iterator[Check]:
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
            most_mw[sign] = most_mw[sign] + np.where(trader.free, sure_mw, trader.mw).sum(axis=0)
            least, most = trader.bid.willing_mw(lower - 1e-6 * trader.bid.sloping_size())
            would_move = (trader.mw > most) if sign > 0 else (trader.mw < least)
            pinned |= (active & would_move).any(axis=0)
        yield _never("lowest_price", ~pinned)
        missed_mw = np.maximum(np.minimum(most_mw[1], most_mw[-1]) - self.volume_mw, 0)
        yield Check.of("greatest_volume", missed_mw, self.size_mw)

    def _best_price(self, side: list[Traders]) -> Floats:
        best = np.full(len(self.price), FAR)
        for trader in side:
            best = np.minimum(best, np.where(trader.free, trader.bid.best_price(), FAR).min(axis=0))
        return best

    def _shortage(self, sellers: list[Traders]) -> Check:
        """No dropped supplier's minimum fits into a short period beside those of the others."""
        unproven = any(notice.code == "shortage_not_proven" for notice in self.result.warnings)
        play_mw = 1e-7 * self.size_mw
        avoidable = (self.unserved_mw > play_mw) & (self.given.limits == "enforce" and not unproven)
        room_mw = self.demand_mw - self.local_mw - play_mw
        smallest_mw = np.full(len(room_mw), FAR)
        for trader in sellers:
            bid = trader.bid
            room_mw -= (bid.min_mw * (trader.mw > 0)).sum(axis=0)
            idle = trader.dropped & (bid.best_price() < self.cap) & (bid.min_mw > play_mw)
            smallest_mw = np.minimum(smallest_mw, np.where(idle, bid.min_mw, FAR).min(axis=0))
        return _never("no_idle_supplier", avoidable & (smallest_mw <= room_mw))

    def _limits(self, trader: Traders) -> Iterator[Check]:
        bid, mw = trader.bid, trader.mw
        allowed_mw = np.clip(mw, 0, bid.mw.sum(axis=0))
        if self.given.limits != "ignore":
            allowed_mw = np.clip(allowed_mw, bid.min_mw, bid.max_mw)
        miss_mw = np.minimum(np.abs(mw), np.abs(mw - allowed_mw))
        miss_mw = np.select([trader.dropped, trader.held], [mw, mw - bid.min_mw], miss_mw)
        yield Check.of("limits", miss_mw, self.size_mw)
        energy_mwh = trader.energy_mwh
        yield Check.of("energy_balance", self.hours * mw.sum(axis=1) - energy_mwh, energy_mwh)

    def _payments(self, trader: Traders) -> Iterator[Check]:
        bid, given = trader.bid, self.given
        worth = bid.worth(trader.mw)
        if given.pricing == "uniform":
            due = np.where(trader.mw > 0, trader.mw * self.price, 0)
            due = np.where(trader.held, bid.sign * np.fmax(bid.sign * due, bid.sign * worth), due)
        else:
            due = bid.worth(trader.mw, given.price_floor if bid.sign > 0 else given.price_cap)
        dearest = np.abs(bid.price).max(axis=0) + bid.slope[0] * trader.mw
        scale = self.hours * (np.abs(np.nan_to_num(due)) + dearest * trader.mw)
        yield _same("payment_rule", trader.money, self.hours * due, scale)
        surplus = bid.sign * (trader.money - self.hours * worth).sum(axis=1)
        yield _same("money_balance", trader.total, trader.money.sum(axis=1), scale.sum(axis=1))
        yield _same("money_balance", trader.surplus, surplus, scale.sum(axis=1))
