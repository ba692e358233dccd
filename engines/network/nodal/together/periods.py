"""Clear periods together, by the same rules as one by one. What is in doubt is left unsolved."""

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.network.grid import Flags, Integers
from engines.network.nodal.answers import Answers
from engines.network.nodal.formulation import Formulation
from engines.network.nodal.limits import INTACT
from engines.network.nodal.together.face import Face
from engines.network.nodal.together.prices import prices_together
from engines.network.nodal.together.simplex import Vertices, pivot_together

# With fewer periods, or more columns or limits, one period at a time is as quick.
FEWEST_PERIODS = 12
MOST_COLUMNS = 1_500
_MOST_LIMITS = 400
# Every 64th period is solved first, then every 8th, then the rest, each from a basis near it.
_STRIDES = (64, 8, 1)
_NUMBERS_AT_ONCE = 100_000
_MOST_NEW_LIMITS = 20


def clear_together(formulation: Formulation, answers: Answers) -> None:
    count, width = answers.column_mw.shape
    if count < FEWEST_PERIODS or width > MOST_COLUMNS or formulation.columns.slope.any():
        return
    # The basis that each period last had, with room for limits yet to be watched.
    bases = np.zeros((count, width + formulation.balances), np.int8)
    bases[:, :width] = -1
    tried, known = formulation.unbalanced.copy(), np.zeros(count, bool)
    for stride in _STRIDES if count > 4 * _STRIDES[0] else _STRIDES[1:]:
        waiting = np.flatnonzero(~tried & (np.arange(count) % stride == 0))
        tried[waiting] = True
        if len(sources := np.flatnonzero(known)):
            bases[waiting] = bases[
                sources[np.searchsorted((sources[1:] + sources[:-1]) / 2, waiting)]
            ]
        while len(waiting):
            if len(formulation.limits.line) > _MOST_LIMITS:
                return
            variables = width + len(formulation.matrix)
            if variables > bases.shape[1]:
                bases = np.pad(bases, ((0, 0), (0, variables - bases.shape[1])))
            periods, waiting = np.split(waiting, [_NUMBERS_AT_ONCE // variables + 1])
            cheapest, again = _clear(formulation, answers, periods, bases[periods].astype(float))
            bases[periods], known[periods] = cheapest.side, cheapest.optimal
            waiting = np.append(again, waiting)


def _clear(
    formulation: Formulation, answers: Answers, periods: Integers, bases: Floats
) -> tuple[Vertices, Integers]:
    """Record what is certain. Gives the cheapest vertices, and the periods that met new limits."""
    program, columns = formulation.program(periods), formulation.columns
    width = len(columns.bus)
    lower = np.hstack([program.lower, program.row_lower])
    upper = np.hstack([program.upper, program.row_upper])
    cheapest = pivot_together(program.matrix, program.cost, lower, upper, bases)
    face = Face(program.matrix, lower, upper, cheapest.side.copy(), cheapest.values.copy())
    face.narrow(np.arange(len(periods)), cheapest)
    found = cheapest.optimal.copy()
    for avoided in (columns.sheds, columns.carries):
        face.avoid(avoided, found)
    face.share(formulation.size_mw(periods), found)
    values = face.values[:, :width]
    flow_mw = formulation.flows(periods, values)
    new = _reach_new_limits(formulation, periods, flow_mw, found)
    duals, unique = prices_together(formulation, program, values, cheapest.reduced[:, width:])
    sure = found & unique & ~new
    column_mw = formulation.without_rounding(periods[sure], values[sure])
    answers.record(periods[sure], column_mw, flow_mw[sure], duals[sure] * formulation.cost_unit)
    answers.has_margin[periods[sure]] = True
    enough = len(formulation.limits.line) + _MOST_NEW_LIMITS
    for row in np.flatnonzero(new).tolist():
        if len(formulation.limits.line) < enough:
            formulation.watch(int(periods[row]), flow_mw[row], _MOST_NEW_LIMITS)
    return cheapest, periods[new]


def _reach_new_limits(
    formulation: Formulation, periods: Integers, flow_mw: Floats, found: Flags
) -> Flags:
    limits, rounding_mw = formulation.limits, ROUNDING * formulation.volume_mw[periods]
    capacity_mw = limits.capacity_mw.copy()
    capacity_mw[limits.line[limits.outage == INTACT]] = np.inf
    new: Flags = found & (np.abs(flow_mw) - capacity_mw >= -rounding_mw[:, None]).any(axis=1)
    for row in np.flatnonzero(found & ~new).tolist() if len(limits.losses) else ():
        new[row] = len(limits.reached(flow_mw[row], rounding_mw[row])[0]) > 0
    return new
