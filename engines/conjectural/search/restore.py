"""Pull many points at once into the feasible region, however thin it is."""

import numpy as np

from engines.base.fields import Floats
from engines.conjectural.search.problem import Problem, violation_of

_STEP = 1e-8
_MOST_ITERATIONS = 40
_DAMPINGS = np.array([1e-10, 1e-6, 1e-4, 1e-2, 1.0, 1e2])
# A point that cannot cut its squared misses by this share has stalled.
_PROGRESS = 1e-3
# A race is thinned after each lap of this many iterations, down to the finalists.
_LAP, _FINALISTS = 4, 4


def restore(problem: Problem, points: Floats, *, race: bool = False) -> Floats:
    """Levenberg–Marquardt on the constraints that each point misses. Some points may stall.

    While no point of a `race` is inside, the half that miss by the most drop out at intervals.
    """
    points = points.copy()
    moving, slacks = np.arange(len(points)), _slacks(problem, points)
    for iteration in range(1, _MOST_ITERATIONS + 1):
        outside = violation_of(slacks * 100) > 0
        race = race and bool(outside.all())
        if race and iteration % _LAP == 0:
            behind = np.argsort(_squared_misses(slacks))[max(len(moving) // 2, _FINALISTS) :]
            outside[behind] = False
        moving, slacks = moving[outside], slacks[outside]
        if not len(moving):
            break
        trials = _trials(problem, points[moving], slacks)
        tried = _slacks(problem, trials)
        misses = _squared_misses(tried)
        gains = misses.min(axis=1) < (1 - _PROGRESS) * _squared_misses(slacks)
        best = np.flatnonzero(gains), misses[gains].argmin(axis=1)
        moving, slacks = moving[gains], tried[best]
        points[moving] = trials[best]
    return points


def _slacks(problem: Problem, points: Floats) -> Floats:
    evaluate = problem.guide or problem.evaluate
    slacks = evaluate(problem.genes_at(points.reshape(-1, problem.genes)))[1]
    return slacks.reshape(*points.shape[:-1], -1)


def _squared_misses(slacks: Floats) -> Floats:
    return np.asarray((np.minimum(slacks, 0.0) ** 2).sum(axis=-1))


def _trials(problem: Problem, points: Floats, slacks: Floats) -> Floats:
    """Where each point steps to under each damping."""
    identity = np.eye(problem.genes)
    steps = np.where(points + _STEP > 1, -_STEP, _STEP)[:, :, None]
    nearby = _slacks(problem, points[:, None] + steps * identity)
    jacobian = (nearby - slacks[:, None]) / steps * (slacks[:, None] < 0)
    downhill = -(jacobian @ slacks[:, :, None])
    pinned = np.where(downhill[:, :, 0] < 0, points <= 0, points >= 1)[:, :, None]
    jacobian, downhill = jacobian * ~pinned, downhill * ~pinned
    normal = jacobian @ jacobian.transpose(0, 2, 1)
    size = np.maximum(normal.max(axis=(1, 2)), 1e-30)[:, None, None, None]
    damped = normal[:, None] + size * _DAMPINGS[:, None, None] * identity
    moves = np.linalg.solve(damped, downhill[:, None])[..., 0]
    return np.asarray(np.clip(points[:, None] + moves, 0.0, 1.0))
