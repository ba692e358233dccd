"""What an equilibrium on a network says, in sentences."""

import math

from engines.base.wording import Wording, highest, sentence
from engines.conjectural import findings as shared
from engines.conjectural.network_oligopoly.schema import (
    NetworkOligopolyInput,
    NetworkOligopolyResult,
)


def findings(
    _given: NetworkOligopolyInput, result: NetworkOligopolyResult, currency: str | None
) -> list[str]:
    if not (trading := [market for market in result.markets if market.quantity_mw]):
        return ["Nothing is traded in any market."]
    say, quantity_mw = Wording(currency), math.fsum(market.quantity_mw for market in trading)
    price = math.fsum(market.price * market.quantity_mw for market in trading) / quantity_mw
    found = [
        f"Plants sell {say(quantity_mw, 'MW')} at an average of {say.price(price)}, "
        f"and {shared.outcome(result.total_profit, say)}",
        shared.market_prices({market.bus: market.price for market in trading}, say),
        _lines(result, say),
    ]
    return [sentence(each) for each in found if each]


def _lines(result: NetworkOligopolyResult, say: Wording) -> str:
    binding = {line.name: abs(line.shadow_price) for line in result.lines if line.shadow_price}
    if not binding:
        return "No line holds trade back" if result.lines else ""
    most = highest(binding)
    if len(binding) == 1:
        return f"Line {most} holds trade back, at a shadow price of {say.price(most.value)}"
    return (
        f"Of the {len(binding):,} lines that hold trade back, the highest shadow price is "
        f"{say.price(most.value)}, on {most.called('line')}"
    )
