"""Where bids above `price_cap` change the result, found by clearing again without the cap."""

from dataclasses import replace

import numpy as np

from engines.spot.auction.clearing import Market
from engines.spot.auction.curves import UNLIMITED_PRICE, Flags
from engines.spot.auction.endless import endless_bidders
from engines.spot.auction.limits import Outcome, Rounds
from engines.spot.auction.schema import AuctionInput
from engines.spot.auction.standing import Standing


def changed_by_cap(given: AuctionInput, market: Market, outcome: Outcome) -> Flags:
    """By period. A shortage that is priced at the cap for want of any offer does not count."""
    supply, buying, cap = market.supply, market.buying, market.cap
    changed = np.zeros(len(outcome.price), bool)
    if given.price_cap is None:
        return changed
    bids_above = (buying.mw > 0) & (-buying.start > cap)
    if given.pricing == "pay_as_bid":
        changed |= (bids_above & (outcome.bought_mw > 0)).any(axis=1)
    any_above = ((supply.mw > 0) & (supply.end > cap)).any(axis=1) | bids_above.any(axis=1)
    # Under the cap it can only have acted through a limit, as when it made a supplier needed.
    may_bind = ~(outcome.price < cap) | (outcome.dropped | outcome.held).any(axis=1)
    rows = np.flatnonzero(any_above & may_bind)

    def uncapped() -> Market:
        return replace(market.during(rows), cap=UNLIMITED_PRICE)

    endless = endless_bidders(Standing(uncapped()), given.limits).any(axis=1)
    changed[rows[endless]] = True
    rows = rows[~endless]
    free = Rounds(uncapped(), given.limits).run()
    moved_mw = np.hstack(
        [free.sold_mw - outcome.sold_mw[rows], free.bought_mw - outcome.bought_mw[rows]]
    )
    rounding_mw = market.rounding_mw(outcome.bought_mw)[rows]
    changed[rows] |= (np.abs(moved_mw).max(axis=1) > rounding_mw) | (free.price > cap)
    return changed
