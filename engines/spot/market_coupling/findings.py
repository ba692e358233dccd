"""What an exchange's result says, in sentences."""

import math
from statistics import fmean

from engines.base.wording import Wording, counted, highest, lowest, same, sentence
from engines.spot.market_coupling.results import MarketCouplingResult
from engines.spot.market_coupling.schema import MarketCouplingInput
from engines.spot.market_coupling.tables import headline


def findings(
    given: MarketCouplingInput, result: MarketCouplingResult, currency: str | None
) -> list[str]:
    say = Wording(currency)
    parts = [
        [_trade(given, result, say)],
        [_zones(given, result, say), _bottleneck(given, result, say)],
        [_blocks(result, say)],
    ]
    return [sentence(*clauses) for clauses in parts if clauses[0]]


def _trade(given: MarketCouplingInput, result: MarketCouplingResult, say: Wording) -> str:
    mwh = given.period_hours * math.fsum(mw for zone in result.zones for mw in zone.bought_mw)
    if not mwh:
        return "Nothing is traded on the exchange"
    price = headline(result)[0].value
    at = "" if price is None else f" at an average of {say.price(price)}"
    return f"The exchange trades {say(mwh, 'MWh')}{at}, for a welfare of {say(result.welfare)}"


def _zones(given: MarketCouplingInput, result: MarketCouplingResult, say: Wording) -> str:
    known = {zone.name: [p for p in zone.price if p is not None] for zone in result.zones}
    means = {name: fmean(prices) for name, prices in known.items() if prices}
    if not means:
        return ""
    if len(means) == 1:
        ((name, prices),) = (each for each in known.items() if each[1])
        if same(min(prices), max(prices)):
            return f"The price in {name} is {say.price(prices[0])}"
        return f"The price in {name} runs from {say.span([min(prices), max(prices)], 'money/MWh')}"
    least, most = lowest(means), highest(means)
    mean = "mean " * (given.periods > 1)
    if same(least.value, most.value):
        which = "Every zone" if len(means) == len(known) else "Every zone with a price"
        return f"{which} has a {mean}price of {say.price(most.value)}"
    low, high = say.pair(least.value, most.value, "money/MWh")
    return f"The {mean}price is highest in {most}, at {high}, and lowest in {least}, at {low}"


def _bottleneck(given: MarketCouplingInput, result: MarketCouplingResult, say: Wording) -> str:
    worth = {k.name: given.period_hours * sum(k.shadow_price) for k in result.flow_constraints}
    if worth and (limit := highest(worth)).value > 0:
        gain = say(limit.value)
        return f"one more MW of margin is worth most, {gain}, on {limit.called('limit')}"
    rents = {link.name: link.congestion_rent for link in result.links}
    if rents and (link := highest(rents)).value > 0:
        return f"the congestion rent is largest, {say(link.value)}, on {link.called('link')}"
    return ""


def _blocks(result: MarketCouplingResult, say: Wording) -> str:
    if not (blocks := result.block_orders):
        return ""
    accepted = sum(block.ratio > 0 for block in blocks)
    told = f"It accepts {accepted:,} of {counted(len(blocks), 'block order')}"
    if paradoxical := sum(block.paradoxically_rejected for block in blocks):
        told += f", and rejects {paradoxical:,} that would gain at these prices"
    if result.optimal:
        return f"{told}; no other valid selection gives more welfare"
    room = say(result.welfare_bound - result.welfare)
    return f"{told}; the search stopped early, and another selection might add about {room} at most"
