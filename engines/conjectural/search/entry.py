"""Find a way into the feasible region, for a search that has no candidate there yet."""

from dataclasses import replace

import numpy as np

from engines.base.fields import Floats
from engines.conjectural.search.polish import polish
from engines.conjectural.search.problem import Problem
from engines.conjectural.search.restore import restore

# A search only creeps towards constraints. While nothing fits it calls `enter` every so many
# rounds, and it ends at the first such interval that cuts its violation by less than this share.
REPAIR_INTERVAL, REPAIR_GAIN = 20, 0.1


def enter(problem: Problem, points: Floats, finalists: int) -> Floats:
    """The points, pulled towards the constraints. If none gets in, the nearest few try SLSQP.

    Levenberg–Marquardt sees only the constraints that a point misses, so it zigzags in a narrow
    valley. SLSQP sees them all, and is quick when it has no profit to raise.
    """
    evaluate = problem.guide or problem.evaluate
    fitting = replace(problem, evaluate=lambda genes: (np.zeros(len(genes)), evaluate(genes)[1]))
    points = restore(problem, points, race=True)
    for index in np.argsort(fitting.judge(points)[1])[:finalists]:
        points[index], _, violation = polish(fitting, fitting.best_of(points[index, None]))
        if not violation:
            break
    return points
