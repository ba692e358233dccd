"""A search as independent restarts, which workers share."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

from engines.base.fields import SeededInput, whole
from engines.base.stages import Message, Plan
from engines.conjectural.search.genetic import GeneticSettings, evolve
from engines.conjectural.search.pattern import poll
from engines.conjectural.search.polish import polish
from engines.conjectural.search.problem import Problem


class SearchInput(SeededInput):
    """The input of an engine that searches."""

    method: Literal["genetic", "pattern_search"] = "genetic"
    """How each restart searches before it is polished."""
    genetic: GeneticSettings = GeneticSettings()
    """The settings of the genetic method."""
    restarts: Annotated[int, *whole(1, 100)] = 4
    """How many independent searches to run."""


class Restart(Message):
    index: int


class RestartOutcome(Message):
    genes: list[float]
    profit: float
    violation: float
    # Before the polish.
    history: list[float | None]


def plan_restarts(given: SearchInput) -> Plan[Message, Restart]:
    return Plan(Message(), [Restart(index=index) for index in range(given.restarts)])


def run_restart(problem: Problem, given: SearchInput, restart: Restart) -> RestartOutcome:
    rng = np.random.default_rng([given.seed, restart.index])
    genetic = given.method == "genetic"
    found, history = evolve(problem, given.genetic, rng) if genetic else poll(problem, rng)
    point, profit, violation = polish(problem, found)
    genes = problem.genes_at(point).tolist()
    return RestartOutcome(genes=genes, profit=profit, violation=violation, history=history)


def best_outcome(outcomes: Sequence[RestartOutcome]) -> RestartOutcome:
    return min(outcomes, key=lambda outcome: (outcome.violation, -outcome.profit))


def best_by_generation(outcomes: Sequence[RestartOutcome]) -> list[float | None]:
    """The best profit in any restart so far. One that has stopped keeps its last."""
    histories = [outcome.history for outcome in outcomes]
    generations = (
        [history[min(generation, len(history) - 1)] for history in histories]
        for generation in range(max(map(len, histories)))
    )
    return [max((p for p in profits if p is not None), default=None) for profits in generations]
