"""Kan's Table 5.21 market: how long each search takes to come within 0.01% of the optimum.

Timed on every side: validating the input, building the fitness, and searching until the fitness is
first asked about a feasible point that good. A search that ends short of it starts again, with the
clock running. Ours is the genetic algorithm of a restart, with its default settings; the engine's
final sweep only supplies the optimum, and a result's checks come after the moment that is timed.

The first two ratios are with no polish on any side. In the last two, every side breeds three
generations and hands its best point to our SLSQP polish. Each peer runs with three sizes of
population, its default among them, and the size with the lowest median counts. A search is stopped
after PATIENCE_SECONDS and counts as taking that long, which can only flatter a peer.
"""

import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.measure import AnswersDifferError, Ratio, require_same
from benchmarks.peers.searches import pymoo_search, scipy_search
from engines.base.fields import Floats
from engines.conjectural.bilateral import ENGINE
from engines.conjectural.bilateral.landscape import Landscape
from engines.conjectural.bilateral.prices import Buyers
from engines.conjectural.fleet import Fleet
from engines.conjectural.search.genetic import GeneticSettings, evolve
from engines.conjectural.search.polish import polish
from engines.conjectural.search.problem import Problem, violation_of

MARKET = ENGINE.examples["kan_table_5_21"].input
# Kan's Table 5.22.
PUBLISHED_PROFIT = 145_080
TOLERANCE = 1e-4
SEEDS = 15
PATIENCE_SECONDS = 0.4
POPULATIONS = 30, 100, 200
GENERATIONS = {"no polish": 500, "polished": 3}
PEERS = {"pymoo's GA": (pymoo_search, 5), "scipy's differential evolution": (scipy_search, 1)}

# From a problem, the most generations and a random stream to the best point found.
Search = Callable[[Problem, int, np.random.Generator], Floats]


class _StopError(Exception):
    """Stops a search from inside its fitness."""


def _our_search(problem: Problem, generations: int, rng: np.random.Generator) -> Floats:
    return evolve(problem, GeneticSettings(generations=generations), rng).best.point


def _watched_problem(optimum: float, deadline: float) -> Problem:
    given = ENGINE.input_model.model_validate(MARKET)
    fleet = Fleet(given.firms, given.carbon_price)
    problem = Landscape(given, fleet, Buyers(given.retailers)).problem

    def evaluate(genes: Floats) -> tuple[Floats, Floats]:
        profit, slacks = problem.evaluate(genes)
        high = profit >= optimum * (1 - TOLERANCE)
        if high.any() and (feasible := violation_of(slacks[high]) == 0).any():
            require_same("Profit", optimum, profit[high][feasible].max(), optimum * TOLERANCE)
            raise _StopError
        if time.perf_counter() > deadline:
            raise _StopError
        return profit, slacks

    return replace(problem, evaluate=evaluate)


def _seconds_to_reach(optimum: float, search: Search, manner: str, seed: int) -> float:
    started = time.perf_counter()
    problem, rng = (
        _watched_problem(optimum, started + PATIENCE_SECONDS),
        np.random.default_rng(seed),
    )
    with suppress(_StopError):
        while True:
            point = search(problem, GENERATIONS[manner], rng)
            if manner == "polished":
                polish(problem, problem.best_of(point[None]))
    return min(time.perf_counter() - started, PATIENCE_SECONDS)


def _medians(optimum: float, manner: str) -> dict[tuple[str, int], float]:
    """By searcher and population. They take turns, and the first seed is the warm-up."""
    searches: dict[tuple[str, int], Search] = {("ours", 0): _our_search}
    for name, (search, _) in PEERS.items():
        searches |= {(name, size): partial(search, population=size) for size in POPULATIONS}
    seconds = [
        {key: _seconds_to_reach(optimum, search, manner, seed) for key, search in searches.items()}
        for seed in range(1 + SEEDS)
    ]
    return {key: statistics.median(taken[key] for taken in seconds[1:]) for key in searches}


def ratios() -> Iterator[Ratio]:
    optimum = ENGINE.solve(ENGINE.input_model.model_validate(MARKET)).total_profit
    require_same("Kan's profit", optimum, PUBLISHED_PROFIT, optimum * TOLERANCE)
    for manner in GENERATIONS:
        medians = _medians(optimum, manner)
        ours = medians["ours", 0]
        if ours == PATIENCE_SECONDS:
            raise AnswersDifferError(f"Our search did not come near {optimum} in most seeds")
        for name, (_, target) in PEERS.items():
            theirs, size = min((medians[name, size], size) for size in POPULATIONS)
            beside = f"{theirs * 1e3:.2f} ms with a population of {size}"
            if theirs == PATIENCE_SECONDS:
                beside = f"over {theirs * 1e3:.0f} ms (stopped there, so the ratio is a floor)"
            yield Ratio(
                f"bilateral, Kan's Table 5.21, to within 0.01%, {manner}",
                name,
                theirs / ours,
                target,
                f"{ours * 1e3:.2f} ms beside {beside}, medians of {SEEDS} seeds",
            )
