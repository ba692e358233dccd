"""The network study as arrays: draw its outages, and shed the least load under them."""

from dataclasses import dataclass, field
from typing import NamedTuple, cast

import numpy as np

from engines.base.errors import CheckFailedError
from engines.base.fields import ROUNDING, Floats
from engines.network.batch import Batch, Dispatch
from engines.network.grid import Flags, Grid, Integers
from engines.reliability.adequacy.aims import Equipment, draw_outages
from engines.reliability.adequacy.links import LinkedBatch, Network
from engines.reliability.adequacy.model import Problem
from engines.reliability.adequacy.rows import distinct
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.adequacy.sharing import share_shortfall
from engines.reliability.second_opinion import disagreement, hardest

# Less than this is the solver's rounding, not load shed.
_ROUNDING_MW = 1e-8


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


class Shedding(NamedTuple):
    """The least load that can be shed in each scenario."""

    mw: Floats
    # What a MW more of demand adds to it.
    slope: Floats
    # Where the phase shifters had to be set to neutral, and the links let be idle.
    neutral: Flags


class System:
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
        # Of all the dispatches so far.
        self.worst_miss = 0.0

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

    def shed(self, states: States, demand_mw: Floats) -> Shedding:
        """Where only the demand varies."""
        shed_mw, price, neutral = self._least(states, demand_mw, None)
        # New load can always be shed itself, so it adds at most its own size.
        return Shedding(shed_mw, (np.minimum(price, 1) * self.share).sum(axis=1), neutral)

    def least(self, states: States, level: Integers) -> tuple[Floats, Floats, Flags]:
        """The least load shed, how much of it a MW at each bus would save, and `neutral`."""
        return self._least(states, self.conditions.demand_mw[level], level)

    def shed_by_bus(
        self,
        states: States,
        demand_mw: Floats,
        rank: Floats | None = None,
        level: Integers | None = None,
    ) -> Floats:
        """At each bus with load: in proportion to it, or else those of low `rank` first."""
        if rank is None:
            batch, alike = self._distinct(states, demand_mw, level)
            shed_mw = share_shortfall(batch, len(self.load_bus), self._cleared)[alike]
        else:
            cleared = self._cleared(self._batch(states, demand_mw, level, rank))
            shed_mw = cleared.column_mw[:, len(self.plant_bus) :]
        return np.where(shed_mw > 1e-10 * shed_mw.max(axis=1, keepdims=True), shed_mw, 0.0)

    def second_opinion(
        self, states: States, demand_mw: Floats | float, level: Integers | None = None
    ) -> float:
        """How far HiGHS disagrees on the least load shed, in the hardest few of `states`."""
        batch = self._batch(states, np.full(len(states.circuits), demand_mw), level)
        cleared = self.network.dispatch(batch)
        shed_mw = cleared.column_mw[:, len(self.plant_bus) :].sum(axis=1)
        grid, plain = self.network.joined, self.network.as_lines(batch)
        return disagreement(grid, plain, cleared, hardest(grid, plain, cleared, shed_mw))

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

    def _least(
        self, states: States, demand_mw: Floats, level: Integers | None
    ) -> tuple[Floats, Floats, Flags]:
        batch, alike = self._distinct(states, demand_mw, level)
        cleared, neutral = self._dispatch(batch)
        shed_mw = cleared.column_mw[:, len(self.plant_bus) :].sum(axis=1)[alike]
        shed_mw[shed_mw <= np.maximum(ROUNDING * demand_mw, _ROUNDING_MW)] = 0
        return shed_mw, cleared.price[alike], neutral[alike]

    def _distinct(
        self, states: States, demand_mw: Floats, level: Integers | None
    ) -> tuple[LinkedBatch, Integers]:
        """Scenarios that are alike are solved once. Gives the row of the batch for each."""
        when = demand_mw if level is None or self.conditions.only_demand_varies else level
        firsts, alike = distinct(states.circuits, states.available_mw, states.running, when)
        level = None if level is None else level[firsts]
        return self._batch(states.take(firsts), demand_mw[firsts], level), alike

    def _batch(
        self, states: States, demand_mw: Floats, level: Integers | None, *tie_breaks: Floats
    ) -> LinkedBatch:
        """A column for the supply at each bus, then one for each load that may be shed."""
        rows, conditions = self._rows(level), self.conditions
        load_mw = demand_mw[:, None] * conditions.share[rows]
        supply_mw, sheddable_mw = self._supply_mw(states, rows), load_mw[:, self.load_bus]
        free = np.zeros_like(supply_mw)
        priorities = [np.ones_like(sheddable_mw), *tie_breaks]
        circuits, links = np.hsplit(states.circuits, [len(self.lines)])
        return LinkedBatch(
            column_bus=np.append(self.plant_bus, self.load_bus),
            size_mw=np.hstack([supply_mw, sheddable_mw]),
            costs=np.array([np.hstack([free, costs]) for costs in priorities]),
            load_mw=load_mw,
            circuits=circuits,
            least_mw=links * conditions.least_mw[rows],
            most_mw=links * conditions.most_mw[rows],
        )

    def _cleared(self, batch: Batch) -> Dispatch:
        return self._dispatch(cast(LinkedBatch, batch))[0]

    def _dispatch(self, batch: LinkedBatch) -> tuple[Dispatch, Flags]:
        cleared = self._audited(self.network, batch)
        neutral = ~cleared.solved
        if len(stuck := np.flatnonzero(neutral)):
            # A shifter's loop flow, or a link's least flow, can be too much whatever is shed.
            eased = batch.take(stuck).unforced()
            cleared.put(stuck, self._audited(self.network.without_shifts, eased))
        if not cleared.solved.all():
            raise CheckFailedError("The solver found no dispatch, though shedding all is one")
        return cleared, neutral

    def _audited(self, network: Network, batch: LinkedBatch) -> Dispatch:
        cleared = network.dispatch(batch)
        self.worst_miss = max(self.worst_miss, network.worst_miss(batch, cleared))
        return cleared
