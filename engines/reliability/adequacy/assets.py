"""The units, lines and links as arrays: draw their outages, and say what is left in service."""

from dataclasses import dataclass, field

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Grid, Integers
from engines.reliability.adequacy.aims import Equipment, draw_outages
from engines.reliability.adequacy.links import Network
from engines.reliability.adequacy.model import Problem
from engines.reliability.adequacy.schema import AdequacyInput


@dataclass(frozen=True)
class States:
    """What is in service, with a row for each scenario."""

    available_mw: Floats  # at each bus that has supply, from the units that do not vary
    circuits: Integers  # of each line, then of each link
    # Which of the units that both vary and fail are running.
    running: Integers = field(default_factory=lambda: np.zeros((0, 0), np.intp))

    def __post_init__(self) -> None:
        if len(self.running) != len(self.circuits):
            object.__setattr__(self, "running", np.zeros((len(self.circuits), 0), np.intp))

    def take(self, scenarios: Integers) -> "States":
        return States(*(each[scenarios] for each in vars(self).values()))


class Assets:
    """Everything is sorted, so that the order of the caller's lists changes no draw.

    A `level` picks each scenario's row of the conditions. Where there is one row, it needs none.
    """

    def __init__(self, given: AdequacyInput) -> None:
        given = Problem.of(given)
        self.conditions = conditions = given.conditions
        self.lines = sorted(given.lines, key=lambda line: line.name)
        self.units = sorted(
            given.units,
            key=lambda u: (u.bus, u.capacity_mw, u.forced_outage_rate, u.count, u.name or ""),
        )
        links = sorted(given.links, key=lambda link: link.name)
        self.grid = grid = Grid.of(self.lines, sorted(given.buses), given.base_mva)
        both_ways_mw = np.minimum(conditions.most_mw, -conditions.least_mw).max(axis=0)
        self.network = Network(
            grid,
            grid.locate([link.from_bus for link in links]),
            grid.locate([link.to_bus for link in links]),
            both_ways_mw.clip(max=conditions.demand_mw[-1]),
        )
        self.share = conditions.share[-1]
        self.load_bus = np.flatnonzero(conditions.share.any(axis=0))
        unit_bus = grid.locate([str(group.bus) for group in self.units])
        self.plant_bus = np.union1d(unit_bus, np.flatnonzero(conditions.firm_mw.any(axis=0)))
        self._plant = np.searchsorted(self.plant_bus, unit_bus)
        self._firm_mw = conditions.firm_mw[:, self.plant_bus]
        size_mw = np.array([group.capacity_mw for group in self.units])
        self._steady_mw = size_mw * [group.name not in given.varying_mw for group in self.units]
        place = {group.name: at for at, group in enumerate(self.units)}
        self._uncertain = np.array([place[unit.name] for unit in given.uncertain], np.intp)
        self.uncertain_bus = unit_bus[self._uncertain]
        self.unavailability = np.array(
            [1 - line.availability for line in self.lines] + [k.forced_outage_rate for k in links]
        )

        # Groups of units, lines, then links. Those whose state is left to chance are the equipment.
        count = np.append([group.count for group in self.units], self.network.joined.circuits)
        rate = np.append([group.forced_outage_rate for group in self.units], self.unavailability)
        matters = count * np.append(size_mw, np.ones_like(self.unavailability)) > 0
        self._failing = matters & (rate > 0) & (rate < 1)
        self._at_best, self._mean_running = count * (rate < 1), count * (1 - rate)
        self.equipment = Equipment(count[self._failing], rate[self._failing])
        self.failing_units = np.flatnonzero(self._failing[: len(self.units)])
        self.failing_lines = np.flatnonzero(self._failing[len(self.units) :])
        self.failing_bus = unit_bus[self.failing_units]
        # About how many numbers a dispatch takes.
        self.columns = 3 * len(grid.buses) + 2 * len(self.unavailability) + len(self._uncertain)

    @property
    def at_best(self) -> States:
        return self._running(self._at_best[None])

    def states(self, out: Integers) -> States:
        """With so many of each group of the equipment out."""
        running = np.tile(self._at_best, (len(out), 1))
        running[:, self._failing] -= out
        return self._running(running)

    def draw(self, random: np.random.Generator, count: int) -> States:
        """At the true outage rates."""
        return self.states(draw_outages(self.equipment, None, random, count)[0])

    def failing_mw(self, level: Integers) -> Floats:
        """The size of each group of the equipment's units, at each of those levels."""
        size_mw = np.tile(self._steady_mw, (len(level), 1))
        size_mw[:, self._uncertain] = self.conditions.unit_mw[self._rows(level)]
        return size_mw[:, self.failing_units]

    def mean_supply_mw(self) -> Floats:
        """Rows of the conditions × buses."""
        supply_mw = self._supply_mw(self._running(self._mean_running[None]), slice(None))
        return self.grid.by_bus(supply_mw, self.plant_bus)

    def _running(self, running: Integers) -> States:
        units, circuits = np.hsplit(running, [len(self.units)])
        plants, firsts = np.unique(self._plant, return_index=True)
        available_mw = np.zeros((len(running), len(self.plant_bus)))
        available_mw[:, plants] = np.add.reduceat(units * self._steady_mw, firsts, axis=1)
        return States(available_mw, circuits, units[:, self._uncertain])

    def _rows(self, level: Integers | None) -> Integers | slice:
        return slice(-1, None) if level is None or self.conditions.only_demand_varies else level

    def _supply_mw(self, states: States, rows: Integers | slice) -> Floats:
        supply_mw = states.available_mw + self._firm_mw[rows]
        if len(self._uncertain):
            running_mw = states.running * self.conditions.unit_mw[rows]
            supply_mw += self.grid.by_bus(running_mw, self.uncertain_bus)[:, self.plant_bus]
        return supply_mw
