"""Bids beside what became of them, in groups that the checks can take at once."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from engines.base.fields import Floats
from engines.spot.auction.bid_audit import AuditedBid
from engines.spot.auction.schema import AuctionBidder, AuctionBidderResult, AuctionInput

# Bids × periods in a group, which bounds the memory that a check works in.
_GROUP_CELLS = 50_000


class Traders:
    """Rows are bidders, and columns periods."""

    def __init__(self, bid: AuditedBid, results: Sequence[AuctionBidderResult]) -> None:
        def figures(field: str) -> Floats:
            return np.array([getattr(result, field) for result in results], float)

        money = "revenue" if bid.sign > 0 else "payment"
        self.bid, self.mw, self.money = bid, figures("quantity_mw"), figures(f"{money}_by_period")
        self.total, self.surplus, self.energy_mwh = map(figures, (money, "surplus", "energy_mwh"))
        status = np.array([result.status for result in results], object)
        self.dropped, self.held = status == "dropped", status == "held"
        self.free = ~(self.dropped | self.held)


def in_groups(
    given: AuctionInput,
    bidders: Sequence[AuctionBidder],
    results: Sequence[AuctionBidderResult],
    sign: int,
) -> list[Traders]:
    by_blocks = defaultdict(list)
    for bidder, result in zip(bidders, results, strict=True):
        by_blocks[len(bidder.blocks or [])].append((bidder, result))
    groups, periods = [], given.periods
    for blocks, pairs in by_blocks.items():
        size = max(1, _GROUP_CELLS // (periods * max(blocks, 1)))
        for first in range(0, len(pairs), size):
            group, traded = zip(*pairs[first : first + size], strict=True)
            groups.append(Traders(AuditedBid(given, group, sign, periods), traded))
    return groups
