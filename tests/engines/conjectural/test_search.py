import numpy as np
import pytest

from engines.conjectural.search.genetic import GeneticSettings, evolve
from engines.conjectural.search.problem import Problem
from engines.conjectural.search.restarts import Restart, SearchInput, run_restart

METHODS = pytest.mark.parametrize("method", ["genetic", "pattern_search"])


def problem(genes, reach, profit, *slacks):
    def evaluate(x):
        return profit(x), np.array([slack(x) for slack in slacks]).reshape(-1, len(x)).T

    return Problem(np.full(genes, -reach), np.full(genes, reach), evaluate)


def search(problem, method):
    return run_restart(problem, SearchInput(method=method, seed=1), Restart(index=0))


RASTRIGIN = problem(2, 5.12, lambda x: -(x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1))


def test_evolution_alone_finds_the_highest_of_many_peaks_and_never_loses_ground():
    runs = [evolve(RASTRIGIN, GeneticSettings(), np.random.default_rng(s)) for s in range(10)]
    assert sum(run.best.profit > -1e-6 for run in runs) >= 8
    assert all(run.history == sorted(run.history) for run in runs)


@pytest.mark.parametrize(
    "settings",
    [{"population": 2}, {"elite_share": 0, "tournament": 1}, {"elite_share": 1}]
    + [{"crossover_share": share} for share in (0, 1)],
)
def test_extreme_settings_breed_the_generations_asked_for(settings):
    run = evolve(RASTRIGIN, GeneticSettings(generations=9, **settings), np.random.default_rng(0))
    assert len(run.history) == 9
    assert run.history[-1] == RASTRIGIN.judge(run.best.point[None])[0]


@METHODS
def test_rosenbrocks_valley(method):
    valley = problem(2, 2.0, lambda x: -100 * (x[:, 1] - x[:, 0] ** 2) ** 2 - (1 - x[:, 0]) ** 2)
    assert search(valley, method).genes == pytest.approx([1, 1], abs=1e-2)


@METHODS
def test_an_optimum_on_a_curved_constraint_in_six_dimensions(method):
    ball = problem(6, 2.0, lambda x: x.sum(axis=1), lambda x: 6 - (x**2).sum(axis=1))
    outcome = search(ball, method)
    assert (outcome.profit, outcome.violation) == (pytest.approx(6), 0)


@METHODS
def test_an_equality(method):
    def off_circle(x):
        return (x**2).sum(axis=1) - 2

    ring = problem(2, 2.0, lambda x: x.sum(axis=1), off_circle, lambda x: -off_circle(x))
    outcome = search(ring, method)
    assert (outcome.profit, outcome.violation) == (pytest.approx(2), 0)


@METHODS
def test_without_a_feasible_point_the_nearest_is_kept(method):
    outcome = search(problem(1, 1.0, lambda x: -x[:, 0], lambda x: x[:, 0] - 3), method)
    assert (outcome.genes, outcome.violation) == ([1], pytest.approx(2))
    assert set(outcome.history) == {None}
