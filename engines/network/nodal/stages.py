"""Periods are independent, so a long study is cut into runs of them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from engines.base.engine import Cost
from engines.base.stages import Message, Plan, Stages
from engines.network.nodal.checks import check_series
from engines.network.nodal.clearing import Clearing
from engines.network.nodal.market import Market
from engines.network.nodal.outcome import Outcome, Totals
from engines.network.nodal.power_flow import breaches, power_flow
from engines.network.nodal.report import report
from engines.network.nodal.results import NodalResult
from engines.network.nodal.schema import NodalInput
from engines.network.nodal.timing import seconds

_PART_SECONDS = 2.0


class Periods(Message):
    start: int
    stop: int


def _part_length(first: float, each: float) -> int:
    """Long enough to repay a cold start."""
    return math.ceil(max(_PART_SECONDS, first) / each)


def estimate(given: NodalInput) -> Cost:
    system, periods = given.system, given.periods
    first, each = seconds(given)
    parts = math.ceil(periods / _part_length(first, each))
    width = 4 * len(system.bus_names) + 2 * len(system.lines) + len(system.generators)
    return Cost(
        seconds=parts * first + (periods - parts) * each,
        result_values=width * (2 + periods * (given.detail == "full")),
    )


def _plan(given: NodalInput) -> Plan[Message, Periods]:
    periods = given.periods
    length = _part_length(*seconds(given)) if periods > 1 else 1
    starts = range(0, periods, length)
    return Plan(Message(), [Periods(start=at, stop=min(at + length, periods)) for at in starts])


def _compute(given: NodalInput, _shared: Message, part: Periods) -> Outcome:
    market = Market.of(given, range(part.start, part.stop))
    found: dict[str, Any] = {"chosen_periods": []}
    if given.is_power_flow:
        series = power_flow(given, market)
        found["beyond_limits"], found["overloaded_after_loss"] = breaches(given, market, series)
    else:
        clearing = Clearing(given, market)
        series = clearing.run()
        found["chosen_periods"] = (part.start + np.flatnonzero(clearing.price_was_chosen)).tolist()
        found["priced_out"] = np.flatnonzero(clearing.priced_out).tolist()
    full = given.detail == "full"
    return Outcome(
        totals=Totals.of(market, series),
        series=series if full else None,
        checks=[] if full else check_series(given, market, series),
        **found,
    )


def _combine(given: NodalInput, _shared: Message, outcomes: Sequence[Outcome]) -> NodalResult:
    return report(given, outcomes)


STAGES = Stages(Message, Periods, Outcome, _plan, _compute, _combine)
