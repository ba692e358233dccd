"""The outage table as a result shows it: a few thousand rows at most."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from engines.base.results import Check, Notice, ResultModel
from engines.base.tables import Column, Table, table_of
from engines.reliability.outage_table import OutageTable
from engines.reliability.units import UnitGroup

MOST_ROWS = 4_000
_BANDS = 2_000


class OutageRow(ResultModel):
    """A state of the capacity outage table or, in a thinned table, a band of states."""

    available_mw: float
    """The capacity available; in a band, its mean."""
    probability: float
    cumulative_probability: float
    """The probability that `highest_mw` or less is available."""
    lowest_mw: float
    """The least capacity among the row's states."""
    highest_mw: float
    """The most capacity among the row's states."""


def outage_rows(table: OutageTable, cuts_mw: ArrayLike = ()) -> list[OutageRow]:
    """From the most capacity to the least. No band straddles one of `cuts_mw`."""
    available = table.available_mw
    firsts = np.arange(len(available))
    if len(available) > MOST_ROWS:
        edges = np.linspace(available[0], available[-1], _BANDS, endpoint=False)
        firsts = np.unique(np.searchsorted(available[:-1], np.append(edges, cuts_mw)))
    lasts = np.append(firsts[1:], len(available)) - 1
    lowest, highest = available[firsts], available[lasts]
    probability = np.add.reduceat(table.probability, firsts)
    mean = np.add.reduceat(table.probability * available, firsts) / probability
    cumulative = np.minimum(table.probability.cumsum(), 1.0)[lasts]
    rows = np.column_stack([mean.clip(lowest, highest), probability, cumulative, lowest, highest])
    return [
        OutageRow(
            available_mw=mw,
            probability=chance,
            cumulative_probability=up_to,
            lowest_mw=low,
            highest_mw=high,
        )
        for mw, chance, up_to, low, high in rows[::-1].tolist()
    ]


def thinning_warnings(table: OutageTable, rows: Sequence[OutageRow]) -> list[Notice]:
    states = len(table.probability)
    message = (
        f"The outage table has {states:,} states, shown as {len(rows):,} bands of capacity. "
        "No other figure is affected: they come from the whole table."
    )
    return [Notice(code="outage_table_thinned", message=message)] if len(rows) < states else []


def check_rows(
    units: Sequence[UnitGroup], rows: Sequence[OutageRow], error_bound_mw: float
) -> list[Check]:
    """The rows are a distribution with the fleet's mean."""
    available_mw = np.array([row.available_mw for row in rows])
    probability = np.array([row.probability for row in rows])
    running = probability[::-1].cumsum()[::-1] - [row.cumulative_probability for row in rows]
    installed_mw = math.fsum(group.count * group.capacity_mw for group in units)
    mean_mw = math.fsum(g.count * g.capacity_mw * (1 - g.forced_outage_rate) for g in units)
    # Rounding keeps the mean, except where it would take capacity below zero.
    mean_miss = max(0.0, abs(available_mw @ probability - mean_mw) - error_bound_mw)
    return [
        Check.of("probabilities_sum_to_one", np.append(running, probability.sum() - 1)),
        Check.of("mean_available_capacity", mean_miss, installed_mw),
    ]


def rows_table(rows: Sequence[OutageRow]) -> Table:
    return table_of(
        "outage_table",
        "Capacity outage table",
        rows,
        Column("available_mw", "MW"),
        Column("probability"),
        Column("cumulative_probability"),
        Column("lowest_mw", "MW"),
        Column("highest_mw", "MW"),
    )
