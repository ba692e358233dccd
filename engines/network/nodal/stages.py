"""Periods are independent, so a long study is cut into runs of them."""

import math
from collections.abc import Sequence

import numpy as np

from engines.base.engine import Cost
from engines.base.stages import Message, Plan, Stages
from engines.network.grid import Grid
from engines.network.nodal.checks import check_series
from engines.network.nodal.clearing import Clearing
from engines.network.nodal.market import Market
from engines.network.nodal.outcome import Outcome, Totals
from engines.network.nodal.report import report
from engines.network.nodal.results import NodalResult
from engines.network.nodal.schema import NodalInput

_PART_SECONDS = 2.0


class Periods(Message):
    start: int
    stop: int


def _islands(given: NodalInput) -> int:
    system = given.system
    if given.periods == 1:
        # At least so many. Counting them would take a tenth as long as the run.
        return len(system.bus_names) - len(system.lines)
    return len(Grid.of(system.lines, system.bus_names).references)


def _seconds(given: NodalInput) -> tuple[float, float]:
    """What the first period of a part takes, and each one after it."""
    system = given.system
    buses, lines = len(system.bus_names), len(system.lines)
    columns = system.steps + len(system.loads)
    islands = max(1, min(_islands(given), columns + lines))
    first = 8e-3 + 1e-3 * islands + 2e-5 * (buses + lines + columns) + 5e-6 * columns**1.2
    first += 4e-9 * lines * columns
    each = 5e-4 * islands + 1.5e-6 * (buses + lines) + 3e-6 * columns
    if any(generator.cost_slope for generator in system.generators):
        first, each = 2 * first, 2 * each
    if given.security == "n-1":
        first += 3e-7 * lines**2 + 5e-11 * lines**2 * columns
        each += 3e-8 * lines**2 + 2e-11 * lines**2 * columns
    return first, each


def _part_length(first: float, each: float) -> int:
    """Long enough to repay a cold start."""
    return math.ceil(max(_PART_SECONDS, first) / each)


def estimate(given: NodalInput) -> Cost:
    system, periods = given.system, given.periods
    first, each = _seconds(given)
    parts = math.ceil(periods / _part_length(first, each))
    width = 4 * len(system.bus_names) + 2 * len(system.lines) + len(system.generators)
    return Cost(
        seconds=parts * first + (periods - parts) * each,
        result_values=width * (2 + periods * (given.detail == "full")),
    )


def _plan(given: NodalInput) -> Plan[Message, Periods]:
    periods, length = given.periods, _part_length(*_seconds(given))
    starts = range(0, periods, length)
    return Plan(Message(), [Periods(start=at, stop=min(at + length, periods)) for at in starts])


def _compute(given: NodalInput, _shared: Message, part: Periods) -> Outcome:
    market = Market.of(given, range(part.start, part.stop))
    clearing = Clearing(given, market)
    series, full = clearing.run(), given.detail == "full"
    return Outcome(
        totals=Totals.of(market, series),
        chosen_periods=(part.start + np.flatnonzero(clearing.price_was_chosen)).tolist(),
        series=series if full else None,
        checks=[] if full else check_series(given, market, series),
        priced_out=tuple(np.flatnonzero(clearing.priced_out).tolist()),
    )


def _combine(given: NodalInput, _shared: Message, outcomes: Sequence[Outcome]) -> NodalResult:
    return report(given, outcomes)


STAGES = Stages(Message, Periods, Outcome, _plan, _compute, _combine)
