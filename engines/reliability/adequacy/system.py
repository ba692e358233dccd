"""The network study as arrays: draw its outages, and shed the least load under them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engines.base.errors import CheckFailedError
from engines.base.fields import ROUNDING, Floats
from engines.network.batch import Batch, Dispatch, misses
from engines.network.dispatch import dispatch
from engines.network.grid import Flags, Grid, Integers
from engines.network.lines import buses_of
from engines.reliability.adequacy.aims import Equipment, draw_outages
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.adequacy.sharing import share_shortfall
from engines.reliability.second_opinion import disagreement, hardest

# Less than this is the solver's rounding, not load shed.
_ROUNDING_MW = 1e-8


@dataclass(frozen=True)
class States:
    """What is in service, with a row for each scenario."""

    available_mw: Floats  # at each bus that has units
    circuits: Integers

    def take(self, scenarios: Integers) -> "States":
        return States(self.available_mw[scenarios], self.circuits[scenarios])


class Shedding(NamedTuple):
    """The least load that can be shed in each scenario."""

    mw: Floats
    # What a MW more of demand adds to it.
    slope: Floats
    # Where the phase shifters had to be set to neutral.
    neutral: Flags


class System:
    """Everything is sorted, so that the order of the caller's lists changes no draw."""

    def __init__(self, given: AdequacyInput) -> None:
        self.lines = sorted(given.lines, key=lambda line: line.name)
        self.units = sorted(
            given.units, key=lambda u: (u.bus, u.capacity_mw, u.forced_outage_rate, u.count)
        )
        self.grid = Grid.of(self.lines, sorted(buses_of(self.lines)), given.base_mva)
        weights = np.array([(given.load_shares or {}).get(bus, 0.0) for bus in self.grid.buses])
        self.share = weights / math.fsum(weights)
        self.load_bus = np.flatnonzero(self.share)
        unit_bus = self.grid.locate([str(group.bus) for group in self.units])
        self.plant_bus, self._first_unit = np.unique(unit_bus, return_index=True)
        self._unit_mw = np.array([group.capacity_mw for group in self.units])
        self.unavailability = np.array([1 - line.availability for line in self.lines])

        # Groups of units, then lines. Those whose state is a matter of chance are the equipment.
        count = np.append([group.count for group in self.units], self.grid.circuits)
        rate = np.append([group.forced_outage_rate for group in self.units], self.unavailability)
        matters = count * np.append(self._unit_mw, np.ones(len(self.lines))) > 0
        self._failing = matters & (rate > 0) & (rate < 1)
        self._at_best = count * (rate < 1)
        self.equipment = Equipment(count[self._failing], rate[self._failing])
        self.failing_units = np.flatnonzero(self._failing[: len(self.units)])
        self.failing_lines = np.flatnonzero(self._failing[len(self.units) :])
        self.failing_bus = unit_bus[self.failing_units]
        self.failing_mw = self._unit_mw[self.failing_units]
        # Of all the dispatches so far.
        self.worst_miss = 0.0

    def states(self, out: Integers) -> States:
        """With so many of each group of the equipment out."""
        running = np.tile(self._at_best, (len(out), 1))
        running[:, self._failing] -= out
        units, circuits = np.hsplit(running, [len(self.units)])
        return States(np.add.reduceat(units * self._unit_mw, self._first_unit, axis=1), circuits)

    def draw(self, random: np.random.Generator, count: int) -> States:
        """At the true outage rates."""
        return self.states(draw_outages(self.equipment, None, random, count)[0])

    def shed(self, states: States, demand_mw: Floats) -> Shedding:
        shed_mw, price, neutral = self._least(states, demand_mw)
        # New load can always be shed itself, so it adds at most its own size.
        return Shedding(shed_mw, (np.minimum(price, 1) * self.share).sum(axis=1), neutral)

    def prices(self, out: Integers, demand_mw: float) -> tuple[Floats, Floats]:
        """The least load shed, and how much of it a MW of supply at each bus would save."""
        return self._least(self.states(out), np.full(len(out), demand_mw))[:2]

    def shed_by_bus(self, states: States, demand_mw: Floats, rank: Floats | None = None) -> Floats:
        """At each bus with load: in proportion to it, or else those of low `rank` first."""
        if rank is None:
            batch, alike = self._distinct(states, demand_mw)
            loads = len(self.load_bus)
            shed_mw = share_shortfall(batch, loads, lambda each: self._dispatch(each)[0])[alike]
        else:
            cleared, _ = self._dispatch(self._batch(states, demand_mw, rank))
            shed_mw = cleared.column_mw[:, len(self.plant_bus) :]
        return np.where(shed_mw > 1e-10 * shed_mw.max(axis=1, keepdims=True), shed_mw, 0.0)

    def second_opinion(self, states: States, demand_mw: float) -> float:
        """How far HiGHS disagrees on the least load shed, in the hardest few of `states`."""
        batch = self._batch(states, np.full(len(states.circuits), demand_mw))
        cleared = dispatch(self.grid, batch)
        shed_mw = cleared.column_mw[:, len(self.plant_bus) :].sum(axis=1)
        return disagreement(self.grid, batch, cleared, hardest(self.grid, batch, cleared, shed_mw))

    def _least(self, states: States, demand_mw: Floats) -> tuple[Floats, Floats, Flags]:
        batch, alike = self._distinct(states, demand_mw)
        cleared, neutral = self._dispatch(batch)
        shed_mw = cleared.column_mw[:, len(self.plant_bus) :].sum(axis=1)[alike]
        shed_mw[shed_mw <= np.maximum(ROUNDING * demand_mw, _ROUNDING_MW)] = 0
        return shed_mw, cleared.price[alike], neutral[alike]

    def _distinct(self, states: States, demand_mw: Floats) -> tuple[Batch, Integers]:
        """Scenarios that are alike are solved once. Gives the row of the batch for each."""
        rows = np.column_stack([states.circuits, states.available_mw, demand_mw])
        keys = np.ascontiguousarray(rows).view(f"V{rows[0].nbytes}").ravel()
        _, firsts, alike = np.unique(keys, return_index=True, return_inverse=True)
        return self._batch(states.take(firsts), demand_mw[firsts]), alike

    def _batch(self, states: States, demand_mw: Floats, *tie_breaks: Floats) -> Batch:
        """A column for the plant at each bus, then one for each load that may be shed."""
        load_mw = demand_mw[:, None] * self.share
        sheddable_mw = load_mw[:, self.load_bus]
        free = np.zeros_like(states.available_mw)
        priorities = [np.ones_like(sheddable_mw), *tie_breaks]
        return Batch(
            column_bus=np.append(self.plant_bus, self.load_bus),
            size_mw=np.hstack([states.available_mw, sheddable_mw]),
            costs=np.array([np.hstack([free, costs]) for costs in priorities]),
            load_mw=load_mw,
            circuits=states.circuits,
        )

    def _dispatch(self, batch: Batch) -> tuple[Dispatch, Flags]:
        cleared = self._audited(self.grid, batch)
        neutral = ~cleared.solved
        if len(stuck := np.flatnonzero(neutral)):
            # A shifter's loop flow can overload a network whatever is shed.
            cleared.put(stuck, self._audited(self.grid.without_shifts(), batch.take(stuck)))
        if not cleared.solved.all():
            raise CheckFailedError("The solver found no dispatch, though shedding all is one")
        return cleared, neutral

    def _audited(self, grid: Grid, batch: Batch) -> Dispatch:
        cleared = dispatch(grid, batch)
        self.worst_miss = max(self.worst_miss, float(misses(grid, batch, cleared).max()))
        return cleared
