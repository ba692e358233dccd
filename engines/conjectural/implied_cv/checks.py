"""The conjectures put back into the first-order conditions."""

import math

import numpy as np

from engines.base.fields import ROUNDING
from engines.base.results import Check
from engines.conjectural.implied_cv.schema import ImpliedCvInput, ImpliedCvResult


def check(given: ImpliedCvInput, result: ImpliedCvResult) -> list[Check]:
    observed = [(firm.output_mw, firm.marginal_cost) for firm in given.firms or []]
    observed += [(each.purchase_mw, each.retail_price) for each in given.retailers or []]
    quantity_mw, own_price = np.array(observed).T
    players, sign = (result.firms, 1) if given.firms else (result.retailers, -1)
    cv, margin = np.array([(player.cv, player.margin) for player in players], float).T
    idle = quantity_mw <= ROUNDING * math.fsum(quantity_mw)
    reach = given.slope * quantity_mw
    miss = np.where(idle, 0, own_price + sign * reach * (1 + cv) - given.price)
    size = abs(given.price) + np.abs(own_price)
    return [
        Check.of("first_order_condition", miss, size + reach),
        Check.of("margins", own_price + sign * margin - given.price, size),
        Check.of("null_at_zero_quantity", np.count_nonzero(np.isnan(cv) != idle)),
    ]
