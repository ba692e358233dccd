"""Shed the least load in any state of the network."""

from typing import NamedTuple, cast

import numpy as np

from engines.base.errors import CheckFailedError
from engines.base.fields import ROUNDING, Floats
from engines.network.batch import Batch, Dispatch
from engines.network.grid import Flags, Integers
from engines.reliability.adequacy.assets import Assets, States
from engines.reliability.adequacy.links import LinkedBatch, Network
from engines.reliability.adequacy.rows import distinct
from engines.reliability.adequacy.sharing import share_shortfall
from engines.reliability.second_opinion import disagreement, hardest

__all__ = ["Shedding", "States", "System"]

# Less than this is the solver's rounding, not load shed.
_ROUNDING_MW = 1e-8


class Shedding(NamedTuple):
    """The least load that can be shed in each scenario."""

    mw: Floats
    # What a MW more of demand adds to it.
    slope: Floats
    # Where the phase shifters had to be set to neutral, and the links let be idle.
    neutral: Flags


class System(Assets):
    # Of all the dispatches so far.
    worst_miss = 0.0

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
