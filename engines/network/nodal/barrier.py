"""Mehrotra's interior-point method, for dense programs of many rows.

Clarabel and HiGHS treat every matrix as sparse, and take seconds over these. Here a step is one
dense Cholesky factorisation, and steps go on until it is plain which bounds hold.
"""

from collections.abc import Iterator

import numpy as np
from scipy import linalg

from engines.base.fields import Floats
from engines.network.nodal.polish import polish
from engines.network.nodal.program import Program, Solution

FEWEST_ROWS = 40
_MOST_STEPS = 80
_MOST_POLISHES = 6
# Polishing is tried once the gap to the optimum has fallen to this share of what it was.
_CLOSE = 1e-11
_STEP_SHARE = 0.995
# Rows that repeat each other would otherwise make the factorisation fail.
_RIDGE = 1e-14
_LOWER_THEN_UPPER = np.array([[1.0], [-1.0]])


def is_large(program: Program) -> bool:
    """A step's time grows with the cube of the rows, so they must not far outnumber the columns."""
    height, width = program.matrix.shape
    return bool(min(height, width) >= FEWEST_ROWS and height <= 4 * width)


def solve_dense(program: Program) -> Solution | None:
    """The exact optimum. None says only that it was not found, as when a bound is infinite."""
    lower = np.append(program.lower, program.row_lower)
    upper = np.append(program.upper, program.row_upper)
    if not (np.isfinite([lower, upper]).all() and (lower < upper).any()):
        return None
    width, before, tried = len(program.cost), np.zeros(0), list[Floats]()
    for near, side in _steps(program, lower, upper):
        if np.array_equal(side, before) and not any(np.array_equal(side, s) for s in tried):
            if exact := polish(program, near, (side[:width].copy(), side[width:].copy())):
                return exact
            tried.append(side)
            if len(tried) == _MOST_POLISHES:
                break
        before = side
    return None


def _steps(program: Program, lower: Floats, upper: Floats) -> Iterator[tuple[Solution, Floats]]:
    """The points close to the optimum, and the side that each column and row seems to be on."""
    (height, width), moves = program.matrix.shape, lower < upper
    matrix, slacks = program.matrix[:, moves[:width]], np.flatnonzero(moves[width:])
    count = matrix.shape[1]
    cost = np.append(program.marginal_cost(program.lower), np.zeros(height))[moves]
    slope = np.append(program.slope, np.zeros(height))[moves]
    needed = program.row_lower - program.matrix @ program.lower

    def rows(amounts: Floats) -> Floats:
        totals: Floats = matrix @ amounts[:count]
        totals[slacks] -= amounts[count:]
        return totals

    def worth(duals: Floats) -> Floats:
        return np.append(duals @ matrix, -duals[slacks])

    # The distance to each bound and its dual. Both distances are kept, so that neither is rounded.
    gaps, duals = np.tile((upper - lower)[moves] / 2, (2, 1)), np.zeros(height)
    first = float(np.mean(gaps[0] * (np.abs(cost + slope * gaps[0]) + 1)))
    pressures = first / gaps
    for _ in range(_MOST_STEPS):
        yielding = 1 / (slope + (pressures / gaps).sum(axis=0))
        scaled = matrix * np.sqrt(yielding[:count])
        normal = scaled @ scaled.T
        normal[slacks, slacks] += yielding[count:]
        normal[np.diag_indices(height)] += _RIDGE * normal.diagonal() + 1e-100
        try:
            factors = linalg.cho_factor(normal)
        except (linalg.LinAlgError, ValueError):
            return
        short, gain = needed - rows(gaps[0]), worth(duals) - cost - slope * gaps[0]
        mean, aim = np.mean(gaps * pressures), np.zeros(gaps.shape)
        # The first pass aims at the optimum. The second corrects it, and keeps off the bounds.
        for _ in range(2):
            push = gain + (_LOWER_THEN_UPPER * aim / gaps).sum(axis=0)
            change, move = np.zeros(height), yielding * push
            for _ in range(2):
                more = linalg.cho_solve(factors, short - rows(move), check_finite=False)
                change, move = change + more, move + yielding * worth(more)
            widen = _LOWER_THEN_UPPER * move
            press = (aim - pressures * widen) / gaps - pressures
            length = _STEP_SHARE / max(
                -(widen / gaps).min(), -(press / pressures).min(), _STEP_SHARE
            )
            reached = np.mean((gaps + length * widen) * (pressures + length * press))
            aim = (reached / mean) ** 3 * mean - widen * press
        # A bound holds if the distance to it falls faster than its dual.
        holds = (widen / gaps < press / pressures) & (gaps < gaps[::-1])
        gaps, pressures = gaps + length * widen, pressures + length * press
        duals = duals + length * change
        if not _CLOSE**3 * first < reached < first / _CLOSE:
            return
        if reached < _CLOSE * first:
            values, side = lower.copy(), np.full(len(lower), -1.0)
            values[moves] += gaps[0]
            side[moves] = 1.0 * holds[1] - holds[0]
            yield Solution(values[:width], duals), side
