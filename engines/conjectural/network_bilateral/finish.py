"""The last steps, after the restarts: a scatter of further starts, and the lowest slopes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engines.base.fields import Floats
from engines.conjectural.search.polish import polish
from engines.conjectural.search.problem import SLACK_TOLERANCE, Candidate, Problem, ranking
from engines.conjectural.search.restarts import RestartOutcome
from engines.conjectural.search.restore import restore

_STARTS = 32
_POLISHED = 3
# While nothing fits, the scatter is repeated up to this many times.
_MOST_SCATTERS = 16
_MOST_POLISHES = 5
# Profits within this share of each other are equal.
_TIE = 1e-10
# Among equal slopes the lowest prices win.
_PRICE_WEIGHT = 1e-3


def finish(
    problem: Problem, outcomes: Sequence[RestartOutcome], rng: np.random.Generator
) -> Candidate:
    span = problem.high - problem.low
    ends = np.array([outcome.genes for outcome in outcomes]) - problem.low
    points = np.clip(ends / np.where(span > 0, span, 1.0), 0.0, 1.0)
    best = problem.best_of(points)
    for _ in range(_MOST_SCATTERS):
        # Some genes start at an end of their range, as those of an idle market must lie.
        fresh = np.clip(rng.uniform(-0.1, 1.1, (_STARTS, problem.genes)), 0.0, 1.0)
        starts = restore(problem, np.vstack([points[:_STARTS], fresh]))
        for index in ranking(*problem.judge(starts))[:_POLISHED]:
            found = _climb(problem, problem.best_of(starts[index, None]))
            best = found if found.beats(best) else best
        if not best.violation:
            return _flatten(problem, _climb(problem, best))
        points = best.point[None]
    return best


def _climb(problem: Problem, best: Candidate) -> Candidate:
    """Polish again while it gains: a kink spoils what SLSQP has learnt of the curvature."""
    for _ in range(_MOST_POLISHES):
        before, best = best, polish(problem, best)
        if not best.beats(before, 1e-3 if best.violation else _TIE):
            break
    return best


def _flatten(problem: Problem, best: Candidate) -> Candidate:
    """The lowest demand slopes among the curves that earn as much as `best`."""
    markets, size = problem.genes // 2, max(abs(best.profit), 1.0)
    span = np.maximum(problem.high - problem.low, 1e-9)
    weights = np.append(_PRICE_WEIGHT / span[:markets], np.ones(markets))

    def flatness(genes: Floats) -> tuple[Floats, Floats]:
        profit, slacks = problem.evaluate(genes)
        kept = (profit - best.profit) / size * SLACK_TOLERANCE / _TIE
        return 1 - (genes - problem.low) @ weights, np.column_stack([slacks, kept])

    tied = replace(problem, evaluate=flatness)
    flattest = _climb(tied, tied.best_of(best.point[None]))
    return best if flattest.violation else problem.best_of(flattest.point[None])
