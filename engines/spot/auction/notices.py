"""What a reader of an auction's result should know."""

from collections.abc import Iterator

import numpy as np

from engines.base.fields import ROUNDING
from engines.base.results import Notice, first_few
from engines.spot.auction.cap import changed_by_cap
from engines.spot.auction.clearing import Market
from engines.spot.auction.curves import Flags
from engines.spot.auction.limits import Outcome
from engines.spot.auction.schema import AuctionInput
from engines.spot.auction.settlement import Settlement

# A code, the periods that it concerns, and a message with a place for them.
_Finding = tuple[str, Flags, str]


def notices(
    given: AuctionInput, market: Market, outcome: Outcome, books: Settlement
) -> list[Notice]:
    found = [
        *_about_prices(given, outcome, books),
        *_about_bounds(market, outcome, books),
        *_about_the_cap(given, market, outcome),
        *_about_money(given, market, books),
        *_about_the_search(outcome),
    ]
    general = [
        Notice(code=code, message=message.format(_periods(periods)))
        for code, periods, message in found
        if periods.any()
    ]
    return [*general, *_about_limits(given, outcome)]


def _about_prices(given: AuctionInput, outcome: Outcome, books: Settlement) -> Iterator[_Finding]:
    short, traded = outcome.unserved_mw > 0, books.suppliers.quantity_mw.any(axis=1)
    unserved_mwh = given.period_hours * outcome.unserved_mw.sum()
    price = "null, for want of a price_cap" if given.price_cap is None else "price_cap"
    yield (
        "unserved_demand",
        short,
        f"Demand exceeds supply in {{}}: {unserved_mwh:.6g} MWh is unserved, and the price there "
        f"is {price}.",
    )
    yield "no_trade", ~short & ~traded, "Nothing is traded in {}, so the price there is null."
    yield (
        "no_price_setter",
        ~short & traded & np.isnan(outcome.price),
        "Held suppliers meet all demand in {}. No bid sets a price, so it is null.",
    )
    yield (
        "price_not_unique",
        ~np.isnan(outcome.price) & (outcome.highest_price != outcome.price),
        "A range of prices clears {}. The price is the lowest; price_range gives both ends, "
        "with null for an end that has no bound.",
    )


def _about_bounds(market: Market, outcome: Outcome, books: Settlement) -> Iterator[_Finding]:
    out = np.hsplit(outcome.dropped | outcome.held, [len(market.supply.roster.names)])
    sides = (
        ("suppliers", "price_floor", market.floor, 1, market.supply, books.suppliers, out[0]),
        ("buyers", "price_cap", market.cap, -1, market.buying, books.buyers, out[1]),
    )
    for side, field, bound, sign, curve, accounts, absent in sides:
        if (at_bound := outcome.price == bound).any():
            bid_mw = curve.by_bidder(curve.least(np.full(len(at_bound), sign * bound)))
            cut_mw = ((bid_mw - accounts.quantity_mw) * ~absent).max(axis=1, initial=0)
            yield (
                f"{side}_rationed",
                at_bound & (cut_mw > market.rounding_mw(outcome.bought_mw)),
                f"{field} binds in {{}}, so {side} trade less than they bid for at that price.",
            )


def _about_the_cap(given: AuctionInput, market: Market, outcome: Outcome) -> Iterator[_Finding]:
    yield (
        "offer_above_voll",
        changed_by_cap(given, market, outcome),
        f"Bids lie above price_cap, which is {market.cap:.15g}, and that changes the result in "
        "{}. Check that price_cap is in the currency of the bids.",
    )


def _about_the_search(outcome: Outcome) -> Iterator[_Finding]:
    yield (
        "runners_searched",
        np.asarray(outcome.searched),
        "Dropping bidders one at a time would leave demand needlessly unserved in {}, so a search "
        "chose who runs there.",
    )
    yield (
        "shortage_not_proven",
        np.asarray(outcome.unproven),
        "Another choice of who runs may serve more of the demand in {}. There are too many to try, "
        "because so many bidders have a min_mw at or near their max_mw.",
    )


def _about_money(given: AuctionInput, market: Market, books: Settlement) -> Iterator[_Finding]:
    yield (
        "local_generation_unused",
        np.array(given.local_generation_mw) > market.demand_mw * (1 + ROUNDING),
        "Local generation exceeds demand_mw in {}. The excess is neither sold nor paid.",
    )
    yield (
        "unpriced_energy",
        np.isnan(books.suppliers.money.sum(axis=1) + books.buyers.money.sum(axis=1)),
        "Energy is traded without a price in {}, so the revenues, payments and surpluses that "
        "include it are null. Give a price_cap and a price_floor.",
    )
    yield (
        "unpriced_local_generation",
        np.isnan(books.local_payment),
        "Local generation has no price in {}, so the payments that include it are null. "
        "Give a local_generation_price.",
    )


def _about_limits(given: AuctionInput, outcome: Outcome) -> Iterator[Notice]:
    dropped = ("bidder_dropped", "Dropped for falling under min_mw")
    if given.limits == "exclude":
        dropped = ("bidder_excluded", "Excluded for being outside min_mw or max_mw")
    held = ("held_at_minimum", "Held at min_mw to meet demand, setting no price, and made whole")
    for (code, what), flags in ((dropped, outcome.dropped), (held, outcome.held)):
        if names := [outcome.names[bidder] for bidder in np.flatnonzero(flags.any(axis=0))]:
            where = _periods(np.asarray(flags.any(axis=1)))
            yield Notice(code=code, message=f"{what}: {first_few(names)}, in {where}.")


def _periods(flags: Flags) -> str:
    numbers = [str(index + 1) for index in np.flatnonzero(flags)]
    return ("period " if len(numbers) == 1 else "periods ") + first_few(numbers)
