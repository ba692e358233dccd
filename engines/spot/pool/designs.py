"""The six market designs: who runs, and what they are paid."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engines.base.fields import ROUNDING, Floats
from engines.spot.pool.merit_order import MeritOrder, loading
from engines.spot.pool.offers import Offers
from engines.spot.pool.schema import Design

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Settlement:
    """A row for each period and a column for each generator. Money is per hour."""

    dispatch_mw: Floats
    energy_payment: Floats
    capacity_payment: Floats | None = None
    below_bid: Flags | np.bool_ = np.False_


@dataclass(frozen=True)
class Market:
    """A span of periods, with all that a design needs to know of them."""

    offers: Offers
    merit: MeritOrder
    lolp: Floats
    voll: float
    # Of each period's day.
    base_load_mw: Floats
    line_mw: Floats
    # Of each generator.
    hourly_capacity_price: Floats
    efficiency: Floats

    def smp(self, level_mw: Floats) -> Floats:
        return self.merit.smp(self.offers.capacity_mw, level_mw, self.voll)

    def purchase_price(self, level_mw: Floats) -> Floats:
        smp = self.smp(level_mw)
        return np.where(smp == self.voll, smp, smp * (1 - self.lolp) + self.voll * self.lolp)

    def at_purchase_price(self, output_mw: Floats, level_mw: Floats) -> Settlement:
        paid = np.nan_to_num(self.purchase_price(level_mw))[:, None]
        below_bid = (self.offers.price > paid + ROUNDING * np.abs(paid)) & (output_mw > 0)
        return Settlement(output_mw, output_mw * paid, below_bid=below_bid)

    @cached_property
    def merit_dispatch_mw(self) -> Floats:
        demand_mw = self.offers.demand_mw
        return self.merit.dispatch(self.offers.capacity_mw, demand_mw, demand_mw)

    @cached_property
    def pooled(self) -> Settlement:
        return self.at_purchase_price(self.merit_dispatch_mw, self.offers.demand_mw)

    @cached_property
    def full_capacity_payment(self) -> Floats:
        payment = self.offers.capacity_mw * self.hourly_capacity_price
        return np.broadcast_to(payment, self.merit_dispatch_mw.shape)

    @cached_property
    def off_peak(self) -> Flags:
        """A column: whether each period is at or under the line."""
        return (self.offers.demand_mw * (1 - ROUNDING) <= self.line_mw)[:, None]


def _pay_as_bid(market: Market) -> Settlement:
    return Settlement(market.merit_dispatch_mw, market.merit_dispatch_mw * market.offers.price)


def _single_buyer(market: Market) -> Settlement:
    return replace(_pay_as_bid(market), capacity_payment=market.full_capacity_payment)


def _base_load_sharing(market: Market) -> Settlement:
    return _share(market, market.base_load_mw, market.offers.capacity_mw)


def _demand_sharing(market: Market) -> Settlement:
    idle_payment = market.full_capacity_payment * (market.merit_dispatch_mw == 0)
    return _split_at_line(market, idle_payment, market.offers.capacity_mw)


def _pool_hybrid(market: Market) -> Settlement:
    payment = market.full_capacity_payment * market.efficiency
    return _split_at_line(market, payment, _all_but_dearest_mw(market))


def _all_but_dearest_mw(market: Market) -> Floats:
    """The sharers' capacity. A generator that offers nothing cannot be the dearest."""
    capacity_mw, rank = market.offers.capacity_mw, market.merit.rank
    offering = capacity_mw > ROUNDING * market.offers.demand_mw[:, None]
    cheaper = rank < np.where(offering, rank, -np.inf).max(axis=1, keepdims=True)
    no_one_left = ~(cheaper & offering).any(axis=1, keepdims=True)
    return np.asarray(capacity_mw * (cheaper | no_one_left))


def _share(market: Market, level_mw: Floats, sharing_mw: Floats) -> Settlement:
    """The sharers split a level at its purchase price; the rest is by merit order, as bid."""
    offers = market.offers
    shared_mw = sharing_mw * loading(level_mw, sharing_mw.sum(axis=1))[:, None]
    shared = market.at_purchase_price(shared_mw, level_mw)
    rest_mw = market.merit.dispatch(
        offers.capacity_mw - shared_mw, offers.demand_mw - shared_mw.sum(axis=1), offers.demand_mw
    )
    return Settlement(
        np.minimum(shared_mw + rest_mw, offers.capacity_mw),
        shared.energy_payment + rest_mw * offers.price,
        below_bid=shared.below_bid,
    )


def _split_at_line(market: Market, capacity_payment: Floats, sharing_mw: Floats) -> Settlement:
    """The pool with a capacity payment at or under the line; above it, the line is shared."""
    under, above = market.pooled, _share(market, market.line_mw, sharing_mw)
    return Settlement(
        np.where(market.off_peak, under.dispatch_mw, above.dispatch_mw),
        np.where(market.off_peak, under.energy_payment, above.energy_payment),
        capacity_payment * market.off_peak,
        np.where(market.off_peak, under.below_bid, above.below_bid),
    )


RULES: dict[Design, Callable[[Market], Settlement]] = {
    "single_buyer": _single_buyer,
    "pay_as_bid": _pay_as_bid,
    "pool": lambda market: market.pooled,
    "base_load_sharing": _base_load_sharing,
    "demand_sharing": _demand_sharing,
    "pool_hybrid": _pool_hybrid,
}
