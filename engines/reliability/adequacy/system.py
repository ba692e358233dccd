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
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.sampling import circuits_in_service, units_in_service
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
        self.plant_bus, self._first_unit = np.unique(
            self.grid.locate([str(group.bus) for group in self.units]), return_index=True
        )
        # Of all the dispatches so far.
        self.worst_miss = 0.0

    def draw(self, random: np.random.Generator, count: int) -> States:
        running = units_in_service(
            random,
            np.array([group.count for group in self.units]),
            np.array([group.forced_outage_rate for group in self.units]),
            count,
        )
        running_mw = running * [group.capacity_mw for group in self.units]
        unavailability = np.array([1 - line.availability for line in self.lines])
        draws = random.random((count, len(self.lines)))
        return States(
            np.add.reduceat(running_mw, self._first_unit, axis=1),
            circuits_in_service(draws, self.grid.circuits, unavailability),
        )

    def shed(self, states: States, demand_mw: Floats) -> Shedding:
        """Scenarios that are alike, as most are where outages are rare, are solved once."""
        rows = np.column_stack([states.circuits, states.available_mw, demand_mw])
        keys = np.ascontiguousarray(rows).view(f"V{rows[0].nbytes}").ravel()
        _, firsts, alike = np.unique(keys, return_index=True, return_inverse=True)
        cleared, neutral = self._dispatch(self._batch(states.take(firsts), demand_mw[firsts]))
        shed_mw = cleared.column_mw[:, len(self.plant_bus) :].sum(axis=1)[alike]
        shed_mw[shed_mw <= np.maximum(ROUNDING * demand_mw, _ROUNDING_MW)] = 0
        # New load can always be shed itself, so it adds at most its own size.
        slope = (np.minimum(cleared.price, 1) * self.share).sum(axis=1)
        return Shedding(shed_mw, slope[alike], neutral[alike])

    def shed_by_bus(self, states: States, demand_mw: Floats, rank: Floats) -> Floats:
        """At each bus with load. Where there is a choice, those of low `rank` go first."""
        cleared, _ = self._dispatch(self._batch(states, demand_mw, rank))
        shed_mw = cleared.column_mw[:, len(self.plant_bus) :]
        return np.where(shed_mw > 1e-10 * shed_mw.max(axis=1, keepdims=True), shed_mw, 0.0)

    def second_opinion(self, states: States, demand_mw: float) -> float:
        """How far HiGHS disagrees on the least load shed, in the hardest few of `states`."""
        batch = self._batch(states, np.full(len(states.circuits), demand_mw))
        cleared = dispatch(self.grid, batch)
        shed_mw = cleared.column_mw[:, len(self.plant_bus) :].sum(axis=1)
        return disagreement(self.grid, batch, cleared, hardest(self.grid, batch, cleared, shed_mw))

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
