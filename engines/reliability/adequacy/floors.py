"""What a dispatch at one level proves about all the others.

In one state, the least shed is convex in the loads, the capacities and the links' ranges together.
The bus prices of a dispatch give a tangent plane, which is a floor under the shed at every level.
It is the shed itself wherever the same limits bind.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from engines.base.fields import Floats
from engines.network.grid import Flags, Integers
from engines.reliability.adequacy.rows import chunks, distinct
from engines.reliability.adequacy.system import States, System

_MOST_TANGENTS = 3


@dataclass(frozen=True)
class Visits:
    """Dispatches, each of one state at one level."""

    state: Integers
    level: Integers
    shed_mw: Floats
    price: Floats
    neutral: Flags

    @classmethod
    def of(cls, system: System, states: States, state: Integers, level: Integers) -> Self:
        found = [
            system.least(states.take(state[some]), level[some])
            for some in chunks(len(state), system.columns)
        ]
        return cls(state, level, *map(np.concatenate, zip(*found, strict=True)))

    def take(self, rows: Integers) -> "Visits":
        return Visits(*(column[rows] for column in vars(self).values()))

    def tangents(self) -> "Visits":
        """For each state, the few that shed most among those whose prices differ."""
        rows = np.flatnonzero(self.shed_mw)
        rows = rows[np.lexsort((-self.shed_mw[rows], self.state[rows]))]
        rows = rows[np.sort(distinct(self.state[rows], _rounded(self.price[rows]))[0])]
        rank = np.arange(len(rows)) - np.searchsorted(self.state[rows], self.state[rows])
        return self.take(rows[rank < _MOST_TANGENTS])


class Planes:
    def __init__(self, system: System) -> None:
        self._system, each = system, system.conditions
        tables = [each.load_mw, each.firm_mw, each.unit_mw, each.least_mw, each.most_mw]
        self._varies = np.concatenate([np.ptp(table, axis=0) > 0 for table in tables])
        self._mw = np.ascontiguousarray(np.hstack(tables)[:, self._varies].T)

    def heights_mw(self, states: States, tangents: Visits) -> tuple[Floats, Integers]:
        """The distinct planes over the levels, each but for a constant, and each tangent's own."""
        system, network = self._system, self._system.network
        states, price = states.take(tangents.state), tangents.price
        in_service = states.circuits[:, len(network.grid.circuits) :]
        gain = (price[:, network.to_bus] - price[:, network.from_bus]) * in_service
        saving = price.clip(min=0)
        of_units = saving[:, system.uncertain_bus] * states.running
        slopes = [price.clip(max=1), -saving, -of_units, -gain.clip(max=0), -gain.clip(min=0)]
        slope = np.hstack(slopes)[:, self._varies]
        firsts, alike = distinct(_rounded(slope))
        # A sparse product adds in one order, however many threads there are.
        return sparse.csr_array(slope[firsts]) @ self._mw, alike


def _rounded(values: Floats) -> Floats:
    """Adding 0 turns −0 into 0, whose bytes differ."""
    return np.asarray(values.round(11) + 0.0)
