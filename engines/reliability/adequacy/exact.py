"""Loss of load from the outage table, and how far a rounded table can be from the truth."""

import math
from typing import NamedTuple

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.reliability.adequacy.model import Problem
from engines.reliability.adequacy.rows import chunks
from engines.reliability.adequacy.varying import Split, Spread, spreads
from engines.reliability.outage_table import OutageTable, outage_table_of, unit_arrays

# Each gives a valid bracket, and the narrowest is kept.
_RISKS = [10.0**-power for power in (2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24)]
# Periods times states that are worked on at once, which fit a processor's cache.
_CELLS = 100_000


class Risk(NamedTuple):
    """Rows [estimate, low, high], with a column for each period."""

    chance: Floats
    unserved_mw: Floats
    rounded: bool


def risk_by_period(given: Problem, shown: OutageTable, grid_points: int) -> Risk:
    """`shown` is the table of `given.tabled`, which serves every period unless those units vary."""
    split, demand_mw = Split.of(given, grid_points), np.maximum(given.demand_mw, 0.0)
    capacity_mw = given.capacities_mw(given.uncertain)
    rates = np.array([unit.forced_outage_rate for unit in given.uncertain])
    own_mw, own_rates = capacity_mw[~split.seasonal], rates[~split.seasonal]
    found, rounded = np.empty((2, 3, len(demand_mw))), False
    for season in range(split.season.max() + 1):
        periods, table = np.flatnonzero(split.season == season), shown
        if given.uncertain:
            sizes, chances, counts = unit_arrays(given.tabled)
            sizes[-len(rates) :] = (capacity_mw[:, periods[0]] * split.seasonal).tolist()
            table = outage_table_of(sizes, chances, counts, grid_points)
        for some in chunks(len(periods), split.states, _CELLS):
            at = periods[some]
            sides = np.array(
                [
                    _against(table, len(given.units), demand_mw[at], given.firm_mw[at], spread)
                    for spread in spreads(own_mw[:, at], own_rates, split.states)
                ]
            )
            ends = [sides[:, :, 0].mean(axis=0), sides[0, :, 1], sides[-1, :, 2]]
            found[:, :, at] = np.stack(ends, axis=1)
            rounded |= len(sides) > 1 or table.rounding_step_mw > 0
    return Risk(found[0].clip(max=1), found[1], rounded)


def _against(
    table: OutageTable, groups: int, demand_mw: Floats, firm_mw: Floats, spread: Spread
) -> Floats:
    """For the loss probability and then the expected shortfall, rows [estimate, low, high]."""
    needed_mw, beside_mw = demand_mw[:, None], firm_mw[:, None] + spread.available_mw
    figures = [
        [table.loss_probability(needed_mw, beside_mw)],
        [table.expected_shortfall_mw(needed_mw, beside_mw)],
    ]
    if table.rounding_step_mw:
        needed_mw = np.broadcast_to(needed_mw, beside_mw.shape)
        bounds = brackets(table, groups, needed_mw.ravel(), beside_mw.ravel())
        for figure, ends in zip(figures, bounds, strict=True):
            figure.extend(ends.reshape(2, *beside_mw.shape))
    means = [[(each * spread.probability).sum(axis=1) for each in figure] for figure in figures]
    return np.broadcast_to(means, (2, 3, len(demand_mw)))


def brackets(
    table: OutageTable, groups: int, demand_mw: Floats, beside_mw: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    """Rows [low, high] for the true loss probability, and for the true expected shortfall.

    Rounding adds to capacity one independent noise for each group, of mean 0 and under a step.
    Unless their sum passes some reach, the truth lies between the table's figures at demands that
    much lower and higher. Bernstein's inequality bounds the risk that it does.
    """
    farthest_mw = groups * table.rounding_step_mw
    reaches = [(farthest_mw, 0.0), *((_reach_mw(table, risk), risk) for risk in _RISKS)]
    sides = np.array([[-1.0], [1.0]])
    short_of_mw = demand_mw * (1 - ROUNDING) - beside_mw
    chance = np.array([np.zeros_like(demand_mw), 1.0 * (short_of_mw > 0)])
    shortfall = _narrowed(
        np.array([np.zeros_like(demand_mw), np.maximum(demand_mw - beside_mw, 0)]),
        table.expected_shortfall_mw(demand_mw, beside_mw) + sides * table.error_bound_mw,
    )
    for reach_mw, risk in reaches:
        under = table.probability_under(short_of_mw + sides * reach_mw)
        chance = _narrowed(chance, under + sides * risk)
        short = table.expected_shortfall_mw(demand_mw + sides * reach_mw, beside_mw)
        shortfall = _narrowed(shortfall, short + sides * risk * farthest_mw)
    return chance, shortfall


def _reach_mw(table: OutageTable, risk: float) -> float:
    variance, exponent = (2 * table.error_bound_mw) ** 2, -math.log(risk)
    jump = exponent * table.rounding_step_mw / 3
    return jump + math.sqrt(jump**2 + 2 * exponent * variance)


def _narrowed(bracket: Floats, other: Floats) -> Floats:
    return np.array([np.maximum(bracket[0], other[0]), np.minimum(bracket[1], other[1])])
