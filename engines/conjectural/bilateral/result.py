"""The chosen curves, the trade under them and the search's record, as a result."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from engines.base.results import Notice
from engines.conjectural.bilateral.landscape import Landscape, Trade, bounds_named
from engines.conjectural.bilateral.schema import (
    ActiveBound,
    BilateralInput,
    BilateralResult,
    CurveBounds,
    RestartResult,
)
from engines.conjectural.schema import SolvedCurve
from engines.conjectural.search.restarts import RestartOutcome, best_by_generation
from engines.conjectural.settlement import (
    lerner_warnings,
    settle_firm,
    settle_retailer,
    trade_warnings,
)

# A figure within this share of a bound is put on it; within the next, the bound is active.
_ON_BOUND = 1e-8
_ACTIVE = 1e-6
# Restarts agree when their profits are within this share of the answer's.
_AGREEMENT = 1e-4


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
        {name: _onto_bounds(given, name, float(value[0])) for name, value in curves.items()},
        landscape.fleet.dispatch(trade.stretch_mw[:, 0]),
        (trade.appetites / trade.supply_slope)[:, 0].tolist(),
        [limit for limit, slack in slacks if limit.firm is not None and slack < _ACTIVE],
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


def _onto_bounds(given: BilateralInput, name: str, value: float) -> float:
    """Remove the rounding that leaves a figure just off its bound, on either side."""
    low, high = getattr(given.bounds, name)
    near_zero = _ON_BOUND if name.endswith("intercept") else 0.0
    for end in (low, high):
        if math.isclose(value, end, rel_tol=_ON_BOUND, abs_tol=near_zero):
            return float(end)
    return float(min(max(value, low), high))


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
    profits = [outcome.profit for outcome in outcomes if not outcome.violation]
    bounds = bounds_named(given, *CurveBounds.model_fields)
    result = BilateralResult(
        price=price,
        quantity_mw=math.fsum(firm.output_mw for firm in firms),
        total_profit=math.fsum([f.profit for f in firms] + [r.profit for r in retailers]),
        demand=SolvedCurve(intercept=curves["demand_intercept"], slope=curves["demand_slope"]),
        supply=SolvedCurve(intercept=curves["supply_intercept"], slope=curves["supply_slope"]),
        firms=firms,
        retailers=retailers,
        active_bounds=[b for b in bounds if math.isclose(curves[b.name], b.value, rel_tol=_ACTIVE)]
        + answer.firm_limits,
        best_profit_by_generation=best_by_generation(outcomes) if outcomes else [],
        restarts=[
            RestartResult(
                total_profit=None if o.violation else o.profit, generations=len(o.history)
            )
            for o in outcomes
        ],
        restart_spread=_spread(profits) if profits else None,
        seed=given.seed,
    )
    result.warnings += trade_warnings(result.quantity_mw) + lerner_warnings(price)
    result.warnings += _search_warnings(result)
    return result


def _spread(profits: Sequence[float]) -> float:
    return (max(profits) - min(profits)) / (max(map(abs, profits)) or 1.0)


def _search_warnings(result: BilateralResult) -> Iterator[Notice]:
    short = sum(
        r.total_profit is None or _spread([r.total_profit, result.total_profit]) > _AGREEMENT
        for r in result.restarts
    )
    if short:
        yield Notice(
            code="restarts_disagree",
            message=f"{short} of {len(result.restarts)} restarts ended more than 0.01% from this "
            "profit, or outside the bounds (a null profit). The result is the best of the "
            "restarts and a sweep of the prices.",
        )
    if outside := result.best_profit_by_generation.count(None):
        yield Notice(
            code="late_first_fit",
            message=f"No candidate fitted the bounds up to generation {outside}, so the best "
            "profit is null there. Narrow or fixed bounds cause this.",
        )
