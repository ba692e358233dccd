"""What a bilateral result says, in sentences."""

import math

from engines.base.wording import Wording, sentence
from engines.conjectural import findings as shared
from engines.conjectural.bilateral.schema import BilateralInput, BilateralResult
from engines.network.charts import titled


def findings(_given: BilateralInput, result: BilateralResult, currency: str | None) -> list[str]:
    if not result.quantity_mw:
        return ["Under the most profitable curves found within the bounds, nothing is traded."]
    say = Wording(currency)
    firms = shared.outcome(math.fsum(firm.profit for firm in result.firms), say)
    retailers = shared.outcome(math.fsum(each.profit for each in result.retailers), say)
    trade = shared.trade(result.quantity_mw, result.price, say)
    bounds = [
        shared.bound_in_words(bound.name, bound.side, bound.firm and titled("firm", bound.firm))
        for bound in result.active_bounds
    ]
    found = [
        f"Under the most profitable curves found, {trade}; firms {firms} and retailers {retailers}",
        shared.bounds_met(bounds),
        shared.agreement(result.restarts, result.warnings),
    ]
    return [sentence(each) for each in found if each]
