"""How consumers share what the operator must recover."""

import numpy as np

from engines.base.fields import Floats
from engines.reliability.contract_premium.ledger import row_totals
from engines.reliability.contract_premium.market import Market


def charge(market: Market, recovered: Floats, own_gain: Floats) -> dict[str, Floats]:
    """The premiums as figures, with a row for each of `recovered`. They are linear in both amounts.

    `own_gain` is each consumer's bills less compensation, without the contract less with it.
    """
    contracted_mw = market.contracted_mw
    if market.given.premium_rule == "cost_caused":
        # A consumer with no contracted load is no party to the contract, whatever it gains.
        own_gain = own_gain * (contracted_mw > 0)
        shared = (recovered - row_totals(own_gain)) / (contracted_mw.sum() or np.inf)
        rate = shared + own_gain / np.where(contracted_mw > 0, contracted_mw, 1)
        figures = {"premium_per_mw": rate, "shared_premium_per_mw": shared}
    else:
        insured = (contracted_mw * market.compensation).sum()
        figures = {"premium_per_mw": recovered * (market.compensation / (insured or np.inf))}
    paid = figures["premium_per_mw"] * contracted_mw
    return figures | {"premium": paid, "recovered": row_totals(paid)}
