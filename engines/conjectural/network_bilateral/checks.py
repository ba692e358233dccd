"""The checks of a network bilateral result: both sides in equilibrium, under allowed curves."""

import numpy as np

from engines.base.results import Check
from engines.conjectural.bilateral.checks import within_bounds
from engines.conjectural.checks import adds_up, check_retailers, worst_of
from engines.conjectural.network.checks import Audit
from engines.conjectural.network.system import System
from engines.conjectural.network_bilateral.schema import (
    NetworkBilateralInput,
    NetworkBilateralResult,
)
from engines.conjectural.search.record import best_of_restarts


def check(given: NetworkBilateralInput, result: NetworkBilateralResult) -> list[Check]:
    audit, unpriced = Audit(System(given, given.market_buses), result), np.zeros(len(given.lines))
    checks = audit.checks(unpriced)
    profits = [plant.profit for plant in result.plants]
    for market, cleared in zip(given.markets, result.markets, strict=True):
        trade = cleared.supply, cleared.price, cleared.quantity_mw
        checks += check_retailers(market.retailers, cleared.retailers, *trade)
        checks.append(within_bounds(given.bounds, cleared.demand, cleared.supply))
        profits += [retailer.profit for retailer in cleared.retailers]
    if given.capacity_rule == "interior":
        # No limit holds a plant back: it would choose the same output without one.
        best = audit.gains(unpriced).max(axis=1)
        pushes = np.where(audit.system.min_mw > 0, best, np.maximum(best, 0.0))
        checks.append(Check.of("interior", pushes, audit.level))
    turnover = float(np.abs(audit.price) @ audit.quantity_mw) + sum(map(abs, profits))
    return worst_of(
        *checks,
        adds_up("money_balance", result.total_profit, profits),
        best_of_restarts(result, turnover),
    )
