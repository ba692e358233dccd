"""Clear periods together, by the same rules as one by one. What is in doubt is left unsolved."""

from dataclasses import dataclass

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.network.grid import Flags, Integers
from engines.network.nodal.answers import Answers
from engines.network.nodal.formulation import Formulation
from engines.network.nodal.limits import INTACT
from engines.network.nodal.program import Program
from engines.network.nodal.together.packing import Packed, times
from engines.network.nodal.together.sharing import share_together
from engines.network.nodal.together.simplex import Vertices, noise_by_period, pivot_together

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
            cheapest, again = _clear(formulation, answers, periods, bases[periods])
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
    cheapest = pivot_together(program.matrix, program.cost, lower, upper, bases.astype(float))
    face = _Face(program.matrix, lower, upper, cheapest.side.copy(), cheapest.values.copy())
    face.narrow(np.arange(len(periods)), cheapest)
    found = cheapest.optimal.copy()
    for avoided in (columns.sheds, columns.carries):
        face.avoid(avoided, found)
    face.share(formulation.size_mw(periods), found)
    values = face.values[:, :width]
    flow_mw = formulation.flows(periods, values)
    new = _reach_new_limits(formulation, periods, flow_mw, found)
    duals, unique = _prices(formulation, program, values, cheapest.reduced[:, width:])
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


@dataclass(frozen=True)
class _Face:
    """The bounds that keep each period among its best dispatches so far, and one of them.

    Its methods clear `found` in the periods that they cannot settle.
    """

    matrix: Floats
    lower: Floats
    upper: Floats
    side: Floats
    values: Floats

    def narrow(self, rows: Integers, best: Vertices) -> None:
        held = np.abs(best.reduced) > noise_by_period(best.reduced[:, self.matrix.shape[1] :])
        lower, upper = self.lower[rows], self.upper[rows]
        bound = np.where(best.side > 0, upper, lower)
        self.lower[rows], self.upper[rows] = (
            np.where(held, bound, lower),
            np.where(held, bound, upper),
        )
        self.side[rows], self.values[rows] = best.side, best.values

    def _has_choice(self) -> Flags:
        return np.asarray(((self.side != 0) & (self.lower < self.upper)).any(axis=1))

    def avoid(self, avoided: Flags, found: Flags) -> None:
        columns = np.flatnonzero(avoided)
        lower, upper = self.lower[:, columns], self.upper[:, columns]
        used = ((self.values[:, columns] > lower) & (lower < upper)).any(axis=1)
        self.upper[:, columns] = np.where(used[:, None], upper, lower)
        if len(rows := np.flatnonzero(used & found & self._has_choice())):
            cost = np.tile(avoided.astype(float), (len(rows), 1))
            least = pivot_together(
                self.matrix, cost, self.lower[rows], self.upper[rows], self.side[rows]
            )
            found[rows] = least.optimal
            self.narrow(rows, least)

    def share(self, size: Floats, found: Flags) -> None:
        width = self.matrix.shape[1]
        room = (self.upper - self.lower)[:, :width]
        if len(rows := np.flatnonzero(found & self._has_choice() & room.any(axis=1))):
            base = self.lower[rows, :width]
            used = base @ self.matrix.T
            floor, ceiling = self.lower[rows, width:] - used, self.upper[rows, width:] - used
            tied = np.flatnonzero(room[rows].any(axis=0))
            shared, found[rows] = share_together(
                self.matrix[:, tied], room[rows][:, tied], size[rows][:, tied], floor, ceiling
            )
            base[:, tied] += shared
            self.values[rows, :width] = base


def _prices(
    formulation: Formulation, program: Program, values: Floats, duals: Floats
) -> tuple[Floats, Flags]:
    """As `choose_prices` gives them, and whether the margin leaves no choice of prices."""
    matrix, balances, links = program.matrix, formulation.balances, formulation.columns.links
    own = values.shape[1] - 2 * links
    can_fall, can_rise = values - program.lower > ROUNDING, program.upper - values > ROUNDING
    margin = can_fall & can_rise
    forward, back = slice(own, own + links), slice(own + links, None)
    margin[:, forward] = (can_rise[:, forward] | can_fall[:, back]) & (
        can_fall[:, forward] | can_rise[:, back]
    )
    margin[:, back] = False
    noise, activity = noise_by_period(duals), values @ matrix.T
    duals = np.where(np.abs(duals) > noise, duals, 0.0)
    at_floor = (activity - program.row_lower <= ROUNDING) | (duals > 0)
    at_ceiling = (program.row_upper - activity <= ROUNDING) | (duals < 0)
    rows = Packed.of(at_floor | at_ceiling)
    block = rows.block(matrix, Packed.of(margin))
    sizes, ways = np.linalg.eigh(rows.padded(block @ block.transpose(0, 2, 1)))
    unique = margin[:, :own].any(axis=1)
    if len(open_ := np.flatnonzero(sizes[:, 0] < 1e-10)):
        # Twin lines leave their duals open but no price. They share equally.
        unfixed = (ways * (sizes < 1e-10)[:, None, :] * rows.real[:, :, None]).transpose(0, 2, 1)
        moves_prices = np.abs(unfixed[open_] @ matrix[rows.index[open_]]).max(axis=(1, 2))
        moves_balances = np.abs(unfixed[open_, :, :balances]).max(axis=(1, 2))
        unique[open_] &= np.maximum(moves_prices, moves_balances) < 1e-11
        duals -= rows.spread(times(unfixed.transpose(0, 2, 1), times(unfixed, rows.take(duals))))
        duals[np.abs(duals) <= noise] = 0
        unique &= ((at_floor | (duals <= 0)) & (at_ceiling | (duals >= 0))).all(axis=1)
    gaps = duals[:, :balances] - duals[:, :1]
    duals[:, :balances] = np.where(np.abs(gaps) > noise, gaps, 0.0)
    break_even = (program.cost - duals @ matrix)[:, :own]
    duals[:, :balances] += break_even.max(1, where=can_fall[:, :own], initial=-np.inf)[:, None]
    return duals, unique
