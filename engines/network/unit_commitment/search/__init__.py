"""The search for a window's commitment. It goes in stages, and stops once its gap is proved."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags
from engines.network.unit_commitment.dispatch import Schedule, dispatch
from engines.network.unit_commitment.infeasibility import diagnose
from engines.network.unit_commitment.program.lines import Lines
from engines.network.unit_commitment.program.model import Groups, Model, groups_of, without_choice
from engines.network.unit_commitment.results import WindowResult
from engines.network.unit_commitment.search.dive import dive
from engines.network.unit_commitment.search.neighbourhoods import Neighbourhood, neighbourhoods
from engines.network.unit_commitment.search.roster import roster
from engines.network.unit_commitment.window import Window

_ROUNDING = 1e-9
# A bound this little above the objective is the solver's rounding. More is left for the checks.
_OVERSHOOT = 1e-6


class Search:
    def __init__(self, window: Window) -> None:
        self._window, self._lines = window, Lines(window)
        self._best: Schedule | None = None
        self._bound, self._nodes = -np.inf, 0
        # Until a store is seen to gain by burning energy, its direction need not be whole.
        self._burns = False
        if any((unit.choices[0] & ~unit.choices[1]).any() for unit in window.units):
            raise diagnose(window)
        self.relaxation = self._model(groups_of(window))

    def run(self) -> Schedule:
        model = self.relaxation
        if not model.solve():
            raise diagnose(self._window)
        self._bound, fractional = model.solver.objective, model.solver.values[model.on]
        self._consider(model, dive(model, *_limits(model)))
        if self._best is not None:
            self._improve(model, fractional)
        for whole in self._wholes():
            self._prove(whole)
        if self._best is None:
            raise diagnose(self._window)
        return self._best

    def summary(self, kept_periods: int) -> WindowResult:
        objective, bound = self._objective, self._bound
        scale = max(1, abs(objective))
        if -_OVERSHOOT <= (objective - bound) / scale <= _ROUNDING:
            bound = objective
        return WindowResult(
            objective=objective,
            lower_bound=bound,
            gap=(objective - bound) / scale,
            first_period=self._window.market.periods.start + 1,
            kept_periods=kept_periods,
            nodes=self._nodes,
        )

    @property
    def _objective(self) -> float:
        return self._best.objective if self._best else np.inf

    @property
    def _good_enough(self) -> float:
        """The objective at which the bound proves the gap."""
        gap, bound = self._window.given.gap + _ROUNDING, self._bound
        return max(bound + gap, bound / max(1 - gap, _ROUNDING) if bound > 0 else bound / (1 + gap))

    @property
    def _is_over(self) -> bool:
        out_of_nodes = self._nodes >= self._window.given.max_nodes
        return self._best is not None and (self._objective <= self._good_enough or out_of_nodes)

    def _model(self, groups: Groups) -> Model:
        model = Model(self._window, self._lines, groups, without_choice(self._window))
        # Presolve costs more than it saves here, and would not serve the later solves.
        model.load(presolve="off")
        return model

    def _running(self, model: Model) -> Floats | None:
        """How many of each group the best schedule has on."""
        if (best := self._best) is None:
            return None
        return (
            np.reshape([best.on[group].sum(axis=0) for group in model.groups], model.on.shape) * 1.0
        )

    def _consider(self, model: Model, running: Floats | None) -> None:
        if running is None or np.array_equal(running, self._running(model)):
            return
        on: Flags = without_choice(self._window)
        for group, counts in zip(model.groups, running.astype(np.intp), strict=True):
            on[group] = roster(self._window.units[group[0]], len(group), counts)
        if schedule := dispatch(self._window, self._lines, on):
            self._nodes += schedule.nodes
            self._burns |= schedule.would_burn
            if schedule.objective < self._objective:
                self._best = schedule

    def _improve(self, model: Model, fractional: Floats) -> None:
        """Solve parts of the commitment again, with the rest held as it is."""

        def best() -> tuple[Floats, float]:
            return np.asarray(self._running(model)), self._objective

        for part in neighbourhoods(model, fractional, best):
            if self._is_over:
                return
            self._solve_again(model, part)

    def _solve_again(self, model: Model, part: Neighbourhood) -> None:
        running = np.asarray(self._running(model))
        lower, upper = (np.where(part.free, limit, running) for limit in _limits(model))
        if part.nodes:
            self._branch(model, lower, upper, part.nodes, **part.options)
        else:
            self._consider(model, dive(model, lower, upper, self._objective * (1 - 1e-7)))

    def _wholes(self) -> Iterator[Model]:
        """Groups are quicker, and their bound holds; but only single units are sure to be exact."""
        if not self._is_over:
            yield self.relaxation
        if not self._is_over and any(len(group) > 1 for group in self.relaxation.groups):
            yield self._model(groups_of(self._window, merged=False))

    def _prove(self, model: Model) -> None:
        """HiGHS gets the whole program, and again for as long as it turns out to lack a rule."""
        rules = None
        while not self._is_over and rules != (rules := (len(self._lines.limit), self._burns)):
            options: dict[str, Any] = {"mip_rel_gap": self._window.given.gap}
            bound = self._branch(model, *_limits(model), self._window.given.max_nodes, **options)
            if bound == np.inf:
                return
            self._bound = max(self._bound, bound)

    def _branch(
        self, model: Model, lower: Floats, upper: Floats, nodes: int, **options: Any
    ) -> float:
        """Returns the bound that it proved."""
        model.add_known_limits()
        nodes = min(nodes, self._window.given.max_nodes - self._nodes)
        # With no schedule yet, it goes on past its nodes until it has one.
        limit = {"mip_max_nodes": nodes} if nodes > 0 else {"mip_max_improving_sols": 1}
        direction = model.stores.direction.ravel()[: None if self._burns or not self._best else 0]
        start = self._running(model)
        found = model.solver.search(
            np.append(model.on, direction),
            np.append(lower, 0 * direction),
            np.append(upper, 0 * direction + 1),
            None if start is None else (model.on, start),
            objective_target=self._good_enough,
            **limit,
            **options,
        )
        self._nodes += found.nodes
        if found.values is not None:
            model.add_limits_passed_by(found.values)
            self._consider(model, found.values[model.on].round())
        elif self._best is None and found.bound < np.inf and nodes > 0:
            return self._branch(model, lower, upper, 0, **options)
        return found.bound


def _limits(model: Model) -> tuple[Floats, Floats]:
    return model.solver.lower[model.on], model.solver.upper[model.on]
