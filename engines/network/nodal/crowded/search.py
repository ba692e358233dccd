"""Find the limits that bind with the sparse model, then solve exactly with those alone."""

from dataclasses import replace

import numpy as np

from engines.base.fields import Floats
from engines.network.nodal.barrier import solve_dense
from engines.network.nodal.crowded.interior import Attempt, Near, SparseModel
from engines.network.nodal.formulation import Formulation
from engines.network.nodal.limits import INTACT
from engines.network.nodal.polish import polish
from engines.network.nodal.program import Program, Simplex, Solution, noise_of
from engines.network.nodal.quadratic import solve_quadratic

# Within this share of the demand, the sparse model's flow may turn out to be at its limit.
_NEAR = 1e-8
# Beside the columns that seem free, so many of those nearest to breaking even may move at first.
_SPARE_COLUMNS = 100
# Past so many limits × columns the sparse model is quicker, with linear and with rising costs.
MOST_DENSE = {False: 300_000, True: 80_000}
FEW_LIMITS = 25
# About one in so many of the limits that a dispatch breaks will bind in the end.
_BROKEN_FOR_EACH_BINDING = 4


def is_crowded(columns: int, curved: bool, watched: int, broken: int = 0) -> bool:
    limits = watched + broken / _BROKEN_FOR_EACH_BINDING
    return limits > max(FEW_LIMITS, MOST_DENSE[curved] / max(columns, 1))


def solve_crowded(model: SparseModel, period: int) -> Solution | None:
    """The optimum within the limits that it leaves watched, or None if Clarabel is no help."""
    formulation = model.formulation
    for attempt in (Attempt(sheds=False), Attempt(), Attempt(careful=True))[model.sheds :]:
        if (near := _secure(model, period, attempt)) is None:
            model.sheds = True
            continue
        duals, row_side = _watch_binding(formulation, period, near)
        program, guess = formulation.program(period), Solution(near.values, duals)
        sides = near.column_side.copy(), row_side
        return polish(program, guess, sides) or solve_from(program, guess)
    return None


def watch_overloaded(model: SparseModel, period: int) -> bool:
    """Watch only the limits that shape the least total overload. Says whether it found them."""
    for careful in (False, True):
        if near := _secure(model, period, Attempt(careful=careful, elastic=True)):
            _watch_binding(model.formulation, period, near)
            return True
    return False


def _secure(model: SparseModel, period: int, attempt: Attempt) -> Near | None:
    """Limits after an outage are too many to write out, so they are added as they are broken."""
    formulation, limits = model.formulation, model.formulation.limits
    near_mw = _NEAR * formulation.volume_mw[period]
    while near := model.solve(period, attempt):
        line, outage = limits.reached(near.flow_mw, -near_mw)
        if not (after := outage != INTACT).any():
            break
        limits.watch(line[after], outage[after])
    return near


def _watch_binding(formulation: Formulation, period: int, near: Near) -> tuple[Floats, Floats]:
    """Watch only what is reached. Gives the duals and the sides of the program's rows."""
    limits, balances = formulation.limits, formulation.balances
    lines, after = np.flatnonzero(near.lines.side), limits.outage != INTACT
    kept = after.copy()
    kept[after] = near.secured.side != 0
    formulation.keep(kept)
    limits.watch(lines, np.full(len(lines), INTACT))
    while limits.watch_reached(
        near.flow_mw, _NEAR * formulation.volume_mw[period], len(near.flow_mw)
    ):
        pass
    held = near.secured.side != 0
    duals = np.concatenate(
        [near.reference_price, near.secured.duals[held], near.lines.duals[lines]]
    )
    side = np.concatenate([-np.ones(balances), near.secured.side[held], near.lines.side[lines]])
    slack = (0, balances + len(limits.line) - len(side))
    return np.pad(duals, slack), np.pad(side, slack)


def solve_from(program: Program, guess: Solution) -> Solution | None:
    """Move only the columns near breaking even, and then any that would gain. None: infeasible."""
    reduced = program.marginal_cost(guess.values) - guess.duals @ program.matrix
    resting = np.where(reduced > 0, program.lower, program.upper)
    movable = program.lower < program.upper
    moving = movable & (np.abs(guess.values - resting) > _NEAR)
    nearest = np.argsort(np.where(movable & ~moving, np.abs(reduced), np.inf), kind="stable")
    spare = _SPARE_COLUMNS
    while True:
        moving[nearest[:spare]] = True
        used = program.matrix @ np.where(moving, 0, resting)
        core = replace(
            program.within(moving),
            row_lower=program.row_lower - used,
            row_upper=program.row_upper - used,
        )
        found = solve_dense(core)
        if found is None and core.slope.any():
            found = solve_quadratic(core, Solution(guess.values[moving], guess.duals))
        elif found is None:
            found = Simplex().solve(core)
        if found is None:
            if spare >= len(moving):
                return None
            spare *= 4
            continue
        guess = Solution(resting.copy(), found.duals)
        guess.values[moving] = found.values
        reduced = program.marginal_cost(guess.values) - guess.duals @ program.matrix
        gain = np.where(resting == program.lower, -reduced, reduced)
        if not (gains := movable & ~moving & (gain > noise_of(guess.duals) / 2)).any():
            return guess
        moving |= gains
