"""Where supply meets demand, for many periods at once.

Both curves are straight between their breakpoints. A binary search finds the breakpoint at which
supply first covers demand, and the crossing is on it or on the straight piece before it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.spot.auction.curves import UNLIMITED_MW, UNLIMITED_PRICE, Curve, Flags, Indices
from engines.spot.auction.schema import AuctionInput


@dataclass(frozen=True)
class Market:
    supply: Curve
    buying: Curve
    # The demand that buys at any price, before and after local generation.
    demand_mw: Floats
    net_demand_mw: Floats
    # Supply that runs at any price.
    held_mw: Floats
    floor: float
    cap: float

    @classmethod
    def of(cls, given: AuctionInput) -> Self:
        periods, capped = given.periods, given.limits == "enforce"
        demand_mw = np.array(given.demand_mw or [0.0] * periods)
        net_mw = demand_mw - np.array(given.local_generation_mw)
        return cls(
            supply=Curve.of(given.suppliers, 1, periods, capped),
            buying=Curve.of(given.buyers or [], -1, periods, capped),
            demand_mw=demand_mw,
            net_demand_mw=np.where(net_mw > ROUNDING * demand_mw, net_mw, 0.0),
            held_mw=np.zeros(periods),
            floor=-UNLIMITED_PRICE if given.price_floor is None else given.price_floor,
            cap=UNLIMITED_PRICE if given.price_cap is None else given.price_cap,
        )

    def during(self, rows: slice | Indices) -> Self:
        return replace(
            self,
            supply=self.supply.during(rows),
            buying=self.buying.during(rows),
            demand_mw=self.demand_mw[rows],
            net_demand_mw=self.net_demand_mw[rows],
            held_mw=self.held_mw[rows],
        )

    @cached_property
    def breakpoints(self) -> Floats:
        """Ascending in each period, from the floor to the cap."""
        bounds = np.broadcast_to([self.floor, self.cap], (len(self.demand_mw), 2))
        prices = [bounds, self.supply.start, self.supply.end, -self.buying.start, -self.buying.end]
        return np.sort(np.clip(np.hstack(prices), self.floor, self.cap), axis=1)

    def breakpoint(self, place: Indices) -> Floats:
        return np.asarray(self.breakpoints[np.arange(len(place)), np.maximum(place, 0)])

    def excess_mw(self, sold_mw: Floats, bought_mw: Floats) -> Floats:
        """Supply less demand."""
        return np.asarray(
            self.held_mw + sold_mw.sum(axis=1) - self.net_demand_mw - bought_mw.sum(axis=1)
        )

    def rounding_mw(self, bought_mw: Floats) -> Floats:
        return np.asarray(ROUNDING * (self.demand_mw + bought_mw.sum(axis=1)))


@dataclass(frozen=True)
class Clearing:
    # ±UNLIMITED_PRICE where no finite price is the lowest to clear.
    price: Floats
    # By bid, without the held supply.
    sold_mw: Floats
    bought_mw: Floats
    unserved_mw: Floats


def clear(market: Market) -> Clearing:
    """The lowest price that clears, and the greatest volume at it."""
    supply, buying = market.supply, market.buying

    def covered(price: Floats) -> Flags:
        wanted_mw = buying.least(-price)
        return market.excess_mw(supply.most(price), wanted_mw) >= -market.rounding_mw(wanted_mw)

    place = np.minimum(_first(market, covered), market.breakpoints.shape[1] - 1)
    left, price = market.breakpoint(place - 1), market.breakpoint(place)
    offered = [supply.least(price), supply.most(price)]
    wanted = [buying.least(-price), buying.most(-price)]
    passed = (left < price) & (market.excess_mw(offered[0], wanted[1]) > 0)
    if (rows := np.flatnonzero(passed)).size:
        price[rows], sold_mw, bought_mw = _cross(market.during(rows), left[rows], price[rows])
        offered[0][rows] = offered[1][rows] = sold_mw
        wanted[0][rows] = wanted[1][rows] = bought_mw

    volume_mw = np.minimum(
        market.held_mw + offered[1].sum(axis=1), market.net_demand_mw + wanted[1].sum(axis=1)
    )
    # Capped at 1 MW of demand, or a huge bid that stands for "any amount" would hide real trade.
    residue = volume_mw <= np.minimum(market.rounding_mw(buying.mw), ROUNDING)
    volume_mw[residue & (market.net_demand_mw == 0)] = 0
    missing_mw = market.net_demand_mw - volume_mw
    return Clearing(
        price=price,
        sold_mw=_share(volume_mw - market.held_mw, *offered),
        bought_mw=_share(-missing_mw, *wanted),
        unserved_mw=np.where(missing_mw > ROUNDING * market.demand_mw, missing_mw, 0.0),
    )


def highest_price(market: Market, lowest: Floats) -> Floats:
    """The other end of the range of prices that clear."""

    def glutted(price: Floats) -> Flags:
        wanted_mw = market.buying.most(-price)
        excess_mw = market.excess_mw(market.supply.least(price), wanted_mw)
        return excess_mw > market.rounding_mw(wanted_mw)

    return np.maximum(lowest, market.breakpoint(_first(market, glutted) - 1))


def _first(market: Market, holds: Callable[[Floats], Flags]) -> Indices:
    """The first breakpoint from which something `holds`; one past the last if it never does."""
    periods, count = market.breakpoints.shape
    place = np.zeros(periods, np.intp)
    for power in reversed(range(count.bit_length())):
        ahead = np.minimum(place + 2**power, count)
        place = np.where(holds(market.breakpoint(ahead - 1)), place, ahead)
    return place


def _cross(market: Market, left: Floats, right: Floats) -> tuple[Floats, Floats, Floats]:
    """The price and quantities between two breakpoints.

    Each side is measured from the end at which it is small, so that no large terms cancel.
    """
    sold_mw, bought_mw = market.supply.most(left), market.buying.most(-right)
    selling, buying = market.supply.rate_above(left), market.buying.rate_above(-right)
    excess_mw, width = market.excess_mw(sold_mw, bought_mw), right - left
    rate = selling.sum(axis=1) + buying.sum(axis=1)
    rise = np.clip((buying.sum(axis=1) * width - excess_mw) / rate, 0, width)
    fall = np.clip((selling.sum(axis=1) * width + excess_mw) / rate, 0, width)
    price = np.where(rise <= fall, left + rise, right - fall)
    return price, sold_mw + selling * rise[:, None], bought_mw + buying * fall[:, None]


def _share(volume_mw: Floats, least_mw: Floats, most_mw: Floats) -> Floats:
    """Bids better than the price go first, then those at it; each group pro rata."""
    accepted_mw = np.zeros_like(least_mw)
    for group_mw in (np.minimum(least_mw, most_mw), np.maximum(most_mw - least_mw, 0)):
        total_mw = group_mw.sum(axis=1)
        taken_mw = np.clip(volume_mw, 0, total_mw)
        share = np.divide(taken_mw, total_mw, out=np.zeros_like(total_mw), where=total_mw > 0)
        # Beside a bid without a limit, the share of one with a limit is nothing.
        outweighed = (total_mw[:, None] >= UNLIMITED_MW) & (group_mw < UNLIMITED_MW)
        accepted_mw += np.where(outweighed, 0.0, group_mw * share[:, None])
        volume_mw = volume_mw - taken_mw
    return accepted_mw
