"""Clear again and again, dropping or holding bidders, until none breaks a limit."""

from dataclasses import dataclass

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.spot.auction.clearing import Market, highest_price
from engines.spot.auction.curves import UNLIMITED_PRICE, Flags, Indices
from engines.spot.auction.endless import rule_out_endless_trade
from engines.spot.auction.reach import Reach
from engines.spot.auction.standing import Standing

# Periods are cleared in batches of about this many bids, which stay in the processor's cache.
_BATCH_BIDS = 30_000
# With this many minimums, a period that outlasts a few rounds goes on in compiled code.
MANY_MINIMUMS = 300
_FEW_ROUNDS = 4


@dataclass(frozen=True)
class Outcome:
    """A price that does not exist is NaN. Names and flags list the suppliers, then the buyers."""

    names: list[str]
    price: Floats
    highest_price: Floats
    # By bid, with what the held trade.
    sold_mw: Floats
    bought_mw: Floats
    unserved_mw: Floats
    dropped: Flags
    held: Flags
    # The periods in which a search chose who runs, and those that it left short without proof.
    searched: Flags | np.bool_ = np.False_
    unproven: Flags | np.bool_ = np.False_


class Rounds(Standing):
    """Without `foresight`, no one is dropped in advance and a shortage is left as it falls."""

    def __init__(self, market: Market, limits: str, foresight: bool = True) -> None:
        super().__init__(market)
        self.limits, self.minimums = limits, np.count_nonzero(self.min_mw)
        self.foresight = foresight and limits == "enforce" and self.minimums > 0
        self.searched, self.unproven = np.zeros((2, self.periods), bool)

    def run(self) -> Outcome:
        rule_out_endless_trade(self, self.limits)
        market, highest = self.market, np.empty(self.periods)
        size = max(1, _BATCH_BIDS // (self.sold_mw.shape[1] + self.bought_mw.shape[1]))
        for first in range(0, self.periods, size):
            rows = np.arange(first, min(first + size, self.periods))
            if self.foresight:
                reach = Reach(market.during(rows))
                self.dropped[rows] = reach.too_large
                self._apply_limits(rows)
                self._lessen_shortages(rows, reach)
            else:
                self._apply_limits(rows)
            highest[rows] = highest_price(self.remaining(rows), self.price[rows])
        held_sold_mw, held_bought_mw = self.held_mw(slice(None))
        self.sold_mw += held_sold_mw[:, market.supply.roster.owner]
        self.bought_mw += held_bought_mw[:, market.buying.roster.owner]
        idle = ~self.sold_mw.any(axis=1) & (self.unserved_mw == 0)
        for end in (self.price, highest):
            end[idle | (np.abs(end) >= UNLIMITED_PRICE)] = np.nan
            # A buyer's negated 0 must not be shown as −0.
            end += 0.0
        quantities = self.sold_mw, self.bought_mw, self.unserved_mw
        flags = self.dropped, self.held, self.searched, self.unproven & (self.unserved_mw > 0)
        return Outcome(self.names, self.price, highest, *quantities, *flags)

    def _apply_limits(self, rows: Indices, runners: Flags | None = None) -> None:
        """`runners` are left alone. They can serve the demand, so no one else is ever held."""
        may_hold, rounds = runners is None, 0
        min_mw = np.broadcast_to(self.min_mw, (len(rows), len(self.names)))
        if runners is not None:
            min_mw = min_mw * ~runners
        while rows.size:
            market, quantity_mw, rounding_mw = self.clear(rows)
            if self.limits == "ignore":
                return
            under_mw = (min_mw - quantity_mw) * (quantity_mw > rounding_mw)
            outside = under_mw > rounding_mw
            if self.limits == "exclude":
                outside |= quantity_mw - self.max_mw > rounding_mw
                self.dropped[rows] |= outside
            again = np.flatnonzero(outside.any(axis=1))
            rows, min_mw, rounds = rows[again], min_mw[again], rounds + 1
            if self.limits == "enforce" and rows.size:
                furthest = outside & (under_mw >= under_mw.max(axis=1, keepdims=True) - rounding_mw)
                part = market.during(again)
                self._drop_or_hold(rows, part, self._weakest(part, furthest[again]), may_hold)
                if rounds >= _FEW_ROUNDS and self.minimums >= MANY_MINIMUMS:
                    # Only a process that clears such a market should pay for loading numba.
                    from engines.spot.auction.window import run_ahead

                    for row, own_min_mw in zip(rows, min_mw, strict=True):
                        run_ahead(self, row, own_min_mw, may_hold)

    def _weakest(self, market: Market, tied: Flags) -> Indices:
        """The worst bid at its minimum; among equals, the name that sorts last."""
        bid = np.hstack([market.supply.bid_at_minimum(), market.buying.bid_at_minimum()])
        return np.asarray(len(self.names) - 1 - np.where(tied, bid, -np.inf)[:, ::-1].argmax(1))

    def _drop_or_hold(self, rows: Indices, market: Market, bidder: Indices, may_hold: bool) -> None:
        if not may_hold:
            self.dropped[rows, bidder] = True
            return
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

    def _lessen_shortages(self, rows: Indices, reach: Reach) -> None:
        """Start a short period afresh if another choice of who runs serves more of it."""
        runners = np.zeros((len(rows), len(self.names)), bool)
        for place in np.flatnonzero(reach.might_serve_more(self.unserved_mw[rows])).tolist():
            row, choice = rows[place], reach.best_choice(place)
            gain_mw = self.unserved_mw[row] - choice.unserved_mw
            self.searched[row] = gain_mw > ROUNDING * self.market.demand_mw[row] / 2
            self.unproven[row], runners[place] = not choice.is_proven, choice.runners
        places = np.flatnonzero(self.searched[rows])
        rows, runners = rows[places], runners[places]
        always_held = runners & reach.beyond_bound[places]
        self.dropped[rows], self.held[rows] = reach.too_large[places], always_held
        while rows.size:
            self._apply_limits(rows, runners)
            self.held[rows] = always_held
            again = self._hold_runners(rows, runners)
            rows, runners, always_held = rows[again], runners[again], always_held[again]

    def _hold_runners(self, rows: Indices, runners: Flags) -> Flags:
        """Hold those under their minimum, and say in which periods that pushes others under."""
        others_under, places = np.zeros(len(rows), bool), np.arange(len(rows))
        selling = np.arange(len(self.names)) < self.sellers
        while places.size:
            _, quantity_mw, rounding_mw = self.clear(rows[places])
            under_mw, running = self.min_mw - quantity_mw, runners[places]
            under = (under_mw > rounding_mw) & ~self.held[rows[places]]
            others_under[places] = (under & ~running & (quantity_mw > rounding_mw)).any(axis=1)
            under &= running
            # The side that lacks more moves the price against itself, so it would stay under.
            sellers_first = (under * np.where(selling, under_mw, -under_mw)).sum(axis=1) >= 0
            self.held[rows[places]] |= under & (selling == sellers_first[:, None])
            places = places[under.any(axis=1)]
        return others_under
