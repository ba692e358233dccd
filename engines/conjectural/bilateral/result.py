"""The chosen curves, the trade under them and the search's record, as a result."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from engines.conjectural.bilateral.landscape import Landscape, Trade, bounds_named
from engines.conjectural.bilateral.schema import (
    ACTIVE,
    ActiveBound,
    BilateralInput,
    BilateralResult,
    CurveBounds,
)
from engines.conjectural.schema import SolvedCurve
from engines.conjectural.search.record import restart_results, restart_spread, search_warnings
from engines.conjectural.search.restarts import RestartOutcome, best_by_generation
from engines.conjectural.settlement import (
    idle_firm_warnings,
    lerner_warnings,
    settle_firm,
    settle_retailer,
    trade_warnings,
)


class _Answer(NamedTuple):
    price: float
    # By the names of their bounds.
    curves: dict[str, float]
    outputs_mw: list[list[float]]
    purchases_mw: list[float]
    firm_limits: list[ActiveBound]


def traded_result(
    given: BilateralInput, landscape: Landscape, trade: Trade, outcomes: Sequence[RestartOutcome]
) -> BilateralResult:
    curves = {
        "demand_intercept": trade.demand_intercept,
        "demand_slope": trade.demand_slope,
        "supply_intercept": trade.price - trade.appetite,
        "supply_slope": trade.supply_slope,
    }
    slacks = zip(landscape.limits, landscape.slacks(trade)[0], strict=True)
    answer = _Answer(
        float(trade.price[0]),
        {name: given.bounds.snap(name, float(value[0])) for name, value in curves.items()},
        landscape.fleet.dispatch(trade.stretch_mw[:, 0]),
        (trade.appetites / trade.supply_slope)[:, 0].tolist(),
        [limit for limit, slack in slacks if limit.firm is not None and slack < ACTIVE],
    )
    return _result(given, answer, outcomes)


def idle_result(
    given: BilateralInput, price: float, outcomes: Sequence[RestartOutcome]
) -> BilateralResult:
    curves = {
        "demand_intercept": price,
        "demand_slope": given.bounds.demand_slope[0],
        "supply_intercept": price,
        "supply_slope": given.bounds.supply_slope[0],
    }
    outputs_mw = [[0.0] * len(firm.resources) for firm in given.firms]
    answer = _Answer(price, curves, outputs_mw, [0.0] * len(given.retailers), [])
    return _result(given, answer, outcomes)


def _result(
    given: BilateralInput, answer: _Answer, outcomes: Sequence[RestartOutcome]
) -> BilateralResult:
    price, curves = answer.price, answer.curves
    firms = [
        settle_firm(firm, mw, price, curves["demand_slope"], given.carbon_price)
        for firm, mw in zip(given.firms, answer.outputs_mw, strict=True)
    ]
    retailers = [
        settle_retailer(retailer, mw, price)
        for retailer, mw in zip(given.retailers, answer.purchases_mw, strict=True)
    ]
    bounds = bounds_named(given, *CurveBounds.model_fields)
    result = BilateralResult(
        price=price,
        quantity_mw=math.fsum(firm.output_mw for firm in firms),
        total_profit=math.fsum([f.profit for f in firms] + [r.profit for r in retailers]),
        demand=SolvedCurve(intercept=curves["demand_intercept"], slope=curves["demand_slope"]),
        supply=SolvedCurve(intercept=curves["supply_intercept"], slope=curves["supply_slope"]),
        firms=firms,
        retailers=retailers,
        active_bounds=[b for b in bounds if math.isclose(curves[b.name], b.value, rel_tol=ACTIVE)]
        + answer.firm_limits,
        best_profit_by_generation=best_by_generation(outcomes) if outcomes else [],
        restarts=restart_results(outcomes),
        restart_spread=restart_spread(outcomes),
        seed=given.seed,
    )
    result.warnings += trade_warnings(result.quantity_mw) + lerner_warnings(price)
    result.warnings += idle_firm_warnings(firms)
    result.warnings += search_warnings(result, "a sweep of the prices")
    return result
