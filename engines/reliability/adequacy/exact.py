"""Loss of load from the outage table, and how far a rounded table can be from the truth."""

import math

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.reliability.outage_table import OutageTable

# Each gives a valid bracket, and the narrowest is kept.
_RISKS = [10.0**-power for power in (2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24)]


def brackets(table: OutageTable, groups: int, demand_mw: Floats) -> tuple[Floats, Floats]:
    """Rows [low, high] for the true loss probability, and for the true expected shortfall.

    Rounding adds to capacity one independent noise for each group, of mean 0 and under a step.
    Unless their sum passes some reach, the truth lies between the table's figures at demands that
    much lower and higher. Bernstein's inequality bounds the risk that it does.
    """
    farthest_mw = groups * table.rounding_step_mw
    reaches = [(farthest_mw, 0.0), *((_reach_mw(table, risk), risk) for risk in _RISKS)]
    sides = np.array([[-1.0], [1.0]])
    chance = np.array([np.zeros_like(demand_mw), 1.0 * (demand_mw > 0)])
    shortfall = _narrowed(
        np.array([np.zeros_like(demand_mw), demand_mw]),
        table.expected_shortfall_mw(demand_mw) + sides * table.error_bound_mw,
    )
    for reach_mw, risk in reaches:
        under = table.probability_under(demand_mw * (1 - ROUNDING) + sides * reach_mw)
        chance = _narrowed(chance, under + sides * risk)
        short = table.expected_shortfall_mw(demand_mw + sides * reach_mw)
        shortfall = _narrowed(shortfall, short + sides * risk * farthest_mw)
    return chance, shortfall


def _reach_mw(table: OutageTable, risk: float) -> float:
    variance, exponent = (2 * table.error_bound_mw) ** 2, -math.log(risk)
    jump = exponent * table.rounding_step_mw / 3
    return jump + math.sqrt(jump**2 + 2 * exponent * variance)


def _narrowed(bracket: Floats, other: Floats) -> Floats:
    return np.array([np.maximum(bracket[0], other[0]), np.minimum(bracket[1], other[1])])
