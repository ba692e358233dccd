"""One period's supply and demand as lines to draw, from the bids that stood when it cleared."""

from dataclasses import dataclass
from operator import attrgetter
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.spot.auction.clearing import Market
from engines.spot.auction.curves import UNLIMITED_MW, Curve
from engines.spot.auction.limits import Outcome, Rounds
from engines.spot.auction.schema import AuctionBidderResult, AuctionInput, AuctionResult
from engines.spot.auction.standing import Standing

# The MW and the price of each corner.
Line = tuple[Floats, Floats]

# More corners of sloping bids than this cannot be told apart in a picture.
_MOST_CORNERS = 2_000


@dataclass(frozen=True)
class Crossing:
    supply: Line
    demand: Line
    dropped: int
    held: int

    @classmethod
    def of(
        cls,
        given: AuctionInput,
        period: int,
        price: float | None,
        wanted_mw: float,
        result: AuctionResult | None = None,
    ) -> Self:
        standing = _standing(given, period, result)
        market = standing.remaining(np.array([0]))
        most_mw = _width_mw(market, wanted_mw)
        supply = _Side(market.supply, float(market.held_mw[0]), most_mw)
        demand = _Side(market.buying, float(market.net_demand_mw[0]), most_mw)
        low, high = _height(market, supply, demand, price)
        demand_mw, negated = demand.line(-high, -low, from_zero=high == market.cap)
        return cls(
            supply.line(low, high, from_zero=low == market.floor),
            (demand_mw, 0.0 - negated),
            int(standing.dropped.sum()),
            int(standing.held.sum()),
        )


def _standing(given: AuctionInput, period: int, result: AuctionResult | None) -> Standing:
    """Who was dropped or held in this period."""
    market = Market.of(given).during(np.array([period]))
    if result and given.detail == "full":
        standing = Standing(market)
        status = np.array([(each.status or [])[period] for each in _by_name(result)])
        standing.dropped[0], standing.held[0] = status == "dropped", status == "held"
        return standing
    # A summary does not say, so the period is cleared again. Version 1 cleared without foresight.
    for foresight in (True, False):
        rounds = Rounds(market, given.limits, foresight)
        outcome = rounds.run()
        if result is None or _agrees(outcome, result, period):
            break
    return rounds


def _by_name(result: AuctionResult) -> list[AuctionBidderResult]:
    sides = result.suppliers, result.buyers
    return [bidder for side in sides for bidder in sorted(side, key=attrgetter("name"))]


def _agrees(outcome: Outcome, result: AuctionResult, period: int) -> bool:
    stated = np.array([result.price[period], result.volume_mw[period]], float)
    ever_dropped = np.array([each.periods_dropped > 0 for each in _by_name(result)])
    same_point = np.allclose([outcome.price[0], outcome.sold_mw.sum()], stated, equal_nan=True)
    return bool(same_point and ever_dropped[outcome.dropped[0]].all())


class _Side:
    """The sum of one side's bids, as far as `most_mw`. Buyers' prices are negated."""

    def __init__(self, curve: Curve, base_mw: float, most_mw: float) -> None:
        self.base_mw, self.most_mw = base_mw, most_mw
        live = curve.mw[0] > 0
        self.start, self.mw = curve.start[0, live], np.minimum(curve.mw[0, live], 2 * most_mw)
        self.end = self.start + curve.slope[0, live] * self.mw

    def line(self, first: float, last: float, *, from_zero: bool = False) -> Line:
        """`from_zero` says that `first` is a bound, on which all better bids are laid."""
        if not self.base_mw:
            first = max(first, float(self.start.min(initial=last)))
        prices = np.unique(
            np.clip(np.concatenate([[first, last], self.start, self.end]), first, last)
        )
        mw = self.base_mw + self._steps_mw(prices) + self._slopes_mw(prices).repeat(2)
        if from_zero:
            mw[0] = 0
        price = prices.repeat(2)
        if mw[-1] <= self.most_mw:
            return mw, price
        end = int(np.argmax(mw > self.most_mw))
        piece = slice(max(end - 1, 0), end + 1)
        edge = np.interp(self.most_mw, mw[piece], price[piece])
        return np.append(mw[:end], self.most_mw), np.append(price[:end], edge)

    def _steps_mw(self, prices: Floats) -> Floats:
        """Just under and just over each price, in turn."""
        flat = self.end == self.start
        order = self.start[flat].argsort()
        at, total_mw = self.start[flat][order], np.append(0, self.mw[flat][order].cumsum())
        places = np.column_stack([at.searchsorted(prices), at.searchsorted(prices, "right")])
        return np.asarray(total_mw[places.ravel()])

    def _slopes_mw(self, prices: Floats) -> Floats:
        sloped = self.end > self.start
        start, end, mw = self.start[sloped], self.end[sloped], self.mw[sloped]
        corners = np.unique(np.clip([*start, *end, *prices[[0, -1]]], prices[0], prices[-1]))
        corners = np.append(corners[: -1 : 1 + len(corners) // _MOST_CORNERS], corners[-1])
        rate = mw / (end - start)
        total_mw = [(np.clip(corner, start, end) - start) @ rate for corner in corners]
        return np.asarray(np.interp(prices, corners, total_mw))


def _width_mw(market: Market, wanted_mw: float) -> float:
    """Every limited bid if they are few enough to leave the crossing legible."""
    limited_mw = max(
        float(side.mw[side.mw < UNLIMITED_MW].sum()) for side in (market.supply, market.buying)
    )
    if not wanted_mw:
        return 1.05 * limited_mw or 100.0
    return float(np.clip(1.05 * limited_mw, 1.4 * wanted_mw, 3 * wanted_mw))


def _height(
    market: Market, supply: _Side, demand: _Side, price: float | None
) -> tuple[float, float]:
    """The prices to show: the offers that are in view, the best bid to buy and the price."""
    prices = [] if price is None else [price]
    if supply.start.size:
        prices += supply.line(supply.start.min(), supply.end.max())[1][[0, -1]].tolist()
    if demand.start.size:
        prices.append(-demand.start.min())
    shown = np.clip(prices or [0.0], market.floor, market.cap)
    low, high = float(shown.min()), float(shown.max())
    room = (high - low or abs(high) or 1.0) / 10
    bottom = 0.0 if low >= 0 else low - room
    return max(bottom, market.floor), min(high + room, market.cap)
