"""What the bidders could trade, whatever the price: who can never run, and who must."""

from dataclasses import dataclass

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.spot.auction.clearing import Market
from engines.spot.auction.curves import Curve, Flags
from engines.spot.auction.totals import nearest_total


@dataclass(frozen=True)
class Choice:
    # The bidders with a minimum that must run.
    runners: Flags
    unserved_mw: float
    # Whether every other choice is known to serve no more.
    is_proven: bool


class Reach:
    """Rows are periods. Columns list the suppliers, then the buyers."""

    def __init__(self, market: Market) -> None:
        self.market, supply, buying = market, market.supply, market.buying
        self.sellers = len(supply.roster.names)
        self.min_mw = np.concatenate([supply.roster.min_mw, buying.roster.min_mw])
        self.offered_mw = _within(supply, market.cap)
        wanted_mw = _within(buying, -market.floor)
        bid_mw = np.hstack([supply.by_bidder(self.offered_mw), buying.by_bidder(wanted_mw)])
        # A line that passes the cap or the floor before its minimum can still be held there.
        self.beyond_bound = bid_mw < self.min_mw
        self.most_mw = np.maximum(bid_mw, self.min_mw) * (bid_mw > 0)
        self.too_large = np.zeros_like(self.beyond_bound)
        # Each bidder that goes leaves less for the other side to trade with.
        while (found := self._exceeding_all_trade() & ~self.too_large).any():
            self.too_large |= found
            self.most_mw[found] = 0

    def _exceeding_all_trade(self) -> Flags:
        offered_mw, wanted_mw = (side.sum(axis=1) for side in self._sides(self.most_mw))
        fixed_mw = self.market.net_demand_mw
        room_mw = np.column_stack([fixed_mw + wanted_mw, np.maximum(offered_mw - fixed_mw, 0)])
        room_mw += ROUNDING * (room_mw + self.market.demand_mw[:, None])
        counts = [self.sellers, len(self.min_mw) - self.sellers]
        return np.asarray(self.min_mw > room_mw.repeat(counts, axis=1))

    def _sides(self, by_bidder: Floats) -> list[Floats]:
        return np.split(by_bidder, [self.sellers], axis=-1)

    def might_serve_more(self, unserved_mw: Floats) -> Flags:
        """Whether a period is short although a supplier that could run has MW to spare."""
        served_mw = self.market.net_demand_mw - unserved_mw
        spare_mw = self._sides(self.most_mw)[0].sum(axis=1) - served_mw
        return np.asarray((unserved_mw > 0) & (spare_mw > ROUNDING * self.market.demand_mw / 2))

    def best_choice(self, row: int) -> Choice:
        """Serve the most fixed demand, doing without buyers and the dearest offers if possible."""
        supply, buying = self.market.supply, self.market.buying
        owner, most_mw = supply.roster.owner, self.most_mw[row]
        high_mw = np.where(self.min_mw[owner] > 0, most_mw[owner], self.offered_mw[row])
        mean_price = supply.start[row] + supply.slope[row] * self.min_mw[owner] / 2
        offers = mean_price.argsort(kind="stable")
        buyers = self.sellers + np.lexsort(
            [buying.start[row, buying.roster.first_bid], buying.roster.min_mw > 0]
        )
        bidders = np.concatenate([owner[offers], buyers])
        low_mw = np.concatenate([self.min_mw[owner[offers]], -most_mw[buyers]])
        high_mw = np.concatenate([high_mw[offers], -self.min_mw[buyers]])
        live = np.flatnonzero((high_mw > 0) | (low_mw < 0))
        wanted_mw = float(self.market.net_demand_mw[row])
        play_mw = ROUNDING * float(self.market.demand_mw[row]) / 4
        total = nearest_total(low_mw[live], high_mw[live], wanted_mw, play_mw)
        runners = np.zeros(len(self.min_mw), bool)
        runners[bidders[live[total.parts]]] = True
        return Choice(runners & (self.min_mw > 0), wanted_mw - total.mw, total.is_proven)


def _within(curve: Curve, bound: float) -> Floats:
    return curve.most(np.full(len(curve.mw), bound))
