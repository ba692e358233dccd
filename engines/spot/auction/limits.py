"""Clear again and again, dropping or holding bidders, until none breaks a limit."""

from dataclasses import dataclass, replace

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import ROUNDING, Floats
from engines.spot.auction.clearing import Clearing, Market, clear, highest_price
from engines.spot.auction.curves import UNLIMITED_MW, UNLIMITED_PRICE, Curve, Flags, Indices

# Periods are cleared in batches of about this many bids, which stay in the processor's cache.
_BATCH_BIDS = 30_000


@dataclass(frozen=True)
class Outcome:
    """A price that does not exist is NaN. Names and flags list the suppliers, then the buyers."""

    names: list[str]
    price: Floats
    highest_price: Floats
    # By bid, with the held supply.
    sold_mw: Floats
    bought_mw: Floats
    unserved_mw: Floats
    dropped: Flags
    held: Flags


class Rounds:
    def __init__(self, market: Market, limits: str) -> None:
        self.market, self.limits = market, limits
        sellers, buyers = market.supply.roster, market.buying.roster
        self.names, self.sellers = sellers.names + buyers.names, len(sellers.names)
        self.min_mw = np.concatenate([sellers.min_mw, buyers.min_mw])
        self.max_mw = np.concatenate([sellers.max_mw, buyers.max_mw])
        self.periods = len(market.demand_mw)
        self.dropped, self.held = np.zeros((2, self.periods, len(self.names)), bool)

    def run(self) -> Outcome:
        self._rule_out_endless_trade()
        market = self.market
        price, highest, unserved_mw = np.empty((3, self.periods))
        sold_mw, bought_mw = np.empty_like(market.supply.mw), np.empty_like(market.buying.mw)
        size = max(1, _BATCH_BIDS // (sold_mw.shape[1] + bought_mw.shape[1]))
        for first in range(0, self.periods, size):
            rows = batch = np.arange(first, min(first + size, self.periods))
            while rows.size:
                standing = self._standing(rows)
                cleared = clear(standing)
                price[rows], unserved_mw[rows] = cleared.price, cleared.unserved_mw
                sold_mw[rows], bought_mw[rows] = cleared.sold_mw, cleared.bought_mw
                rows = rows[self._apply_limits(rows, standing, cleared)]
            highest[batch] = highest_price(self._standing(batch), price[batch])
        sold_mw += (self.held * self.min_mw)[:, market.supply.roster.owner]
        idle = ~sold_mw.any(axis=1) & (unserved_mw == 0)
        for end in (price, highest):
            end[idle | (np.abs(end) >= UNLIMITED_PRICE)] = np.nan
            # A buyer's negated 0 must not be shown as −0.
            end += 0.0
        return Outcome(
            self.names, price, highest, sold_mw, bought_mw, unserved_mw, self.dropped, self.held
        )

    def _standing(self, rows: Indices) -> Market:
        """The market of these periods, without the bids of those dropped or held."""
        market, out = self.market.during(rows), self.dropped[rows] | self.held[rows]
        return replace(
            market,
            supply=market.supply.without(out[:, : self.sellers]),
            buying=market.buying.without(out[:, self.sellers :]),
            held_mw=(self.held[rows] * self.min_mw).sum(axis=1),
        )

    def _apply_limits(self, rows: Indices, market: Market, cleared: Clearing) -> Flags:
        """Drop or hold bidders, and say which periods must be cleared again."""
        if self.limits == "ignore":
            return np.zeros(len(rows), bool)
        quantity_mw = np.hstack(
            [market.supply.by_bidder(cleared.sold_mw), market.buying.by_bidder(cleared.bought_mw)]
        )
        rounding_mw = market.rounding_mw(cleared.bought_mw)[:, None]
        under_mw = (self.min_mw - quantity_mw) * (quantity_mw > rounding_mw)
        outside = under_mw > rounding_mw
        if self.limits == "exclude":
            outside |= quantity_mw - self.max_mw > rounding_mw
            self.dropped[rows] |= outside
        elif (again := np.flatnonzero(outside.any(axis=1))).size:
            furthest = outside & (under_mw >= under_mw.max(axis=1, keepdims=True) - rounding_mw)
            part = market.during(again)
            self._drop_or_hold(rows[again], part, self._weakest(part, furthest[again]))
        return np.asarray(outside.any(axis=1))

    def _weakest(self, market: Market, tied: Flags) -> Indices:
        """The worst bid at its minimum; among equals, the name that sorts last."""
        bid = np.hstack([_bid_at_minimum(market.supply), _bid_at_minimum(market.buying)])
        return np.asarray(len(self.names) - 1 - np.where(tied, bid, -np.inf)[:, ::-1].argmax(1))

    def _drop_or_hold(self, rows: Indices, market: Market, bidder: Indices) -> None:
        leaving = bidder[:, None] == np.arange(len(self.names))
        cap, floor = np.full(len(rows), market.cap), np.full(len(rows), market.floor)
        offered_mw = market.supply.without(leaving[:, : self.sellers]).most(cap).sum(axis=1)
        wanted_mw = market.buying.without(leaving[:, self.sellers :]).most(-floor).sum(axis=1)
        open_mw, rounding_mw = market.net_demand_mw - market.held_mw, ROUNDING * market.demand_mw
        room_mw = open_mw + wanted_mw + rounding_mw
        needed = (bidder < self.sellers) & (offered_mw < open_mw - rounding_mw)
        hold = needed & (self.min_mw[bidder] <= room_mw)
        self.held[rows, bidder], self.dropped[rows, bidder] = hold, ~hold
        # Those held earlier bid freely again if they must now make more, or have lost their buyer.
        self.held[rows[(needed & ~hold) | (room_mw < 0)]] = False

    def _rule_out_endless_trade(self) -> None:
        endless = self._endless()
        if self.limits == "exclude":
            self.dropped |= endless & (self.max_mw < UNLIMITED_MW)
            endless = self._endless()
        if endless.any():
            period = endless.any(axis=1).argmax()
            seller, *_, buyer = np.flatnonzero(endless[period])
            ignored = ', and set limits to "enforce"' if self.limits == "ignore" else ""
            raise InfeasibleError(
                f"Trade has no bound in period {period + 1}: supplier {self.names[seller]!r} "
                f"offers any amount at a price at which buyer {self.names[buyer]!r} takes any "
                f"amount. Give one of them a slope above 0, or a max_mw{ignored}"
            )

    def _endless(self) -> Flags:
        """Flat bids without a limit that meet such a bid of the other side."""
        market = self.market
        flat = np.hstack([_endless_from(market.supply), _endless_from(market.buying)])
        flat[self.dropped] = np.inf
        asks = np.maximum(flat[:, : self.sellers], market.floor)
        bids = np.minimum(-flat[:, self.sellers :], market.cap)
        best_bid = bids.max(axis=1, keepdims=True, initial=-np.inf)
        return np.hstack([asks <= best_bid, bids >= asks.min(axis=1, keepdims=True)])


def _bid_at_minimum(curve: Curve) -> Floats:
    first = curve.roster.first_bid
    return curve.start[:, first] + curve.slope[:, first] * curve.roster.min_mw


def _endless_from(curve: Curve) -> Floats:
    """The price from which each bidder trades any amount."""
    endless = (curve.mw == UNLIMITED_MW) & (curve.slope == 0)
    return np.where(endless, curve.start, np.inf)[:, curve.roster.first_bid]
