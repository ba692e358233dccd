"""pymoo's genetic algorithm and scipy's differential evolution, on one of our search problems.

Both evaluate a whole generation in one call, once, and rank by Deb's rules, as ours does.
"""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize
from scipy.optimize import differential_evolution

from engines.base.fields import Floats
from engines.conjectural.search.problem import Problem

# More than any loss, so that every infeasible point ranks after every feasible one.
_INFEASIBLE = 1e9


def pymoo_search(
    problem: Problem, generations: int, rng: np.random.Generator, population: int
) -> Floats:
    class Fitness(PymooProblem):  # type: ignore[misc]
        def _evaluate(self, points: Floats, out: dict[str, Floats], *_: Any, **__: Any) -> None:
            profit, violation = problem.judge(points)
            out["F"], out["G"] = -profit, violation

    found = minimize(
        Fitness(n_var=problem.genes, n_obj=1, n_ieq_constr=1, xl=0.0, xu=1.0),
        GA(pop_size=population, eliminate_duplicates=False),
        ("n_gen", generations),
        seed=int(rng.integers(2**31)),
        copy_algorithm=False,
        return_least_infeasible=True,
    )
    return np.asarray(found.X)


def scipy_search(
    problem: Problem, generations: int, rng: np.random.Generator, population: int
) -> Floats:
    # One merit figure is quicker than scipy's `constraints`, which evaluate each point twice.
    def merit(columns: Floats) -> Floats:
        profit, violation = problem.judge(columns.T)
        return np.where(violation > 0, _INFEASIBLE * (1 + violation), -profit)

    found = differential_evolution(
        merit,
        [(0.0, 1.0)] * problem.genes,
        popsize=population // problem.genes,
        maxiter=generations - 1,
        tol=1e-6,
        rng=rng,
        polish=False,
        updating="deferred",
        vectorized=True,
    )
    return np.asarray(found.x)
