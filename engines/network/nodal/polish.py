"""The exact optimum of a quadratic program, from a guess at which bounds hold."""

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags
from engines.network.nodal.factoring import Factored, decompose
from engines.network.nodal.program import Program, Solution

__all__ = ["decompose", "polish"]

_MOST_CORRECTIONS = 20
_EXACT = 1e-11


def polish(
    program: Program, guess: Solution, sides: tuple[Floats, Floats] | None = None
) -> Solution | None:
    """Hold the bounds that seem to bind, solve for the rest, and correct the choice.

    Only an answer that meets every condition of optimality is returned. `sides`, of the columns
    and of the rows, says which bounds seem to bind where the caller knows better than `guess`.
    """
    values, duals = guess.values, guess.duals
    reduced = program.marginal_cost(values) - duals @ program.matrix
    # A side is −1 at the lower bound, 1 at the upper and 0 between them.
    side, row_side = sides or (
        _sides(values, reduced, program.lower, program.upper),
        _sides(program.matrix @ values, duals, program.row_lower, program.row_upper),
    )
    movable, one_sided = program.lower < program.upper, program.row_lower < program.row_upper
    for _ in range(_MOST_CORRECTIONS):
        values = np.where(side < 0, program.lower, np.where(side > 0, program.upper, values))
        held = row_side != 0
        target = np.where(row_side < 0, program.row_lower, program.row_upper)[held]
        values, held_duals = _stationary(program, held, target, side == 0, values, duals[held])
        duals = np.zeros(len(held))
        duals[held] = held_duals
        reduced = program.marginal_cost(values) - duals @ program.matrix
        noise = _EXACT * max(np.abs(duals).max(initial=0), 1)
        activity = program.matrix @ values
        beyond = _overshoot(values, program.lower, program.upper)
        row_beyond = _overshoot(activity, program.row_lower, program.row_upper)
        missed = np.abs(activity[held] - target).max(initial=0) > _EXACT
        if missed or np.abs(reduced[side == 0]).max(initial=0) > noise:
            return None
        released = movable & (side * reduced > noise)
        row_released = one_sided & (row_side * duals > noise)
        if beyond.any():
            side = np.where(beyond, np.sign(beyond), side)
        elif released.any() or row_released.any():
            side[released], row_side[row_released] = 0, 0
        elif row_beyond.any():
            worst = np.argmax(np.abs(row_beyond))
            row_side[worst] = np.sign(row_beyond[worst])
        else:
            return Solution(values, duals)
    return None


def _sides(values: Floats, duals: Floats, lower: Floats, upper: Floats) -> Floats:
    """A bound seems to bind if its dual outweighs the distance to it."""
    at_lower = (duals > values - lower + _EXACT) | (lower == upper)
    return np.where(at_lower, -1.0, np.where(-duals > upper - values + _EXACT, 1.0, 0.0))


def _overshoot(values: Floats, lower: Floats, upper: Floats) -> Floats:
    excess = values - np.clip(values, lower, upper)
    return np.where(np.abs(excess) > _EXACT, excess, 0.0)


def _stationary(
    program: Program, held: Flags, target: Floats, free: Flags, values: Floats, duals: Floats
) -> tuple[Floats, Floats]:
    """The nearest point at which held rows meet their targets and free columns break even."""
    values = values.copy()
    flat, curved = free & (program.slope == 0), free & (program.slope > 0)
    on_flat, on_curved = (program.matrix[:, columns][held] for columns in (flat, curved))

    def short() -> Floats:
        return np.asarray(target - (program.matrix @ values)[held])

    # Columns of constant cost fix some combinations of the duals.
    fixing = Factored.of(on_flat)
    duals = duals + fixing.combine(program.cost[flat] - duals @ on_flat)
    # The other combinations move until the columns of rising cost meet the targets.
    yielding = 1 / program.slope[curved]
    values[curved] = (duals @ on_curved - program.cost[curved]) * yielding
    moving = fixing.unfixed @ decompose(fixing.unfixed.T @ on_curved)[0]
    if moving.size:
        inverse = np.linalg.pinv(moving.T @ on_curved * np.sqrt(yielding))
        # The second pass removes the rounding of the first.
        for _ in range(2):
            step = inverse @ (moving.T @ short())
            values[curved] += step * np.sqrt(yielding)
            duals = duals + moving @ (step @ inverse)
    values[flat] += fixing.solve(short())
    return values, duals
