"""Many rounds of one period at little cost each, for a market with thousands of minimums.

One bidder's leaving moves the price only a little. So both curves are tabulated over a window of
nearby prices, and a round takes one bid out of the table instead of adding up all the others.
The rounds in `limits` define the rule: they take over wherever this stops, and clear last.
"""

import numpy as np

from engines.base.fields import Floats
from engines.spot.auction.curves import UNLIMITED_PRICE, Curve, Flags
from engines.spot.auction.standing import Standing
from engines.spot.auction.window_rounds import Side, Terms, play_rounds

# Breakpoints on each side of the price. More make a round dearer, and fewer need more windows.
_HALF_WIDTH = 1024


def run_ahead(standing: Standing, row: int, min_mw: Floats, may_hold: bool) -> None:
    """Drop and hold bidders in this period as the next rounds would."""
    price, sellers = float(standing.price[row]), standing.sellers
    dropped, held = standing.dropped[row], standing.held[row]
    # NaN once the rounds have stopped inside a window.
    while abs(price) < UNLIMITED_PRICE:
        market = standing.remaining(np.array([row]))
        supply, buying = market.supply, market.buying
        live = [
            ends[curve.mw > 0] for curve in (supply, buying) for ends in (curve.start, curve.end)
        ]
        bounds = np.array([market.floor, market.cap])
        prices = _window(
            np.concatenate([bounds, *live[:2], -live[2], -live[3]]).clip(*bounds), price
        )
        sides = (
            _side(curve, own_prices, own_bounds, min_mw[own], dropped[own], held[own])
            for curve, own_prices, own_bounds, own in (
                (supply, prices, bounds, slice(sellers)),
                (buying, -prices, -bounds[::-1], slice(sellers, None)),
            )
        )
        fixed_mw = market.demand_mw[0], market.net_demand_mw[0], market.held_mw[0]
        left_at = np.full(1, np.nan)
        play_rounds(*sides, Terms(*fixed_mw, market.floor, market.cap, may_hold), left_at)
        price = float(left_at[0])


def _window(breakpoints: Floats, price: float) -> Floats:
    breakpoints.sort()
    first = max(int(breakpoints.searchsorted(price)) - _HALF_WIDTH, 0)
    prices = breakpoints[first : breakpoints.searchsorted(price, "right") + _HALF_WIDTH]
    # A table that went as far as "no limit" would lose every ordinary quantity to rounding.
    reach = abs(price) + 1
    return np.unique(prices.clip(price - reach, price + reach))


def _side(
    curve: Curve, prices: Floats, bounds: Floats, min_mw: Floats, dropped: Flags, held: Flags
) -> Side:
    """`prices` and `bounds` are in the side's own sign, in which a higher price trades more."""
    worst, best = prices.min(keepdims=True), prices.max(keepdims=True)
    first = curve.roster.first_bid
    most_under_mw = min_mw - curve.least(worst)[0, first]
    may_be_under = (min_mw > 0) & ((most_under_mw > 0) | (worst == bounds[0]))
    watched = np.flatnonzero(may_be_under & (curve.most(best)[0, first] > 0))
    watched = watched[np.argsort(-most_under_mw[watched])]
    bids = np.column_stack([curve.start[0], curve.end[0], curve.rate[0], curve.mw[0]])
    return Side(
        bids=bids,
        prices=np.append(prices, bounds[1]),
        table=np.zeros((2, 2, len(prices) + 1)),
        watched=watched,
        watched_bids=bids[first[watched]],
        min_mw=min_mw[watched],
        bid_at_minimum=curve.bid_at_minimum()[0, watched],
        most_under_mw=most_under_mw[watched],
        under_mw=np.zeros(len(watched)),
        dropped=dropped,
        held=held,
    )
