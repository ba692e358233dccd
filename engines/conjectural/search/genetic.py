"""A real-coded genetic algorithm (Kan 4.5.3) that breeds a whole generation at once."""

import math
from typing import Annotated

import numpy as np

from engines.base.fields import Floats, InputModel, Share, whole
from engines.conjectural.search.entry import REPAIR_GAIN, REPAIR_INTERVAL, enter
from engines.conjectural.search.problem import Candidate, Problem, Search, ranking

# A search has stalled after this many generations for each gene without this relative gain.
STALL_GENERATIONS_PER_GENE = 10
STALL_GAIN = 1e-6

_LONGEST_MUTATION, _SHORTEST_MUTATION = 0.5, 1e-6
_ALIKE = 1e-4
# While nothing fits, so many of the best are pulled towards the constraints at intervals.
_REPAIRED = 8


class GeneticSettings(InputModel):
    """How the genetic algorithm breeds."""

    population: Annotated[int, *whole(2, 5000)] = 200
    """Candidates in each generation."""
    generations: Annotated[int, *whole(1, 10_000)] = 500
    """The most generations in a restart. One that has stalled stops sooner."""
    elite_share: Share = 0.05
    """The share of a generation, the best, that survives unchanged."""
    crossover_share: Share = 0.9
    """The share of the others that is bred by crossover. The rest are mutants."""
    tournament: Annotated[int, *whole(1, 100)] = 5
    """A parent is the best of this many candidates drawn at random."""


def evolve(problem: Problem, settings: GeneticSettings, rng: np.random.Generator) -> Search:
    size = settings.population
    elites = min(math.ceil(round(settings.elite_share * size, 9)), size - 1)
    points = rng.random((size, problem.genes))
    profit, violation = problem.judge(points)
    best = milestone = repaired = Candidate(points[0], -math.inf, math.inf)
    history: list[float | None] = []
    mutation, stalled = _LONGEST_MUTATION, 0
    while True:
        order = ranking(profit, violation)
        points, profit, violation = points[order], profit[order], violation[order]
        leader = Candidate(points[0], float(profit[0]), float(violation[0]))
        # Mutations lengthen after a generation that gains, and shorten after one that does not.
        best, mutation = (leader, mutation * 2) if leader.beats(best) else (best, mutation / 2)
        mutation = min(max(mutation, _SHORTEST_MUTATION), _LONGEST_MUTATION)
        milestone, stalled = (
            (best, 0) if best.beats(milestone, STALL_GAIN) else (milestone, stalled + 1)
        )
        history.append(best.feasible_profit)
        patience = STALL_GENERATIONS_PER_GENE * problem.genes
        if len(history) == settings.generations or stalled == patience:
            return Search(best, history)
        children = _breed(points, size - elites, settings, mutation, rng)
        if best.violation and len(history) % REPAIR_INTERVAL == 0:
            pulled = enter(problem, points[: min(_REPAIRED, len(children))], finalists=1)
            children[: len(pulled)] = pulled
            before, repaired = repaired, problem.best_of(np.vstack([best.point, pulled]))
            if not repaired.beats(before, REPAIR_GAIN):
                return Search(repaired, history)
        points = np.concatenate([points[:elites], children])
        profit[elites:], violation[elites:] = problem.judge(children)


def _breed(
    ranked: Floats, count: int, settings: GeneticSettings, mutation: float, rng: np.random.Generator
) -> Floats:
    """Children of a population that is sorted best first."""
    crossed = round(settings.crossover_share * count)
    # The best entrant of a tournament is the one with the lowest index.
    winners = rng.integers(len(ranked), size=(settings.tournament, count + crossed)).min(axis=0)
    mothers, fathers = winners[:crossed], winners[count:]
    better, worse = ranked[np.minimum(mothers, fathers)], ranked[np.maximum(mothers, fathers)]
    # Heuristic crossover: on the line through both parents, beyond the better one.
    offspring = better + rng.random((crossed, 1)) * (better - worse)
    children = np.concatenate([offspring, ranked[winners[crossed:count]]])
    # Like parents would only copy themselves, so their child mutates too.
    mutates = np.ones(count, bool)
    mutates[:crossed] = np.abs(better - worse).max(axis=1) < _ALIKE
    shape = int(mutates.sum()), ranked.shape[1]
    # Each gene's step lies between the adapted one and the longest, so a leap is always possible.
    steps = mutation * (_LONGEST_MUTATION / mutation) ** rng.random(shape)
    children[mutates] += steps * rng.standard_normal(shape)
    return np.asarray(np.clip(children, 0.0, 1.0))
