"""The bids and then the held rights as arrays, each list in the order of its names."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.network.ftr_auction.schema import FtrAuctionInput, Right


@dataclass(frozen=True)
class Trading:
    rights: list[Right]
    # 1 for a bid, which adds to the rights in force, and −1 for a held right.
    sign: Floats
    held_mw: Floats
    # The most that it trades, and its own price for that.
    most_mw: Floats
    price: Floats

    @classmethod
    def of(cls, given: FtrAuctionInput) -> Self:
        bids = sorted(given.bids, key=lambda right: right.name)
        held = sorted(given.held, key=lambda right: right.name)
        rows = [(1, 0, bid.mw, bid.price) for bid in bids]
        offers = [(-1, h.mw, h.mw * (h.offer_price is not None), h.offer_price or 0) for h in held]
        return cls([*bids, *held], *np.array([*rows, *offers], float).reshape(-1, 4).T)

    @property
    def rounding_mw(self) -> float:
        return ROUNDING * float(np.maximum(self.most_mw, self.held_mw).max(initial=1))

    @property
    def tie(self) -> float:
        """Prices that differ by less are equal."""
        return ROUNDING * float(np.abs(self.price).max(initial=1))

    def portfolio_mw(self, traded_mw: Floats) -> Floats:
        """The rights in force after these trades."""
        return self.held_mw + self.sign * traded_mw
