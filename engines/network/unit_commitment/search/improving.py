"""Attempts at a cheaper schedule, the quickest first. Each holds most of the best one as it is."""

from collections.abc import Iterator

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags
from engines.network.unit_commitment.program.model import Model
from engines.network.unit_commitment.search.branching import raise_bound, solve_part
from engines.network.unit_commitment.search.dive import dive, limits
from engines.network.unit_commitment.search.incumbent import Incumbent
from engines.programs.solver import WHOLE

_TRIALS, _TRIALS_IN_A_SLICE = 40, 8
# The hours of the slices that are dived into, and of those that are then solved.
_DIVED_HOURS, _SOLVED_HOURS = (16, 24, 10), 12
_MOST_SWEEPS = 3
# A sweep of the slices is repeated only if it saved this share.
_WORTH_REPEATING = 2e-4
# Cuts close this much of the gap sooner than further attempts would.
_NEAR = 3e-4


def improve(best: Incumbent, model: Model, fractional: Floats) -> None:
    has_cuts = False
    for _ in _attempts(best, model, fractional):
        is_near = best.objective - best.good_enough < _NEAR * abs(best.objective)
        if is_near and not (has_cuts or best.is_final):
            raise_bound(best, model)
            has_cuts = True
        if best.is_final:
            return


def _attempts(best: Incumbent, model: Model, fractional: Floats) -> Iterator[None]:
    """Each turn makes one."""

    def around(free: Flags) -> tuple[Floats, Floats]:
        lower, upper = (np.where(free, limit, best.running(model)) for limit in limits(model))
        return lower, upper

    def differing(*others: Floats) -> Flags:
        return np.asarray((np.abs(np.array(others) - best.running(model)) > WHOLE).any(axis=0))

    def cutoff() -> float:
        return best.objective - 1e-6 * abs(best.objective)

    solve_part(best, model, *around(differing(fractional)))
    yield
    first = best.running(model)
    second = dive(model, *limits(model), trials=_TRIALS)
    best.consider(model, second)
    yield
    if second is not None:
        solve_part(best, model, *around(differing(fractional, first, second)))
        yield
    for sweep in range(_MOST_SWEEPS):
        before = best.objective
        for hours in _DIVED_HOURS:
            for free in _slices(model, hours):
                trials = sweep * _TRIALS_IN_A_SLICE
                best.consider(model, dive(model, *around(free), cutoff(), trials))
                yield
        for free in _slices(model, _SOLVED_HOURS):
            solve_part(best, model, *around(free))
            yield
        if before - best.objective < _WORTH_REPEATING * abs(before):
            return
        solve_part(best, model, *around(differing(fractional)))
        yield


def _slices(model: Model, hours: float) -> Iterator[Flags]:
    """Runs of periods that overlap by half, and cover the window."""
    periods, length = model.window.periods, model.window.given.periods_in(hours)
    step = max(1, length // 2)
    for start in range(0, periods - length + step, step) if length < periods else ():
        free = np.zeros(model.on.shape, bool)
        free[:, start : start + length] = True
        yield free
