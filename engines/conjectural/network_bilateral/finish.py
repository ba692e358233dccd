"""The last steps, after the restarts: a scatter of further starts, and the lowest slopes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engines.base.fields import Floats
from engines.conjectural.search.entry import enter
from engines.conjectural.search.polish import polish
from engines.conjectural.search.problem import SLACK_TOLERANCE, Candidate, Problem, ranking
from engines.conjectural.search.restarts import RestartOutcome
from engines.conjectural.search.restore import restore

_STARTS = 32
_POLISHED = 3
# While nothing fits, the scatter is repeated up to this many times.
_MOST_SCATTERS = 8
_MOST_POLISHES = 5
# A violation under this is always worth a polish.
_CLOSE = 1e-3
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
        pool = np.vstack([points[:_STARTS], _scatter(problem.genes // 2, rng)])
        starts = enter(problem, pool, _POLISHED) if best.violation else restore(problem, pool)
        for index in ranking(*problem.judge(starts))[:_POLISHED]:
            start = problem.best_of(starts[index, None])
            # SLSQP is slow outside the constraints, so it is not spent on a miss already known.
            if start.violation < _CLOSE or not best.violation or start.advances_on(best, 0.0):
                start = _climb(problem, start)
            best = start if start.beats(best) else best
        if not best.violation:
            return _flatten(problem, _climb(problem, best))
        points = best.point[None]
    return best


def _scatter(markets: int, rng: np.random.Generator) -> Floats:
    """Starts of three kinds. Among unrelated genes, one dear market often fills every plant."""
    # Some genes start at an end of their range, as those of an idle market must lie.
    points = rng.uniform(-0.1, 1.1, (_STARTS, 2 * markets))
    cheap, alike = points[::4], points[1::4]
    cheap[:, :markets] *= rng.uniform(0, 0.3, (len(cheap), 1))
    alike[:] = rng.random((len(alike), 2)).repeat(markets, axis=1) + (alike - 0.5) / 7
    return np.asarray(np.clip(points, 0.0, 1.0))


def _climb(problem: Problem, best: Candidate) -> Candidate:
    """Polish again while it gains: a kink spoils what SLSQP has learnt of the curvature."""
    for _ in range(_MOST_POLISHES):
        before, best = best, polish(problem, best)
        if not best.advances_on(before, _TIE):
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
