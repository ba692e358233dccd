"""What a network bilateral result says, in sentences."""

import math

from engines.base.wording import Wording, sentence
from engines.conjectural import findings as shared
from engines.conjectural.network_bilateral.schema import (
    NetworkBilateralInput,
    NetworkBilateralResult,
    NetworkBound,
)
from engines.network.charts import titled


def findings(
    _given: NetworkBilateralInput, result: NetworkBilateralResult, currency: str | None
) -> list[str]:
    if not (trading := [market for market in result.markets if market.quantity_mw]):
        return ["Under the most profitable curves found within the bounds, nothing is traded."]
    say, quantity_mw = Wording(currency), math.fsum(market.quantity_mw for market in trading)
    prices = shared.market_prices({market.bus: market.price for market in trading}, say)
    # A full line explains more than a bound on a curve does.
    bounds = [
        shared.bound_in_words(bound.name, bound.side, _whose(bound))
        for bound in sorted(result.active_bounds, key=lambda bound: not bound.line)
    ]
    checked = shared.agreement(result.restarts, result.warnings)
    return [
        f"Under the most profitable curves found, {say(quantity_mw, 'MW')} is traded, and plants "
        f"and retailers together {shared.outcome(result.total_profit, say)}.",
        sentence(prices),
        sentence(shared.bounds_met(bounds), checked[:1].lower() + checked[1:]),
    ]


def _whose(bound: NetworkBound) -> str | None:
    if bound.line:
        return f"line {bound.line}"
    return titled("plant", bound.plant) if bound.plant else bound.bus
