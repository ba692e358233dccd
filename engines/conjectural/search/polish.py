"""Take a search's best point onto the constraints that hold it back, with SLSQP."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from engines.base.fields import Floats
from engines.conjectural.search.problem import SLACK_TOLERANCE, Candidate, Problem, violation_of

_STEP = 1e-7
_MOST_ITERATIONS_PER_GENE = 15
# While nothing fits, SLSQP is stopped after this many iterations that come no nearer.
_PATIENCE = 8


class _StalledError(Exception):
    pass


class _Local(NamedTuple):
    profit: float
    gradient: Floats
    slacks: Floats
    jacobian: Floats


class _Probe:
    """Values and derivatives at a point from one evaluation. It keeps the best point it meets."""

    def __init__(self, problem: Problem, start: Candidate) -> None:
        self.problem, self.best = problem, start
        self._known: dict[bytes, _Local] = {}
        self._milestone, self._stalled = start, 0

    def after_iteration(self, _point: Floats) -> None:
        self._stalled += 1
        if not self.best.violation or self.best.advances_on(self._milestone, 0.0):
            self._milestone, self._stalled = self.best, 0
        if self._stalled == _PATIENCE:
            raise _StalledError

    def __call__(self, point: Floats) -> _Local:
        key = point.tobytes()
        if key not in self._known:
            self._known = {key: self._measure(np.clip(np.nan_to_num(point), 0.0, 1.0))}
        return self._known[key]

    def _measure(self, point: Floats) -> _Local:
        steps = np.where(point + _STEP > 1, -_STEP, _STEP)
        points = np.vstack([point, point + np.diag(steps)])
        profit, slacks = self.problem.evaluate(self.problem.genes_at(points))
        met = Candidate(point, float(profit[0]), float(violation_of(slacks[0])))
        if met.beats(self.best):
            self.best = met
        return _Local(
            met.profit,
            (profit[1:] - profit[0]) / steps,
            # The allowance keeps two constraints that form an equality compatible.
            slacks[0] + SLACK_TOLERANCE / 100,
            np.ascontiguousarray((slacks[1:] - slacks[0]).T / steps),
        )


def polish(problem: Problem, start: Candidate) -> Candidate:
    """Never worse than `start`, whatever becomes of SLSQP."""
    # Imported late: it is slow to load, and most processes never search.
    from scipy.optimize import Bounds, minimize

    probe = _Probe(problem, start)
    scale = -(float(np.abs(probe(start.point).gradient).max()) or 1.0)
    with suppress(_StalledError):
        minimize(
            lambda point: (probe(point).profit - start.profit) / scale,
            start.point,
            jac=lambda point: probe(point).gradient / scale,
            method="SLSQP",
            bounds=Bounds(0.0, 1.0),
            constraints={
                "type": "ineq",
                "fun": lambda point: probe(point).slacks,
                "jac": lambda point: probe(point).jacobian,
            },
            callback=probe.after_iteration,
            options={"maxiter": _MOST_ITERATIONS_PER_GENE * problem.genes, "ftol": 1e-11},
        )
    return probe.best
