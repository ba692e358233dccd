"""Pull many points at once into the feasible region, however thin it is."""

import numpy as np

from engines.base.fields import Floats
from engines.conjectural.search.problem import Problem, violation_of

_STEP = 1e-8
_MOST_ITERATIONS = 40
_DAMPINGS = np.array([1e-10, 1e-6, 1e-4, 1e-2, 1.0, 1e2])
# A point that cannot cut its squared misses by this share has stalled.
_PROGRESS = 1e-3


def restore(problem: Problem, points: Floats) -> Floats:
    """Levenberg–Marquardt on the constraints that each point misses. Some points may stall."""
    points = points.copy()
    moving = np.arange(len(points))
    for _ in range(_MOST_ITERATIONS):
        slacks = _slacks(problem, points[moving])
        outside = violation_of(slacks * 100) > 0
        moving, slacks = moving[outside], slacks[outside]
        if not len(moving):
            break
        trials = _trials(problem, points[moving], slacks)
        misses = _squared_misses(_slacks(problem, trials))
        gains = misses.min(axis=1) < (1 - _PROGRESS) * _squared_misses(slacks)
        moving = moving[gains]
        if not len(moving):
            break
        points[moving] = trials[gains, misses[gains].argmin(axis=1)]
    return points


def _slacks(problem: Problem, points: Floats) -> Floats:
    slacks = problem.evaluate(problem.genes_at(points.reshape(-1, problem.genes)))[1]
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
