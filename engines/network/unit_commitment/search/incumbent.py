"""The best schedule so far, the best bound, and what the search has left to spend."""

import numpy as np

from engines.base.fields import Floats
from engines.network.unit_commitment.dispatch import Schedule, dispatch
from engines.network.unit_commitment.program.lines import Lines
from engines.network.unit_commitment.program.model import Model, without_choice
from engines.network.unit_commitment.search.roster import roster
from engines.network.unit_commitment.window import Window

ROUNDING = 1e-9


class Incumbent:
    def __init__(self, window: Window, lines: Lines) -> None:
        self._window, self._lines = window, lines
        self.schedule: Schedule | None = None
        self.bound, self.nodes = -np.inf, 0
        # Until a store is seen to gain by burning energy, its direction need not be whole.
        self.burns = False

    @property
    def objective(self) -> float:
        return self.schedule.objective if self.schedule else np.inf

    @property
    def good_enough(self) -> float:
        """The objective at which the bound proves the gap."""
        gap, bound = self._window.given.gap + ROUNDING, self.bound
        return max(bound + gap, bound / (max(1 - gap, ROUNDING) if bound > 0 else 1 + gap))

    @property
    def nodes_left(self) -> int:
        return self._window.given.max_nodes - self.nodes

    @property
    def is_final(self) -> bool:
        return bool(self.schedule) and (self.objective <= self.good_enough or self.nodes_left <= 0)

    def running(self, model: Model) -> Floats:
        """How many of each of the model's groups it has on."""
        assert self.schedule
        counts = [self.schedule.on[group].sum(axis=0) for group in model.groups]
        return np.array(counts, float).reshape(model.on.shape)

    def consider(self, model: Model, running: Floats | None) -> None:
        """Dispatch this commitment under every rule, and keep it if it is the cheapest yet."""
        if running is None or (self.schedule and np.array_equal(running, self.running(model))):
            return
        on = without_choice(self._window)
        for group, counts in zip(model.groups, running.astype(np.intp), strict=True):
            on[group] = roster(self._window.units[group[0]], len(group), counts)
        if schedule := dispatch(self._window, self._lines, on):
            self.nodes += schedule.nodes
            self.burns |= schedule.would_burn
            if schedule.objective < self.objective:
                self.schedule = schedule
