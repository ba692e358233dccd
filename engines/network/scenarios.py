"""What a dispatch solver is asked, and what it answers, for many scenarios at once."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags, Integers


@dataclass(frozen=True)
class Batch:
    """Meet each bus's load from columns: blocks of generation, or of load that may be shed.

    A column injects between 0 and `size_mw` at its bus. The first of `costs` is minimised, then
    the second among the dispatches that tie on the first, and so on.
    """

    column_bus: Integers  # columns
    size_mw: Floats  # scenarios × columns
    costs: Floats  # priorities × scenarios × columns
    load_mw: Floats  # scenarios × buses
    circuits: Integers  # scenarios × lines: how many are in service

    def __len__(self) -> int:
        return len(self.size_mw)

    def take(self, scenarios: Integers) -> "Batch":
        return Batch(
            self.column_bus,
            self.size_mw[scenarios],
            self.costs[:, scenarios],
            self.load_mw[scenarios],
            self.circuits[scenarios],
        )


@dataclass(frozen=True)
class Dispatch:
    """A vertex of each scenario's optimal set. Rows that are not `solved` mean nothing."""

    solved: Flags  # scenarios
    column_mw: Floats  # scenarios × columns
    # What a MW of load adds to the first cost. Where that is not unique, any valid set.
    price: Floats  # scenarios × buses
    flow_mw: Floats  # scenarios × lines
    angle_radians: Floats  # scenarios × buses
    # Where HiGHS gave the answer, or found that there is none.
    by_reference: Flags  # scenarios

    @classmethod
    def unsolved(cls, batch: Batch) -> Self:
        return cls(
            np.zeros(len(batch), np.bool_),
            np.zeros(batch.size_mw.shape),
            np.zeros(batch.load_mw.shape),
            np.zeros(batch.circuits.shape),
            np.zeros(batch.load_mw.shape),
            np.zeros(len(batch), np.bool_),
        )

    def put(self, scenarios: Integers, answers: "Dispatch") -> None:
        for field in fields(self):
            getattr(self, field.name)[scenarios] = getattr(answers, field.name)
