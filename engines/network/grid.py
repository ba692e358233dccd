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

from engines.base.errors import InfeasibleError
from engines.base.fields import Floats
from engines.network.forest import Forest
from engines.network.lines import Line, buses_of

Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]

# In MW per radian. A tie's is so far above any line's that no sum of the two can tell it from
# infinity, while ties still compare with each other. A stiffer line than the stiffest is a tie.
_TIE = 1e100
_STIFFEST_LINE = 1e50
# Above this, or this many times the weakest line, the rounding of an angle is a visible flow.
_STIFF = 2e6
_STIFF_RATIO = 1e6
_ROUNDING_RADIANS = 1e-13
# In a large network this ordering halves the size of the factors, and the time of every solve.
_MANY_BUSES = 1_000
_SYMMETRIC: dict[str, Any] = {
    "permc_spec": "MMD_AT_PLUS_A",
    "diag_pivot_thresh": 0.1,
    "options": {"SymmetricMode": True},
}


@dataclass(frozen=True, eq=False)
class Grid:
    """Line arrays are per circuit. Methods take and return one row per scenario."""

    buses: Sequence[str]
    from_bus: Integers
    to_bus: Integers
    # Vast for a tie. Take flows from the methods, never from this and a difference of angles.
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
            mw_per_radian=np.array([_mw_per_radian(line, base_mva) for line in lines]),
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
        rows = np.ones(count), np.array(at_bus, np.intp), np.arange(count + 1)
        return sparse.csr_array(rows, shape=(count, len(self.buses)))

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

    @cached_property
    def stiff(self) -> Integers:
        """The ties, and the lines too short for angles to give their flow, stiffest first."""
        size = np.abs(self.mw_per_radian)
        lines = np.flatnonzero(size > min(_STIFF, _STIFF_RATIO * size.min(initial=np.inf)))
        return lines[np.argsort(-size[lines], kind="stable")]

    @cached_property
    def ties(self) -> Flags:
        return self.mw_per_radian > _STIFFEST_LINE

    @cached_property
    def typical_mw_per_radian(self) -> float:
        others = np.delete(np.abs(self.mw_per_radian), self.stiff)
        return float(np.median(others)) if len(others) else 1.0

    @cached_property
    def forest(self) -> Forest:
        return Forest.of(len(self.buses), self.from_bus, self.to_bus, self.stiff)

    @cached_property
    def loop_shift_radians(self) -> Floats:
        """Shifts that cause the same flows, but are 0 on the branches of `forest`."""
        if not self.shift_radians[self.stiff].any():
            return self.shift_radians
        shift: Floats = self.forest.loops() @ self.shift_radians
        shift[np.abs(shift) < _ROUNDING_RADIANS] = 0
        return shift

    @cached_property
    def offset_radians(self) -> Floats:
        """By bus, what the true shifts add to the angles that `loop_shift_radians` cause."""
        if not self.shift_radians[self.stiff].any():
            return np.zeros(len(self.buses))
        return np.asarray(self.forest.angles((self.forest.steps() @ self.shift_radians)[None])[0])

    def require_finite_flows(self) -> None:
        """Ties have no reactance to hold back the flow that a shift drives round their loop."""
        if len(driven := np.flatnonzero(self.ties & (self.loop_shift_radians != 0))):
            start, end = (self.buses[at[driven[0]]] for at in (self.from_bus, self.to_bus))
            raise InfeasibleError(
                f"The bus ties between {start!r} and {end!r} form a loop whose shifts do not "
                "cancel, so its flow has no bound: change a shift_degrees, or give one a reactance"
            )

    def power_flow(self, injection_mw: Floats) -> tuple[Floats, Floats]:
        """Flows and angles in the intact network. Reference buses take up any imbalance."""
        self.require_finite_flows()
        shift = self.loop_shift_radians
        steps = self._steps(injection_mw + (self._stiffness * shift) @ self.incidence)
        return self._flows(steps, shift), self._angles(steps) + self.offset_radians

    def angles(self, injection_mw: Floats) -> Floats:
        """The angles that injections alone cause, with no phase shift."""
        return self._angles(self._steps(injection_mw))

    def added_flow(self, injection_mw: Floats) -> Floats:
        """What injections add to the flows of the intact network."""
        return self._flows(self._steps(injection_mw))

    def factors(self, weights: Any) -> Floats:
        """What a MW from each bus to its reference adds to a weighted sum of the lines' flows.

        `weights` may be sparse.
        """
        pulls = (weights * self._stiffness) @ self._paths
        return self._steps(pulls.toarray() if sparse.issparse(pulls) else np.asarray(pulls), "T")

    def detours(self, lines: Integers) -> Floats:
        """The flows of `transfers`, less that MW on the line itself.

        Nearly all of it takes a stiff line, so the rest cannot be found by subtracting.
        """
        shift = np.zeros((len(lines), len(self.circuits)))
        shift[np.arange(len(lines)), lines] = 1 / self._stiffness[lines]
        if len(self.stiff):
            shift = shift @ self.forest.loops().T
        return self._flows(self._steps((self._stiffness * shift) @ self.incidence), shift)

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

    def _steps(self, injection_mw: Floats, transposed: str = "N") -> Floats:
        steps = np.zeros(injection_mw.shape)
        if len(self.circuits):
            others, factors = self._factorised
            steps[:, others] = factors.solve(injection_mw[:, others].T, transposed).T
        return steps

    def _flows(self, steps: Floats, shift_radians: Floats | float = 0.0) -> Floats:
        return np.asarray(self._stiffness * ((self._paths @ steps.T).T - shift_radians))

    def _angles(self, steps: Floats) -> Floats:
        return self.forest.angles(steps * ~self._under_tie) if len(self.stiff) else steps

    @cached_property
    def _stiffness(self) -> Floats:
        return self.mw_per_radian * self.circuits

    @cached_property
    def _under_tie(self) -> Flags:
        tied = self.forest.children[self.ties[self.forest.branches]]
        return np.isin(np.arange(len(self.buses)), tied)

    @cached_property
    def _paths(self) -> Any:
        """The step over a tie divides flow among ties. To any other line it is no angle at all."""
        if not len(self.stiff):
            return self.incidence
        paths = self.forest.paths.tocoo(copy=True)
        paths.data *= self.ties[paths.row] | ~self._under_tie[paths.col]
        paths.eliminate_zeros()
        return paths.tocsr()

    @cached_property
    def _factorised(self) -> tuple[Integers, Any]:
        others = np.setdiff1d(np.arange(len(self.buses)), self.references)
        outflow = self.incidence[:, others].T @ sparse.diags_array(self._stiffness)
        ordering = _SYMMETRIC if len(others) > _MANY_BUSES else {}
        return others, splu((outflow @ self._paths[:, others]).tocsc(), **ordering)


def _mw_per_radian(line: Line, base_mva: float) -> float:
    if abs(line.reactance * line.tap_ratio) * _STIFFEST_LINE <= base_mva:
        return _TIE / line.tap_ratio
    return base_mva / (line.reactance * line.tap_ratio)
