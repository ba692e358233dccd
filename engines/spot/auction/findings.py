"""What an auction's result says, in sentences."""

import math

from engines.base.wording import Wording, at_highest, counted, highest, percent, same, sentence
from engines.spot.auction.schema import AuctionInput, AuctionResult
from engines.spot.auction.tables import headline


def findings(given: AuctionInput, result: AuctionResult, currency: str | None) -> list[str]:
    say = Wording(currency)
    found = _trade(given, result, say), _prices(given, result, say), _supply(given, result, say)
    return [sentence(each) for each in found if each]


def _trade(given: AuctionInput, result: AuctionResult, say: Wording) -> str:
    figures = {figure.name: figure.value for figure in headline(result)}
    if not (traded_mwh := figures["energy_mwh"]):
        return "Nothing is traded in the auction"
    told = f"The auction trades {say(traded_mwh, 'MWh')}"
    if (price := figures["average_price"]) is not None:
        kind = "a" if len(result.price) == 1 else "an average"
        told += f" at {kind} clearing price of {say.price(price)}"
    if (revenue := result.total_revenue) is None:
        return f"{told}, but no bid sets a price for some of it, so there is no total revenue"
    as_bid = ", paid as bid," * (given.pricing == "pay_as_bid")
    return f"{told}, and suppliers{as_bid} {'pay' if revenue < 0 else 'earn'} {say(abs(revenue))}"


def _prices(given: AuctionInput, result: AuctionResult, say: Wording) -> str:
    prices = [price for price in result.price if price is not None]
    if len(result.price) == 1 or not prices:
        return ""
    if same(min(prices), max(prices)):
        told = "The price does not change"
    else:
        span = say.span([min(prices), max(prices)], "money/MWh")
        told = f"The price runs from {span}, and is highest {at_highest(given, result.price)[1]}"
    if unpriced := len(result.price) - len(prices):
        told += f"; there is none in {counted(unpriced, 'period')}"
    return told


def _supply(given: AuctionInput, result: AuctionResult, say: Wording) -> str:
    if short_mw := [mw for mw in result.unserved_mw if mw]:
        periods = len(result.price)
        during = f" in {len(short_mw):,} of {periods:,} periods" * (periods > 1)
        unserved = say(math.fsum(short_mw) * given.period_hours, "MWh")
        return f"Supply falls short{during}, leaving {unserved} unserved"
    sold_mwh = {supplier.name: supplier.energy_mwh for supplier in result.suppliers}
    if not (most := highest(sold_mwh)).value:
        return ""
    share = percent(most.value / math.fsum(sold_mwh.values()))
    return (
        f"The largest {most.agree('seller is', 'sellers are')} {most}, "
        f"with {share} of the energy{most.agree('', ' each')}"
    )
