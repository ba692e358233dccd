"""The checks of a bilateral result: both sides in equilibrium, under curves that are allowed."""

import numpy as np

from engines.base.results import Check
from engines.conjectural.bilateral.schema import BilateralInput, BilateralResult, CurveBounds
from engines.conjectural.checks import adds_up, check_firms, check_retailers, worst_of
from engines.conjectural.schema import SolvedCurve
from engines.conjectural.search.record import best_of_restarts


def check(given: BilateralInput, result: BilateralResult) -> list[Check]:
    trade = result.price, result.quantity_mw
    profits = [f.profit for f in result.firms] + [r.profit for r in result.retailers]
    turnover = abs(result.price) * result.quantity_mw + sum(abs(f.profit) for f in result.firms)
    return worst_of(
        *check_firms(given.firms, given.carbon_price, result.firms, result.demand, *trade),
        *check_retailers(given.retailers, result.retailers, result.supply, *trade),
        adds_up("money_balance", result.total_profit, profits),
        within_bounds(given.bounds, result.demand, result.supply),
        best_of_restarts(result, turnover),
        *([_interior(given, result)] if given.capacity_rule == "interior" else []),
    )


def within_bounds(bounds: CurveBounds, demand: SolvedCurve, supply: SolvedCurve) -> Check:
    values = np.array([demand.intercept, demand.slope, supply.intercept, supply.slope])
    low, high = np.array(
        [bounds.demand_intercept, bounds.demand_slope, bounds.supply_intercept, bounds.supply_slope]
    ).T
    return Check.of("within_bounds", values - np.clip(values, low, high), values)


def _interior(given: BilateralInput, result: BilateralResult) -> Check:
    """No limit holds a firm back: it would choose the same output without one."""
    pushes, sizes = [], []
    for firm, settled in zip(given.firms, result.firms, strict=True):
        (resource,), mw = firm.resources, settled.output_mw
        cost = resource.cost + given.carbon_price * resource.emission_rate
        cost += resource.cost_slope * mw
        gain = result.price - result.demand.slope * (1 + firm.cv) * mw - cost
        pushes.append(gain if resource.min_mw else max(gain, 0.0))
        sizes.append(abs(result.price) + abs(cost))
    return Check.of("interior", pushes, sizes)
