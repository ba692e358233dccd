"""The search as restarts, and their combination into one result."""

from collections.abc import Sequence

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import Floats
from engines.base.stages import Message, Stages
from engines.conjectural.bilateral.frontier import refine
from engines.conjectural.bilateral.landscape import Landscape
from engines.conjectural.bilateral.prices import NO_FIT, Buyers, idle_price
from engines.conjectural.bilateral.result import idle_result, traded_result
from engines.conjectural.bilateral.schema import BilateralInput, BilateralResult
from engines.conjectural.fleet import Fleet
from engines.conjectural.search.restarts import (
    Restart,
    RestartOutcome,
    best_outcome,
    plan_restarts,
    run_restart,
)


def _sides(given: BilateralInput) -> tuple[Fleet, Buyers]:
    return Fleet(given.firms, given.carbon_price), Buyers(given.retailers)


def _compute(given: BilateralInput, _shared: Message, restart: Restart) -> RestartOutcome:
    fleet, buyers = _sides(given)
    if (price := idle_price(given, fleet, buyers)) is not None:
        profit = idle_result(given, price, []).total_profit
        return RestartOutcome(genes=[], profit=profit, violation=0, history=[])
    return run_restart(Landscape(given, fleet, buyers).problem, given, restart)


def _combine(
    given: BilateralInput, _shared: Message, outcomes: Sequence[RestartOutcome]
) -> BilateralResult:
    fleet, buyers = _sides(given)
    if (price := idle_price(given, fleet, buyers)) is not None:
        return idle_result(given, price, outcomes)
    landscape = Landscape(given, fleet, buyers)
    found = np.array(best_outcome(outcomes).genes)
    genes, violation = refine(landscape, found)
    if violation:
        raise InfeasibleError(_nearest_miss(landscape, found))
    return traded_result(given, landscape, landscape.trade(genes[None]), outcomes)


def _nearest_miss(landscape: Landscape, genes: Floats) -> str:
    """Name what the nearest curves still break."""
    trade = landscape.trade(genes[None])
    slacks = landscape.slacks(trade)[0]
    misses = []
    for index in np.argsort(slacks)[: min(max((slacks < -1e-6).sum(), 1), 3)]:
        limit = landscape.limits[index]
        if limit.firm is not None:
            misses.append(f"{limit.name} of firm {limit.firm!r} ({limit.value:g}, 'interior' rule)")
            continue
        needed = float(getattr(trade, limit.name)[0])
        trades = trade.quantity_mw[0] > 0 and trade.appetites.any()
        need = f"they need {needed:.8g}" if trades else "one side does not trade at that price"
        misses.append(f"the {limit.side} end of {limit.name} ({limit.value:g}; {need})")
    return f"{NO_FIT} The nearest, at a price of {trade.price[0]:g}, miss {' and '.join(misses)}."


STAGES = Stages(Message, Restart, RestartOutcome, plan_restarts, _compute, _combine)
