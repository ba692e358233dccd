"""The compiled rounds of `window`."""

from typing import NamedTuple

from engines.base.fields import ROUNDING, Floats
from engines.network.kernel.compiling import Compiled, inlined
from engines.spot.auction.curves import UNLIMITED_MW, Flags, Indices

_START, _END, _RATE, _MW = range(4)
# Without and with the steps that are priced exactly there.
_LEAST, _MOST = range(2)
# Only a bid without a limit reaches this.
_ENDLESS_MW = 1e80


class Side(NamedTuple):
    # A row for each bid: start, end, rate and MW, as in a `Curve`.
    bids: Floats
    # The window's prices in this side's sign, and last its bound: the cap, or the floor.
    prices: Floats
    # [least or most, MW of limited bids or count of endless ones, price]
    table: Floats
    # The bidders that could be under their minimum within the window, by falling `most_under_mw`.
    watched: Indices
    watched_bids: Floats
    min_mw: Floats
    bid_at_minimum: Floats
    most_under_mw: Floats
    under_mw: Floats
    # Of every bidder.
    dropped: Flags
    held: Flags


class Terms(NamedTuple):
    demand_mw: float
    net_demand_mw: float
    held_mw: float
    floor: float
    cap: float
    may_hold: bool


@inlined
def _bid_mw(bids: Floats, bid: int, price: float, which: int) -> float:
    if price > bids[bid, _END] or (which == _MOST and price == bids[bid, _END]):
        return float(bids[bid, _MW])
    return float(max(price - bids[bid, _START], 0.0) * bids[bid, _RATE])


@inlined
def _enter(side: Side, bids: Floats, bid: int, sign: float, first: int) -> float:
    """Add a bid to the table from one price on, or take it out. Returns its largest entry."""
    largest_mw = 0.0
    for which in range(2):
        for place in range(first, len(side.prices)):
            mw = _bid_mw(bids, bid, side.prices[place], which)
            if mw < _ENDLESS_MW:
                side.table[which, 0, place] += sign * mw
                largest_mw = max(largest_mw, mw)
            else:
                side.table[which, 1, place] += sign
    return largest_mw


@inlined
def _tabulate(side: Side) -> None:
    bids, bound = side.bids, len(side.prices) - 1
    low, high = min(side.prices[0], side.prices[-2]), max(side.prices[0], side.prices[-2])
    # The bids that are straight across the window add up to one line.
    base_mw = rate = 0.0
    for bid in range(len(bids)):
        mw, start, end = _bid_mw(bids, bid, low, _LEAST), bids[bid, _START], bids[bid, _END]
        straight = mw < _ENDLESS_MW and not (low <= start <= high or low <= end <= high)
        if straight:
            base_mw += mw
            rate += bids[bid, _RATE] * (start < low < end)
        if bids[bid, _MW] > 0:
            _enter(side, bids, bid, 1.0, bound if straight else 0)
    for which in range(2):
        for place in range(bound):
            side.table[which, 0, place] += base_mw + rate * (side.prices[place] - low)


@inlined
def _total_mw(side: Side, which: int, place: int) -> float:
    return float(side.table[which, 0, place] + side.table[which, 1, place] * UNLIMITED_MW)


@inlined
def _measure(
    side: Side, traded_mw: float, rounding_mw: float, low: int, high: int
) -> tuple[float, int]:
    """Share out the MW, which lie on one price's step or between two prices, as `clear` does.

    Returns how far under the furthest bidder is, and how many had to be looked at.
    """
    low_end, high_end = (_LEAST, _MOST) if low == high else (_MOST, _LEAST)
    sure_mw = _total_mw(side, low_end, low)
    further_mw = _total_mw(side, high_end, high) - sure_mw
    sure_share = min(max(traded_mw, 0.0) / sure_mw, 1.0) if sure_mw > 0 else 1.0
    further_share = min(max(traded_mw - sure_mw, 0.0) / further_mw, 1.0) if further_mw > 0 else 0.0
    furthest_mw, is_rationed = 0.0, traded_mw < sure_mw - rounding_mw
    for each in range(len(side.watched)):
        if not is_rationed and side.most_under_mw[each] < furthest_mw - 2 * rounding_mw:
            return furthest_mw, each
        low_mw = _bid_mw(side.watched_bids, each, side.prices[low], low_end)
        high_mw = _bid_mw(side.watched_bids, each, side.prices[high], high_end)
        mw = low_mw * sure_share + (high_mw - low_mw) * further_share
        side.under_mw[each] = side.min_mw[each] - mw if mw > rounding_mw else 0.0
        furthest_mw = max(furthest_mw, side.under_mw[each])
    return furthest_mw, len(side.watched)


@inlined
def _weakest(side: Side, measured: int, least_under_mw: float) -> int:
    """The worst bid at its minimum, then the last name; −1 if no one is that far under."""
    found = -1
    for each in range(measured):
        if side.under_mw[each] >= least_under_mw and (
            found < 0
            or (side.bid_at_minimum[each], side.watched[each])
            > (side.bid_at_minimum[found], side.watched[found])
        ):
            found = each
    return found


@inlined
def _first_covered(supply: Side, buying: Side, open_mw: float, demand_mw: float) -> int:
    low, high = 0, len(supply.prices) - 1
    while low < high:
        middle = (low + high) // 2
        wanted_mw = _total_mw(buying, _LEAST, middle)
        excess_mw = _total_mw(supply, _MOST, middle) - open_mw - wanted_mw
        if excess_mw >= -ROUNDING * (demand_mw + wanted_mw):
            high = middle
        else:
            low = middle + 1
    return low


@Compiled
def play_rounds(supply: Side, buying: Side, terms: Terms, left_at: Floats) -> None:
    """Go on until no one is under. If the price leaves the window first, `left_at` says where."""
    for side in (supply, buying):
        _tabulate(side)
    open_mw, bound = terms.net_demand_mw - terms.held_mw, len(supply.prices) - 1
    anyone_held, has_moved = terms.held_mw > 0, False
    while True:
        place = _first_covered(supply, buying, open_mw, terms.demand_mw)
        above = place == bound and supply.prices[bound - 1] < terms.cap
        place = before = min(place, bound - 1)
        if above or (place == 0 and supply.prices[0] > terms.floor):
            if has_moved:
                left_at[0] = supply.prices[place]
            return
        bought_mw = _total_mw(buying, _MOST, place)
        excess_mw = _total_mw(supply, _LEAST, place) - open_mw - bought_mw
        if place > 0 and excess_mw > 0:
            before = place - 1
            more_mw = _total_mw(buying, _LEAST, before) - bought_mw
            lack_mw = open_mw + bought_mw + more_mw - _total_mw(supply, _MOST, before)
            bought_mw += more_mw * excess_mw / (excess_mw + lack_mw)
        sold_mw = min(_total_mw(supply, _MOST, place), open_mw + bought_mw)
        bought_mw = max(sold_mw - open_mw, 0.0)
        rounding_mw = ROUNDING * (terms.demand_mw + bought_mw)

        seller_under_mw, sellers = _measure(supply, sold_mw, rounding_mw, before, place)
        buyer_under_mw, buyers = _measure(buying, bought_mw, rounding_mw, place, before)
        furthest_mw = max(seller_under_mw, buyer_under_mw)
        if furthest_mw <= 2 * rounding_mw:
            return
        seller = _weakest(supply, sellers, furthest_mw - rounding_mw)
        buyer = _weakest(buying, buyers, furthest_mw - rounding_mw)
        sells = buyer < 0 or (
            seller >= 0 and supply.bid_at_minimum[seller] > buying.bid_at_minimum[buyer]
        )
        side, leaving = (supply, seller) if sells else (buying, buyer)
        largest_mw = _enter(side, side.watched_bids, leaving, -1.0, 0)
        if largest_mw * 1e-14 > rounding_mw:
            # Taking out so large a bid leaves too few digits for the rest.
            return
        side.watched_bids[leaving, _RATE] = side.watched_bids[leaving, _MW] = 0.0

        play_mw, hold = ROUNDING * terms.demand_mw, False
        if terms.may_hold:
            room_mw = open_mw + _total_mw(buying, _MOST, bound) + play_mw
            needed = sells and _total_mw(supply, _MOST, bound) < open_mw - play_mw
            hold = needed and side.min_mw[leaving] <= room_mw
            if anyone_held and ((needed and not hold) or room_mw < 0):
                # The held bid freely again, and the table does not have their bids.
                return
        side.held[side.watched[leaving]], side.dropped[side.watched[leaving]] = hold, not hold
        open_mw -= side.min_mw[leaving] * hold
        anyone_held, has_moved = anyone_held or hold, True
