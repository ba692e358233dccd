"""The dual simplex method, with one pivot in every unfinished period at each step.

The variables are a program's columns and then its rows, and all have two bounds. So any basis can
start any period, once each variable outside it stands at the bound that its reduced cost favours.
"""

from dataclasses import dataclass

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags
from engines.network.nodal.program import TIE
from engines.network.nodal.together.packing import Packed, times

_MOST_PIVOTS = 100
_FEASIBLE = 1e-12
_LEAST_PIVOT = 1e-7
# Among equal ratios this puts the greatest pivot first.
_NUDGE = 1e-13


@dataclass(frozen=True)
class Vertices:
    # −1 at the lower bound, 1 at the upper, and 0 in the basis.
    side: Floats
    values: Floats
    # A row's is its dual.
    reduced: Floats
    optimal: Flags


def noise_by_period(duals: Floats) -> Floats:
    return np.asarray(TIE * np.abs(duals).max(axis=1, initial=1, keepdims=True))


def pivot_together(
    matrix: Floats, cost: Floats, lower: Floats, upper: Floats, side: Floats
) -> Vertices:
    """From the bases in `side`. An infeasible or troublesome period is left not optimal."""
    width, live = matrix.shape[1], np.arange(len(side))
    found = Vertices(side.copy(), np.zeros(side.shape), np.zeros(side.shape), live < 0)
    for _ in range(_MOST_PIVOTS):
        rows, columns = Packed.of(side[:, width:] != 0), Packed.of(side[:, :width] == 0)
        try:
            inverse = np.asarray(np.linalg.inv(rows.padded(rows.block(matrix, columns))), float)
        except np.linalg.LinAlgError:
            break
        reduced = _through_basis(cost, matrix, rows, columns, inverse)
        noise = noise_by_period(reduced[:, width:])
        side = np.where(side * reduced > noise / 2, -side, side)
        values = np.where(side > 0, upper, lower)
        output = values[:, :width]
        output[columns.flags] = 0
        needed = rows.take(values[:, width:] - output @ matrix.T)
        output[columns.flags] = times(inverse, needed)[columns.real]
        values[:, width:] = output @ matrix.T
        beyond = np.maximum(lower - values, values - upper)
        leaving = beyond.argmax(axis=1)
        miss = beyond[np.arange(len(live)), leaving]
        done = miss <= _FEASIBLE
        found.side[live[done]], found.values[live[done]] = side[done], values[done]
        found.reduced[live[done]] = reduced[done]
        found.optimal[live[done]] = ((np.abs(reduced) <= noise) | (side != 0))[done].all(axis=1)
        if done.all():
            break
        at = np.arange(len(live)), leaving
        gradient = matrix[np.maximum(leaving - width, 0)] * (leaving >= width)[:, None]
        gradient[leaving < width, leaving[leaving < width]] = 1
        # A variable that a basis holds on its bound is missed only if the basis is near singular.
        going = ~done & (side[at] == 0)
        outward = np.where(values[at] > upper[at], 1.0, -1.0)[going]
        effect = _through_basis(gradient, matrix, rows, columns, inverse)[going]
        live, cost, lower, upper, side = (a[going] for a in (live, cost, lower, upper, side))
        relief = effect * side * outward[:, None]
        entered = _enter(side, relief, np.abs(reduced[going]), upper - lower, miss[going])
        side[np.arange(len(live)), leaving[going]] = outward
        if not entered.all():
            live, cost, lower, upper, side = (a[entered] for a in (live, cost, lower, upper, side))
        if not len(live):
            break
    return found


def _through_basis(
    by_column: Floats, matrix: Floats, rows: Packed, columns: Packed, inverse: Floats
) -> Floats:
    """What each variable adds to a sum over the columns, once the basis has made up for it."""
    by_row = rows.spread(times(inverse.transpose(0, 2, 1), columns.take(by_column)))
    return np.hstack([by_column - by_row @ matrix, by_row])


def _enter(side: Floats, relief: Floats, dearness: Floats, room: Floats, miss: Floats) -> Flags:
    """Send variables to their other bound, cheapest relief first, until one can end the miss.

    That one enters the basis. Says in which periods there was one.
    """
    helps = (relief > _LEAST_PIVOT) & (room > 0)
    ratio = np.divide(dearness + _NUDGE, relief, out=np.full(side.shape, np.inf), where=helps)
    order = ratio.argsort(axis=1)[:, : np.count_nonzero(helps, axis=1).max(initial=1)]
    relieved = np.take_along_axis(relief * room * helps, order, 1).cumsum(axis=1)
    enough = relieved >= miss[:, None] - _FEASIBLE / 2
    period, place = np.nonzero(~enough)
    side[period, order[period, place]] *= -1
    periods = np.arange(len(side))
    side[periods, order[periods, enough.argmax(axis=1)]] = 0
    return np.asarray(enough[:, -1])
