"""Bids as arrays: a row per period, and a column per block or linear bid.

A buyer is a supplier with its prices negated, so one piece of code serves both sides.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from engines.base.fields import Floats, by_period
from engines.spot.auction.schema import AuctionBidder

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

# Finite stand-ins for "no limit", far beyond any input, keep 0 × ∞ out of the arithmetic.
UNLIMITED_MW = 1e200
UNLIMITED_PRICE = 1e100

_Varying = float | list[float]


@dataclass(frozen=True)
class Roster:
    """The bidders of one side, sorted by name so that not even rounding follows list order."""

    names: list[str]
    min_mw: Floats
    max_mw: Floats
    # The bidder of each bid, and the first bid of each bidder.
    owner: Indices
    first_bid: Indices


@dataclass(frozen=True)
class Curve:
    """One side of the market. Each bid climbs from 0 to `mw` as the price goes `start` to `end`."""

    roster: Roster
    start: Floats
    end: Floats
    slope: Floats
    mw: Floats
    # MW per unit of price on the way up; 0 for a step.
    rate: Floats

    @classmethod
    def of(cls, bidders: Sequence[AuctionBidder], sign: int, periods: int, capped: bool) -> Self:
        bidders = sorted(bidders, key=lambda bidder: bidder.name)
        max_mw = [UNLIMITED_MW if each.max_mw is None else each.max_mw for each in bidders]
        bids = [
            _bids(bidder, most_mw if capped else UNLIMITED_MW)
            for bidder, most_mw in zip(bidders, max_mw, strict=True)
        ]
        counts = np.array([len(own) for own in bids], np.intp)
        roster = Roster(
            names=[bidder.name for bidder in bidders],
            min_mw=np.array([bidder.min_mw for bidder in bidders]),
            max_mw=np.array(max_mw),
            owner=np.repeat(np.arange(len(bidders)), counts),
            first_bid=counts.cumsum() - counts,
        )
        start, slope, mw = (
            by_period([bid[field] for own in bids for bid in own], periods).T.copy()
            for field in range(3)
        )
        start *= sign
        end = start + slope * mw
        # From the rounded ends, so that a slope too slight to move the price becomes a step.
        rate = np.divide(mw, end - start, out=np.zeros_like(mw), where=end > start)
        return cls(roster, start, end, slope, mw, rate)

    def during(self, rows: slice | Indices) -> Self:
        arrays = self.start, self.end, self.slope, self.mw, self.rate
        return type(self)(self.roster, *(array[rows] for array in arrays))

    def without(self, bidders: Flags) -> Self:
        kept = ~bidders[:, self.roster.owner]
        return replace(self, mw=self.mw * kept, rate=self.rate * kept)

    def most(self, price: Floats) -> Floats:
        """The MW of each bid at this price, with all of a step that is priced there."""
        return np.where(price[:, None] >= self.end, self.mw, self._climbed(price))

    def least(self, price: Floats) -> Floats:
        """The same with none of such a step."""
        return np.where(price[:, None] > self.end, self.mw, self._climbed(price))

    def _climbed(self, price: Floats) -> Floats:
        return np.asarray(np.maximum(price[:, None] - self.start, 0) * self.rate)

    def rate_above(self, price: Floats) -> Floats:
        """How fast each bid grows as the price rises from here."""
        return self.rate * ((self.start <= price[:, None]) & (price[:, None] < self.end))

    def bid_at_minimum(self) -> Floats:
        """By bidder."""
        first = self.roster.first_bid
        return self.start[:, first] + self.slope[:, first] * self.roster.min_mw

    def area(self, accepted_mw: Floats, lowest_price: float = -UNLIMITED_PRICE) -> Floats:
        """The area under each bidder's accepted bids, with none counted under `lowest_price`."""
        gap = np.maximum(lowest_price - self.start, 0)
        reach_mw = np.divide(gap, self.slope, out=accepted_mw * (gap > 0), where=self.slope > 0)
        raised_mw = np.minimum(reach_mw, accepted_mw)
        mean_price = self.start + self.slope * (raised_mw + accepted_mw) / 2
        return self.by_bidder(raised_mw * lowest_price + (accepted_mw - raised_mw) * mean_price)

    def by_bidder(self, by_bid: Floats) -> Floats:
        if len(self.roster.names) == by_bid.shape[1]:
            return by_bid
        return np.add.reduceat(by_bid, self.roster.first_bid, axis=1)


def _bids(bidder: AuctionBidder, most_mw: float) -> list[tuple[_Varying, _Varying, _Varying]]:
    """The price, slope and size of each."""
    if bidder.blocks:
        return [(block.price, 0.0, block.mw) for block in bidder.blocks]
    return [(bidder.intercept, bidder.slope or 0.0, most_mw)]
