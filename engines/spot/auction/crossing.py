"""One period's supply and demand as lines to draw, from the bids that stood when it cleared."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.spot.auction.clearing import Market
from engines.spot.auction.curves import UNLIMITED_MW, Curve
from engines.spot.auction.limits import Rounds
from engines.spot.auction.schema import AuctionInput

# The MW and the price of each corner.
Line = tuple[Floats, Floats]


@dataclass(frozen=True)
class Crossing:
    supply: Line
    demand: Line
    dropped: int
    held: int

    @classmethod
    def of(cls, given: AuctionInput, period: int, price: float | None, wanted_mw: float) -> Self:
        # Cleared again, because a summary does not say who was dropped or held.
        rounds = Rounds(Market.of(given).during(np.array([period])), given.limits)
        outcome = rounds.run()
        market = _standing(rounds)
        most_mw = _width_mw(market, wanted_mw)
        supply = _Side(market.supply, float(market.held_mw[0]), most_mw)
        demand = _Side(market.buying, float(market.net_demand_mw[0]), most_mw)
        low, high = _height(market, supply, demand, price)
        demand_mw, negated = demand.line(-high, -low, from_zero=high == market.cap)
        return cls(
            supply.line(low, high, from_zero=low == market.floor),
            (demand_mw, 0.0 - negated),
            int(outcome.dropped.sum()),
            int(outcome.held.sum()),
        )


def _standing(rounds: Rounds) -> Market:
    market = rounds.market
    sellers_out, buyers_out = np.hsplit(rounds.dropped | rounds.held, [rounds.sellers])
    supply, buying = market.supply.without(sellers_out), market.buying.without(buyers_out)
    return replace(market, supply=supply, buying=buying, held_mw=rounds.held @ rounds.min_mw)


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
        total_mw, sloped = np.zeros(len(prices)), self.end > self.start
        for start, end, mw in zip(
            self.start[sloped], self.end[sloped], self.mw[sloped], strict=True
        ):
            total_mw += np.interp(prices, [start, end], [0, mw])
        return total_mw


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
