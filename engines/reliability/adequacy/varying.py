"""Without a network: the units whose capacity varies and that can also fail.

Those that change seldom go into the outage table, which is built anew for each season: a set of
periods in which they do not change. The rest have a distribution of their own in each period.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engines.base.fields import Floats
from engines.network.grid import Flags, Integers
from engines.reliability.adequacy.model import Problem
from engines.reliability.outage_table import table_cost, unit_arrays

_TABLES_SECONDS = 5.0
# States times periods, and that times units.
_MOST_CELLS, _MOST_SUMS = 40_000_000, 2_000_000_000
_FEWEST_STATES, _MOST_STATES = 256, 2**18
# Bounding a rounded table takes this many times the work of reading an exact one.
_BRACKETING = 25


class Spread(NamedTuple):
    """Periods × states."""

    available_mw: Floats
    probability: Floats


@dataclass(frozen=True)
class Split:
    # Which of the uncertain units go into the tables.
    seasonal: Flags
    # Of each period.
    season: Integers
    # The most that a spread may have.
    states: int
    # About how long it all takes, beyond the table that is shown.
    seconds: float

    @classmethod
    def of(cls, given: Problem, grid_points: int) -> Self:
        capacity_mw = given.capacities_mw(given.uncertain)
        units, periods = capacity_mw.shape
        seasonal, season = np.zeros(units, np.bool_), np.zeros(periods, np.intp)
        if not units:
            return cls(seasonal, season, 1, 0.0)
        sizes, rates, counts = unit_arrays(given.tabled)
        seconds, table_states = table_cost(*unit_arrays(given.steady), grid_points)
        reading = _BRACKETING if table_states == grid_points else 1
        states = min(max(_MOST_CELLS // (periods * reading), _FEWEST_STATES), _MOST_STATES)
        if 2**units > states:
            for period in {0, periods // 2, int(capacity_mw.sum(axis=0).argmax())}:
                sizes[-units:] = capacity_mw[:, period].tolist()
                seconds = max(seconds, table_cost(sizes, rates, counts, grid_points)[0])
            seasonal, season = _seasons(capacity_mw, int(_TABLES_SECONDS / (seconds + 1e-3)))
        seconds = (seconds + 1e-3) * (season.max() + 1)
        if 2 ** (rest := units - int(seasonal.sum())) <= states:
            return cls(seasonal, season, 2**rest, seconds + 6e-8 * reading * periods * 2**rest)
        states = min(states, max(_MOST_SUMS // (periods * rest), _FEWEST_STATES))
        seconds += periods * (states + rest) * (1.2e-7 * reading + 3e-9 * rest)
        return cls(seasonal, season, states, seconds)


def _seasons(capacity_mw: Floats, most: int) -> tuple[Flags, Integers]:
    """Take the units with the fewest capacities first, while they make at most so many seasons."""
    steps = [np.unique(series, return_inverse=True)[1] for series in capacity_mw]
    seasonal, season = np.zeros(len(steps), np.bool_), np.zeros_like(steps[0])
    for unit in np.argsort([step.max() for step in steps], kind="stable"):
        finer = np.unique(season * len(season) + steps[unit], return_inverse=True)[1]
        if finer.max() < most:
            seasonal[unit], season = True, finer
    return seasonal, season


def spreads(capacity_mw: Floats, rates: Floats, states: int) -> list[Spread]:
    """Of units × periods: the exact one, or else one with outages rounded down and one with up."""
    if 2 ** len(rates) <= states:
        available_mw, probability = np.zeros((capacity_mw.shape[1], 1)), np.ones((1, 1))
        for mw, rate in zip(capacity_mw, rates, strict=True):
            available_mw = np.hstack([available_mw, available_mw + mw[:, None]])
            probability = np.hstack([probability * rate, probability * (1 - rate)])
        return [Spread(available_mw, probability)]
    total_mw = capacity_mw.sum(axis=0)
    decimal_mw = 10.0 ** math.ceil(math.log10((total_mw.max() or 1) / states))
    steps = capacity_mw / decimal_mw
    if np.allclose(steps, steps.round(), rtol=1e-13, atol=0):
        return [_on_grid(total_mw, np.full_like(total_mw, decimal_mw), steps.round(), rates)]
    step_mw = np.where(total_mw > 0, total_mw, 1) / states
    steps = capacity_mw / step_mw
    return [
        _on_grid(total_mw, step_mw, whole, rates) for whole in (np.floor(steps), np.ceil(steps))
    ]


def _on_grid(total_mw: Floats, step_mw: Floats, steps: Floats, rates: Floats) -> Spread:
    """Convolve outages of whole steps, the smallest units first, so that rows stay short."""
    shifts, period = steps.astype(np.intp), np.arange(len(total_mw))
    probability = np.zeros((len(period), 2 * shifts.sum(axis=0).max() + 1))
    probability[:, 0], reach = 1, np.zeros_like(period)
    for unit in np.argsort(shifts.sum(axis=1), kind="stable"):
        if shifts[unit].any():
            width = reach.max() + 1
            moved = probability[:, :width] * rates[unit]
            probability[:, :width] *= 1 - rates[unit]
            windows = sliding_window_view(probability, width, axis=1, writeable=True)
            windows[period, shifts[unit]] += moved
            reach += shifts[unit]
    out = np.arange(reach.max() + 1)
    available_mw = total_mw[:, None] - step_mw[:, None] * out
    # With every unit out, rounding must leave neither less than nothing nor a residue.
    available_mw *= available_mw > 1e-12 * total_mw[:, None]
    return Spread(available_mw, probability[:, : len(out)])
