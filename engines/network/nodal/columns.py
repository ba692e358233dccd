"""What can move in a program: the steps of generators, shedding, and links."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from engines.base.fields import Floats
from engines.network.grid import Flags, Grid, Integers


@dataclass(frozen=True)
class Columns:
    """Costs and bounds have a row for each period.

    The last columns are the links: all of them forwards, then all of them backwards. Each counts
    upwards from the flow nearest 0.
    """

    bus: Integers
    sheds: Flags
    slope: Floats
    cost: Floats
    lower_mw: Floats
    upper_mw: Floats
    # Where each column of a link takes what it brings to `bus`.
    source_bus: Integers = field(default_factory=lambda: np.zeros(0, np.intp))

    @property
    def links(self) -> int:
        return len(self.source_bus) // 2

    @property
    def carries(self) -> Flags:
        """Which columns are those of links."""
        return np.arange(len(self.bus)) >= len(self.bus) - len(self.source_bus)

    def injections(self, grid: Grid) -> Any:
        """Buses by columns, sparse: what a MW of each column injects."""
        count = len(self.bus)
        column = np.append(np.arange(count), np.flatnonzero(self.carries))
        signs = np.repeat([1.0, -1.0], [count, len(self.source_bus)])
        at = np.append(self.bus, self.source_bus), column
        return sparse.csr_array((signs, at), shape=(len(grid.buses), count))

    def worth(self, by_bus: Floats) -> Floats:
        """What a MW of each column adds, given what a MW at each bus adds, row by row."""
        by_column = by_bus[:, self.bus]
        if self.links:
            by_column[:, -2 * self.links :] -= by_bus[:, self.source_bus]
        return by_column
