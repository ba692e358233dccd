"""Who is dropped or held in each period, and the market that the others leave."""

from dataclasses import replace

import numpy as np

from engines.base.fields import Floats
from engines.spot.auction.clearing import Market, clear
from engines.spot.auction.curves import Indices


class Standing:
    """Rows are periods. Names and columns list the suppliers, then the buyers."""

    def __init__(self, market: Market) -> None:
        self.market = market
        sellers, buyers = market.supply.roster, market.buying.roster
        self.names, self.sellers = sellers.names + buyers.names, len(sellers.names)
        self.min_mw = np.concatenate([sellers.min_mw, buyers.min_mw])
        self.max_mw = np.concatenate([sellers.max_mw, buyers.max_mw])
        self.periods = len(market.demand_mw)
        self.dropped, self.held = np.zeros((2, self.periods, len(self.names)), bool)
        # Of each period's latest clearing. Quantities are by bid, without those of the held.
        self.price, self.unserved_mw = np.empty((2, self.periods))
        self.sold_mw, self.bought_mw = map(np.empty_like, (market.supply.mw, market.buying.mw))

    def remaining(self, rows: Indices) -> Market:
        """The market of these periods, without the bids of those dropped or held."""
        market, out = self.market.during(rows), self.dropped[rows] | self.held[rows]
        sold_mw, bought_mw = (side.sum(axis=1) for side in self.held_mw(rows))
        return replace(
            market,
            supply=market.supply.without(out[:, : self.sellers]),
            buying=market.buying.without(out[:, self.sellers :]),
            held_mw=sold_mw,
            # A held buyer buys at any price, as the fixed demand does.
            demand_mw=market.demand_mw + bought_mw,
            net_demand_mw=market.net_demand_mw + bought_mw,
        )

    def held_mw(self, rows: slice | Indices) -> list[Floats]:
        """Of each supplier, and of each buyer."""
        return np.hsplit(self.held[rows] * self.min_mw, [self.sellers])

    def clear(self, rows: Indices) -> tuple[Market, Floats, Floats]:
        """The remaining market, each bidder's MW in it, and a column of the MW that is rounding."""
        market = self.remaining(rows)
        cleared = clear(market)
        self.price[rows], self.unserved_mw[rows] = cleared.price, cleared.unserved_mw
        self.sold_mw[rows], self.bought_mw[rows] = cleared.sold_mw, cleared.bought_mw
        quantity_mw = np.hstack(
            [market.supply.by_bidder(cleared.sold_mw), market.buying.by_bidder(cleared.bought_mw)]
        )
        return market, quantity_mw, market.rounding_mw(cleared.bought_mw)[:, None]
