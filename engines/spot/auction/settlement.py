"""Who pays and who is paid. A sum that needs a price that does not exist is NaN."""

from dataclasses import dataclass, field

import numpy as np

from engines.base.fields import Floats
from engines.spot.auction.clearing import Market
from engines.spot.auction.curves import Flags
from engines.spot.auction.limits import Outcome
from engines.spot.auction.schema import AuctionInput


@dataclass(frozen=True)
class Accounts:
    """One side of the market: a row per period and a column per bidder."""

    quantity_mw: Floats
    money: Floats
    surplus: Floats


@dataclass(frozen=True)
class Settlement:
    suppliers: Accounts
    buyers: Accounts
    make_whole: Floats
    # By period.
    local_mw: Floats
    local_payment: Floats
    demand_payment: Floats
    exchange_surplus: Floats
    # `make_whole` is the suppliers'.
    buyer_make_whole: Floats = field(default_factory=lambda: np.zeros((0, 0)))


def settle(given: AuctionInput, market: Market, outcome: Outcome) -> Settlement:
    supply, buying, price = market.supply, market.buying, outcome.price
    sold_mw, bought_mw = supply.by_bidder(outcome.sold_mw), buying.by_bidder(outcome.bought_mw)
    cost, value = supply.area(outcome.sold_mw), -buying.area(outcome.bought_mw)
    held_sellers, held_buyers = np.hsplit(outcome.held, [sold_mw.shape[1]])
    earned, make_whole = _made_whole(_worth(sold_mw, price[:, None]), cost, held_sellers)
    spent, let_off = _made_whole(-_worth(bought_mw, price[:, None]), -value, held_buyers)
    if given.pricing == "uniform":
        revenue, payment = earned + make_whole, -(spent + let_off)
    else:
        revenue = supply.area(outcome.sold_mw, market.floor)
        payment = -buying.area(outcome.bought_mw, -market.cap)

    # Demand without a bid pays the mean price of supply, and for the bidders held for its sake.
    volume_mw, uplift = sold_mw.sum(axis=1), make_whole.sum(axis=1)
    served_mw = np.where(outcome.unserved_mw > 0, volume_mw, market.net_demand_mw)
    share = np.divide(served_mw, volume_mw, out=np.zeros_like(volume_mw), where=volume_mw > 0)
    bill = _worth(share, revenue.sum(axis=1) - uplift) + uplift + let_off.sum(axis=1)
    kept = np.zeros_like(bill)
    if given.pricing == "pay_as_bid":
        kept = (bill + payment.sum(axis=1) - revenue.sum(axis=1)) * bought_mw.any(axis=1)

    local_mw = np.minimum(market.demand_mw, given.local_generation_mw)
    own_price = given.local_generation_price
    local_payment = _worth(local_mw, price if own_price is None else np.array(own_price))
    hours = given.period_hours
    return Settlement(
        suppliers=Accounts(sold_mw, hours * revenue + 0.0, hours * (revenue - cost)),
        buyers=Accounts(bought_mw, hours * payment + 0.0, hours * (value - payment)),
        make_whole=hours * make_whole,
        local_mw=local_mw,
        local_payment=hours * local_payment,
        demand_payment=hours * (bill + local_payment),
        exchange_surplus=hours * kept,
        buyer_make_whole=hours * let_off,
    )


def _made_whole(earned: Floats, bid: Floats, held: Flags) -> tuple[Floats, Floats]:
    """What the price gives each bidder, and what a held one lacks of its bid. Buyers negate."""
    # Without a price, the whole bid is made up to it.
    unpriced = held & np.isnan(earned)
    earned = np.where(unpriced, 0.0, earned)
    return earned, np.where(held & (unpriced | (bid > earned)), bid - earned, 0.0)


def _worth(quantity: Floats, price: Floats) -> Floats:
    """Nothing is worth nothing, with or without a price."""
    return np.where(quantity > 0, quantity * price, 0.0)
