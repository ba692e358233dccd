"""Clear and settle every period."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engines.base.engine import Cost
from engines.base.results import nullable
from engines.spot.auction.clearing import Market
from engines.spot.auction.curves import Roster
from engines.spot.auction.limits import MANY_MINIMUMS, Outcome, Rounds
from engines.spot.auction.notices import notices
from engines.spot.auction.schema import (
    AuctionBidder,
    AuctionBuyerResult,
    AuctionInput,
    AuctionResult,
    AuctionSupplierResult,
)
from engines.spot.auction.settlement import Accounts, settle

_STATUSES = np.array(["cleared", "dropped", "held"], object)


def solve(given: AuctionInput) -> AuctionResult:
    market = Market.of(given)
    outcome = Rounds(market, given.limits).run()
    books, full = settle(given, market, outcome), given.detail == "full"
    suppliers = [
        AuctionSupplierResult(
            **_trade(given, outcome, books.suppliers, column, column),
            revenue=_total(books.suppliers.money[:, column]),
            make_whole=books.make_whole[:, column].sum(),
            periods_held=int(outcome.held[:, column].sum()),
            revenue_by_period=nullable(books.suppliers.money[:, column]) if full else None,
        )
        for column in _columns(given.suppliers, market.supply.roster)
    ]
    buyers = [
        AuctionBuyerResult(
            **_trade(given, outcome, books.buyers, column, len(suppliers) + column),
            payment=_total(books.buyers.money[:, column]),
            make_whole=books.buyer_make_whole[:, column].sum(),
            periods_held=int(outcome.held[:, len(suppliers) + column].sum()),
            payment_by_period=nullable(books.buyers.money[:, column]) if full else None,
        )
        for column in _columns(given.buyers or [], market.buying.roster)
    ]
    price = nullable(outcome.price)
    ranges = zip(price, nullable(outcome.highest_price), strict=True)
    result = AuctionResult(
        price=price,
        price_range=[None if ends == (None, None) else list(ends) for ends in ranges],
        volume_mw=books.suppliers.quantity_mw.sum(axis=1).tolist(),
        unserved_mw=outcome.unserved_mw.tolist(),
        local_generation_mw=books.local_mw.tolist(),
        total_revenue=_total(books.suppliers.money),
        total_payment=_total(books.buyers.money.sum(axis=1) + books.demand_payment),
        demand_payment=_total(books.demand_payment),
        local_generation_payment=_total(books.local_payment),
        supplier_surplus=_total(books.suppliers.surplus),
        buyer_surplus=_total(books.buyers.surplus),
        exchange_surplus=_total(books.exchange_surplus),
        suppliers=suppliers,
        buyers=buyers,
    )
    result.warnings = notices(given, market, outcome, books)
    return result


def _columns(bidders: Sequence[AuctionBidder], roster: Roster) -> list[int]:
    """Where each bidder's figures are, in the caller's order."""
    column = {name: index for index, name in enumerate(roster.names)}
    return [column[bidder.name] for bidder in bidders]


def _trade(
    given: AuctionInput, outcome: Outcome, accounts: Accounts, column: int, bidder: int
) -> dict[str, Any]:
    """The fields that suppliers and buyers have in common."""
    quantity_mw, dropped = accounts.quantity_mw[:, column], outcome.dropped[:, bidder]
    fields = {
        "name": outcome.names[bidder],
        "energy_mwh": given.period_hours * quantity_mw.sum(),
        "surplus": _total(accounts.surplus[:, column]),
        "periods_dropped": int(dropped.sum()),
    }
    if given.detail == "full":
        status = _STATUSES[dropped + 2 * outcome.held[:, bidder]]
        fields |= {"quantity_mw": quantity_mw.tolist(), "status": status.tolist()}
    return fields


def _total(money: ArrayLike) -> float | None:
    total = float(np.sum(money))
    return None if math.isnan(total) else total + 0.0


def estimate(given: AuctionInput) -> Cost:
    bidders, periods, bids = given.bidders, given.periods, given.bids
    values = 6 * periods + len(bidders) * (7 + 3 * periods * (given.detail == "full"))
    # Each bidder with a minimum may cost a round of its own; about half of them is typical.
    with_minimum = sum(bidder.min_mw > 0 for bidder in bidders)
    rounds = {"enforce": 1 + with_minimum / 2, "exclude": 3, "ignore": 1}[given.limits]
    seconds = 1e-3 + 1e-4 * len(bidders) + 1e-5 * bids + 4e-7 * values + 2e-6 * periods
    if given.limits == "enforce" and with_minimum >= MANY_MINIMUMS:
        # Loading the compiled rounds takes a second, and then only a few need the whole market.
        seconds += 1 + 2e-5 * rounds * periods
        rounds = 6 + with_minimum / 2000
    return Cost(seconds + (1 + rounds) * (5e-4 + 2e-7 * bids * periods), values)
