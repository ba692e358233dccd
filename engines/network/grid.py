"""A DC network as arrays and sparse matrices: its islands and its power flow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from engines.base.fields import Floats
from engines.network.lines import Line, buses_of

Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Grid:
    """Line arrays are per circuit. Methods take and return one row per scenario."""

    buses: Sequence[str]
    from_bus: Integers
    to_bus: Integers
    mw_per_radian: Floats
    shift_radians: Floats
    # Infinite where there is no limit.
    capacity_mw: Floats
    circuits: Integers

    @classmethod
    def of(
        cls, lines: Sequence[Line], buses: Sequence[str] | None = None, base_mva: float = 100.0
    ) -> Self:
        buses = buses_of(lines) if buses is None else buses
        position = {bus: index for index, bus in enumerate(buses)}
        return cls(
            buses=buses,
            from_bus=np.array([position[line.from_bus] for line in lines], np.intp),
            to_bus=np.array([position[line.to_bus] for line in lines], np.intp),
            mw_per_radian=np.array([base_mva / (ln.reactance * ln.tap_ratio) for ln in lines]),
            shift_radians=np.radians([line.shift_degrees for line in lines]),
            capacity_mw=np.array(
                [np.inf if line.capacity_mw is None else line.capacity_mw for line in lines]
            ),
            circuits=np.array([line.circuits for line in lines], np.intp),
        )

    def without_shifts(self) -> Self:
        return replace(self, shift_radians=np.zeros_like(self.shift_radians))

    def locate(self, buses: Sequence[str]) -> Integers:
        position = {bus: index for index, bus in enumerate(self.buses)}
        return np.array([position[bus] for bus in buses], np.intp)

    def placement(self, at_bus: Integers) -> Any:
        """A sparse matrix with a row for each thing and a 1 in the column of its bus."""
        count = len(at_bus)
        return sparse.csr_array(
            (np.ones(count), (np.arange(count), at_bus)), shape=(count, len(self.buses))
        )

    def by_bus(self, amounts: Floats, at_bus: Integers) -> Floats:
        """Add up amounts at the buses where they stand."""
        return np.asarray(amounts @ self.placement(at_bus))

    @cached_property
    def incidence(self) -> Any:
        """Lines by buses: +1 where a line starts and −1 where it ends."""
        return self.placement(self.from_bus) - self.placement(self.to_bus)

    @cached_property
    def island(self) -> Integers:
        """The island of each bus in the intact network, numbered from 0."""
        links = self.placement(self.from_bus).T @ self.placement(self.to_bus)
        return np.asarray(connected_components(links, directed=False)[1], np.intp)

    @cached_property
    def references(self) -> Integers:
        """The first bus of each island, whose angle is 0."""
        return np.unique(self.island, return_index=True)[1]

    def limits_mw(self, circuits: Integers) -> Floats:
        """What each line can carry with so many circuits in service."""
        return np.where(circuits > 0, self.capacity_mw, 0.0) * circuits

    def power_flow(self, injection_mw: Floats) -> tuple[Floats, Floats]:
        """Flows and angles in the intact network. Reference buses take up any imbalance."""
        stiffness = self.mw_per_radian * self.circuits
        pushed = injection_mw + (stiffness * self.shift_radians) @ self.incidence
        angles = self.angles(pushed)
        across = angles[:, self.from_bus] - angles[:, self.to_bus]
        return stiffness * (across - self.shift_radians), angles

    def angles(self, injection_mw: Floats) -> Floats:
        """The angles that injections alone cause, with no phase shift."""
        angles = np.zeros(injection_mw.shape)
        if len(self.circuits):
            others, factors = self._factorised
            angles[:, others] = factors.solve(injection_mw[:, others].T).T
        return angles

    def added_flow(self, injection_mw: Floats) -> Floats:
        """What injections add to the flows of the intact network."""
        angles = self.angles(injection_mw)
        across = angles[:, self.from_bus] - angles[:, self.to_bus]
        return np.asarray(self.mw_per_radian * self.circuits * across)

    def transfers(self, lines: Integers) -> Floats:
        """For each line, injections that send 1 MW from its start to its end."""
        injection_mw = np.zeros((len(lines), len(self.buses)))
        injection_mw[np.arange(len(lines)), self.from_bus[lines]] = 1
        injection_mw[np.arange(len(lines)), self.to_bus[lines]] = -1
        return injection_mw

    def part(self, buses: Integers, lines: Integers) -> Self:
        """The network of some buses, in ascending order, and of lines among them."""
        return type(self)(
            buses=[self.buses[bus] for bus in buses.tolist()],
            from_bus=np.searchsorted(buses, self.from_bus[lines]),
            to_bus=np.searchsorted(buses, self.to_bus[lines]),
            mw_per_radian=self.mw_per_radian[lines],
            shift_radians=self.shift_radians[lines],
            capacity_mw=self.capacity_mw[lines],
            circuits=self.circuits[lines],
        )

    @cached_property
    def _factorised(self) -> tuple[Integers, Any]:
        others = np.setdiff1d(np.arange(len(self.buses)), self.references)
        reduced = self.incidence[:, others]
        stiffness = sparse.diags_array(self.mw_per_radian * self.circuits)
        return others, splu((reduced.T @ stiffness @ reduced).tocsc())
