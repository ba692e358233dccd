"""The least Σ MW² / size over tied columns, in many periods at once.

Given the rows' duals, each column is its size times their sum on it, held within its bounds. So
Newton's method works on the few duals alone, and a row is held only once it is broken.
"""

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags
from engines.network.nodal.together.packing import Packed, times

_MOST_STEPS = 60
_EXACT = 1e-14
_FEASIBLE = 2e-12
# Where the free columns cannot meet the rows, this sends the duals on until another comes free.
_RIDGE = 1e-11


def share_together(
    matrix: Floats, room: Floats, size: Floats, floor: Floats, ceiling: Floats
) -> tuple[Floats, Flags]:
    """Amounts from 0 to `room` with rows from `floor` to `ceiling`, and where they were found."""
    shared, found = np.zeros(room.shape), np.zeros(len(room), bool)
    size = np.where(room > 0, size, 0)
    size /= size.sum(axis=1, keepdims=True)
    live, duals, side = np.arange(len(room)), np.zeros(floor.shape), np.zeros(floor.shape)
    for _ in range(_MOST_STEPS):
        wanted = size * (duals @ matrix)
        amount = np.clip(wanted, 0, room)
        activity, equal = amount @ matrix.T, floor == ceiling
        short = np.where(side > 0, ceiling, floor) - activity
        met = (np.abs(short) * (equal | (side != 0))).max(axis=1) <= _EXACT
        beyond = np.maximum(floor - activity, activity - ceiling)
        done = met & (beyond.max(axis=1) <= _FEASIBLE)
        shared[live[done]], found[live[done]] = amount[done], True
        if done.all():
            break
        broken = np.flatnonzero(met & ~done), beyond[met & ~done].argmax(axis=1)
        side[broken] = np.where(activity[broken] > ceiling[broken], 1, -1)
        short = np.where(side > 0, ceiling, floor) - activity
        live, duals, side, room, size, floor, ceiling, wanted, short, equal = (
            a[~done] for a in (live, duals, side, room, size, floor, ceiling, wanted, short, equal)
        )
        rows, columns = Packed.of(equal | (side != 0)), Packed.of(room > 0)
        block, gap = rows.block(matrix, columns), rows.take(short)
        weight, wanted, most = columns.take(size), columns.take(wanted), columns.take(room)
        yielding = block * (weight * ((wanted >= 0) & (wanted <= most)))[:, None, :]
        curvature = rows.padded(yielding @ block.transpose(0, 2, 1), _RIDGE)
        step = np.asarray(np.linalg.solve(curvature, gap[:, :, None])[:, :, 0], float)
        pull = times(block.transpose(0, 2, 1), step)
        length = _best_length(wanted, most, weight, pull, (step * gap).sum(axis=1))
        step = rows.spread(step)
        # A limit is let go when its dual comes back to 0.
        to_zero = np.divide(-duals, step, out=np.full(step.shape, np.inf), where=side * step > 0)
        length = np.minimum(length, to_zero.min(axis=1))[:, None]
        duals = np.where(to_zero <= length, 0, duals + length * step)
        side[to_zero <= length] = 0
    return shared, found


def _best_length(wanted: Floats, room: Floats, size: Floats, pull: Floats, gain: Floats) -> Floats:
    """How far along a step its `gain` lasts. Each column wears it down while within its bounds."""
    moves = (np.abs(pull) > 1e-12 * np.abs(pull).max(axis=1, keepdims=True)) & (size > 0)
    speed = np.where(moves, size * pull, 1.0)
    wear = np.where(moves, speed * pull, 0)
    # At these lengths a column passes its two bounds.
    lengths = np.maximum(np.hstack([-wanted / speed, (room - wanted) / speed]), 0)
    lengths *= np.tile(moves, 2)
    order = lengths.argsort(axis=1)
    lengths = np.take_along_axis(lengths, order, 1)
    change = np.hstack([wear * np.sign(speed), -wear * np.sign(speed)])
    wearing = np.maximum(np.take_along_axis(change, order, 1).cumsum(axis=1)[:, :-1], 0)
    spans = np.diff(lengths, axis=1)
    worn = wearing * spans
    left = gain[:, None] - (worn.cumsum(axis=1) - worn)
    # The gain may end, but for rounding, just where a column stops.
    ends = (left - worn <= 1e-13 * gain[:, None]) & (worn > 0)
    at = np.arange(len(gain)), ends.argmax(axis=1)
    within = lengths[at] + left[at] / np.where(ends[at], wearing[at], 1)
    # With no end, only letting go of a limit helps, however far on that is.
    return np.where(ends[at], within, lengths[:, -1] + 1)
