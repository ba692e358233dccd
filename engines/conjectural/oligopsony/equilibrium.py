"""The retailers' equilibrium."""

import math

import numpy as np

from engines.conjectural.oligopsony.schema import OligopsonyInput, OligopsonyResult
from engines.conjectural.ramps import Ramps
from engines.conjectural.schema import SolvedCurve
from engines.conjectural.settlement import settle_retailer, trade_warnings


def solve(given: OligopsonyInput) -> OligopsonyResult:
    supply = given.supply
    # With every price negated, buyers facing a supply are sellers facing a demand.
    ramps = Ramps(
        np.array([-r.retail_price for r in given.retailers]),
        np.array([supply.slope * (1 + r.cv) for r in given.retailers]),
        np.array([math.inf if r.max_mw is None else r.max_mw for r in given.retailers]),
    )
    negated_price, purchases_mw = ramps.meet_line(-supply.intercept, supply.slope)
    price = 0.0 - negated_price
    retailers = [
        settle_retailer(retailer, mw, price)
        for retailer, mw in zip(given.retailers, purchases_mw.tolist(), strict=True)
    ]
    quantity_mw = math.fsum(purchases_mw)
    return OligopsonyResult(
        price=price,
        quantity_mw=quantity_mw,
        total_profit=math.fsum(retailer.profit for retailer in retailers),
        supply=SolvedCurve(intercept=supply.intercept, slope=supply.slope),
        retailers=retailers,
        warnings=trade_warnings(quantity_mw),
    )
