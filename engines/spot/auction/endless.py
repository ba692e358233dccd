"""Flat bids without a limit that meet such a bid of the other side, so that trade has no bound."""

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import Floats
from engines.spot.auction.curves import UNLIMITED_MW, Curve, Flags
from engines.spot.auction.standing import Standing


def endless_bidders(standing: Standing, limits: str) -> Flags:
    """Under `exclude` it first drops those that state a `max_mw`, which they would pass."""
    if limits == "exclude":
        standing.dropped |= _meeting(standing) & (standing.max_mw < UNLIMITED_MW)
    return _meeting(standing)


def rule_out_endless_trade(standing: Standing, limits: str) -> None:
    endless = endless_bidders(standing, limits)
    if endless.any():
        period = endless.any(axis=1).argmax()
        seller, *_, buyer = (standing.names[each] for each in np.flatnonzero(endless[period]))
        ignored = ', and set limits to "enforce"' if limits == "ignore" else ""
        raise InfeasibleError(
            f"Trade has no bound in period {period + 1}: supplier {seller!r} "
            f"offers any amount at a price at which buyer {buyer!r} takes any "
            f"amount. Give one of them a slope above 0, or a max_mw{ignored}"
        )


def _meeting(standing: Standing) -> Flags:
    market = standing.market
    flat = np.hstack([_endless_from(market.supply), _endless_from(market.buying)])
    flat[standing.dropped] = np.inf
    asks = np.maximum(flat[:, : standing.sellers], market.floor)
    bids = np.minimum(-flat[:, standing.sellers :], market.cap)
    best_bid = bids.max(axis=1, keepdims=True, initial=-np.inf)
    return np.hstack([asks <= best_bid, bids >= asks.min(axis=1, keepdims=True)])


def _endless_from(curve: Curve) -> Floats:
    """The price from which each bidder trades any amount."""
    endless = (curve.mw == UNLIMITED_MW) & (curve.slope == 0)
    return np.where(endless, curve.start, np.inf)[:, curve.roster.first_bid]
