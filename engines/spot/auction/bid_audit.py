"""Bids read straight from the input for the checks. It shares no solver code."""

from collections.abc import Sequence

import numpy as np

from engines.base.fields import Floats, by_period
from engines.spot.auction.schema import AuctionBidder, AuctionInput

# Beyond any price or quantity that a valid input can lead to.
FAR = 1e90
# How far a price may be off, relative to its size, on a sloping bid.
_PLAY = 1e-8


class AuditedBid:
    """One bidder's bid, or those of several with equally many blocks.

    `sign` is 1 for suppliers and −1 for buyers. The axes are blocks, bidders if several, periods.
    """

    def __init__(
        self,
        given: AuctionInput,
        bidder: AuctionBidder | Sequence[AuctionBidder],
        sign: int,
        periods: int,
    ) -> None:
        group = [bidder] if isinstance(bidder, AuctionBidder) else bidder
        shape = () if isinstance(bidder, AuctionBidder) else (len(group),)

        def table(values: Sequence[float | list[float]]) -> Floats:
            return by_period(values, periods).reshape(-1, *shape, periods)

        self.sign, self.min_mw = sign, table([each.min_mw for each in group])[0]
        self.max_mw = table([FAR if each.max_mw is None else each.max_mw for each in group])[0]
        self.slope = table([each.slope or 0.0 for each in group])
        if group[0].blocks:
            ranks = zip(*(each.blocks or [] for each in group), strict=True)
            blocks = [block for rank in ranks for block in rank]
            self.price = table([block.price for block in blocks])
            self.mw = table([block.mw for block in blocks])
        else:
            self.price = table([each.intercept for each in group])
            self.mw = np.where(given.limits == "enforce", self.max_mw[None], FAR)

    def willing_mw(self, price: Floats) -> tuple[Floats, Floats]:
        """The least and the most that it would trade at this price."""
        margin = self.sign * (price - self.price)
        play = _PLAY * (np.abs(price) + np.abs(self.price)) + 1e-60
        least, most = (
            np.divide(margin + by, self.slope, out=flat * self.mw, where=self.slope > 0)
            for by, flat in ((-play, margin > 0), (play, margin >= 0))
        )
        return np.clip(least, 0, self.mw).sum(axis=0), np.clip(most, 0, self.mw).sum(axis=0)

    def sloping_size(self) -> Floats:
        """The size of a sloping bid's intercept, which limits how finely it tells prices apart."""
        return np.asarray(np.abs(self.price[0]) * (self.slope[0] > 0))

    def best_price(self) -> Floats:
        """The best price at which it bids any quantity, negated for a buyer."""
        return np.asarray(np.where(self.mw > 0, self.sign * self.price, FAR).min(axis=0))

    def worth(self, quantity_mw: Floats, bound: float | None = None) -> Floats:
        """The area under its best `quantity_mw`, with the bid cut off at a floor or cap."""
        order = np.argsort(self.sign * self.price, axis=0)
        price, mw = (np.take_along_axis(each, order, axis=0) for each in (self.price, self.mw))
        before_mw = np.concatenate([np.zeros_like(mw[:1]), mw[:-1].cumsum(axis=0)])
        taken_mw = np.clip(quantity_mw - before_mw, 0, mw)
        rise = self.slope * taken_mw
        mean_price = price + self.sign * rise / 2
        if bound is not None:
            gap = np.maximum(self.sign * (bound - price), 0)
            share = np.divide(gap, rise, out=np.ones_like(gap), where=rise > gap)
            mean_price += self.sign * share * (gap - share * rise / 2) * (gap > 0)
        return np.asarray((taken_mw * mean_price).sum(axis=0))
