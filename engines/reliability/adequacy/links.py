"""Dispatch on lines and links, by solvers that know only lines.

The kernel is tried first. Each link is either pinned at one end of its range, as a pair of loads,
or stands in as a weak line. Either way the flows are ones that the links could carry, so the
dispatch is the best if it costs nothing, or if no link could gain from the prices at its ends.
HiGHS solves the rest, with each link as a line that is free of the flow law.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from engines.base.fields import Floats
from engines.network.batch import Batch, Dispatch, misses
from engines.network.dispatch import dispatch
from engines.network.grid import Grid, Integers
from engines.network.highs import solve_with_highs

GridT = TypeVar("GridT", bound=Grid)

_TRIES = 6
# A stand-in has up to so many circuits, by which its limit follows the link's range.
_CIRCUITS = 64
# It is full at this angle, which few lines come near, so it draws little flow away from them.
_FULL_RADIANS = 3.0
_LEAST_CIRCUIT_MW = 0.1
_GRAIN_MW = 2.0**-36
# How far the first cost outweighs the second, where the two are merged.
_OUTWEIGHS = 1e3
_ROUNDING = 1e-9


@dataclass(frozen=True)
class LinkedBatch(Batch):
    """No cost is negative. A link that is out has the range 0 to 0."""

    least_mw: Floats  # scenarios × links
    most_mw: Floats

    def take(self, scenarios: Integers) -> "LinkedBatch":
        plain = vars(super().take(scenarios))
        least_mw, most_mw = self.least_mw[scenarios], self.most_mw[scenarios]
        return LinkedBatch(**plain, least_mw=least_mw, most_mw=most_mw)

    def unforced(self) -> "LinkedBatch":
        return replace(self, least_mw=self.least_mw.clip(max=0), most_mw=self.most_mw.clip(min=0))


class _GridWithLinks(Grid):
    """HiGHS frees a line from the flow law unless it has circuits in service.

    So a link has a negative count of them, and may carry a grain either way for each.
    """

    def limits_mw(self, circuits: Integers) -> Floats:
        return super().limits_mw(np.abs(circuits))


@dataclass(frozen=True, eq=False)
class Network:
    """A dispatch's flows are those of the lines, then those of the links."""

    grid: Grid
    from_bus: Integers
    to_bus: Integers
    # About the most that each link is asked to carry.
    useful_mw: Floats

    @cached_property
    def joined(self) -> Grid:
        """The lines, then a line of one circuit for each link."""
        if not len(self.from_bus):
            return self.grid
        return self._with_links(_GridWithLinks, self.grid.typical_mw_per_radian, _GRAIN_MW, 1)

    @cached_property
    def without_shifts(self) -> "Network":
        return replace(self, grid=self.grid.without_shifts())

    def dispatch(self, batch: LinkedBatch) -> Dispatch:
        if not len(self.from_bus):
            return dispatch(self.grid, batch)
        answer = self._by_kernel(batch, batch.costs[0])
        if len(batch.costs) > 1:
            # What is best at the merged cost, and no worse at the first, is best at the second.
            least = answer
            answer = self._by_kernel(batch, batch.costs[0] + batch.costs[1] / _OUTWEIGHS)
            extra = (batch.costs[0] * (answer.column_mw - least.column_mw)).sum(axis=1)
            answer.solved[:] &= least.solved & (extra <= _ROUNDING)
            answer.price[:] = least.price
        if len(rest := np.flatnonzero(~answer.solved)):
            hard = batch.take(rest)
            found = solve_with_highs(self.joined, self.as_lines(hard))
            found.flow_mw[:, len(self.grid.circuits) :] += (hard.least_mw + hard.most_mw) / 2
            answer.put(rest, found)
        return answer

    def as_lines(self, batch: LinkedBatch) -> Batch:
        """For HiGHS on `joined`, where a link's flow is measured from the middle of its range."""
        grains = np.rint((batch.most_mw - batch.least_mw) / 2 / _GRAIN_MW).astype(np.intp)
        return self._carrying(batch, (batch.least_mw + batch.most_mw) / 2, -grains)

    def worst_miss(self, batch: LinkedBatch, cleared: Dispatch) -> float:
        """Of bus balance, a limit or the flow law, as a share of the largest load or flow."""
        if not len(self.from_bus):
            return float(misses(self.grid, batch, cleared).max())
        line_mw, link_mw = np.hsplit(cleared.flow_mw, [len(self.grid.circuits)])
        on_lines = self._carrying(batch, link_mw, batch.circuits[:, :0])
        beyond_mw = np.maximum(link_mw - batch.most_mw, batch.least_mw - link_mw)
        beyond = beyond_mw.max(axis=1) / batch.load_mw.max(axis=1, initial=1)
        found = misses(self.grid, on_lines, replace(cleared, flow_mw=line_mw))
        return float(np.append(found, beyond[cleared.solved]).max())

    def _by_kernel(self, batch: LinkedBatch, costs: Floats) -> Dispatch:
        """Only the scenarios that are proved best are `solved`."""
        # Only a process that dispatches should pay for loading numba.
        from engines.network.kernel.solve import solve_with_kernel

        lines, rows = len(self.grid.circuits), np.arange(len(batch))
        batch, circuit_mw = replace(batch, costs=costs[None]), self._stand_ins.capacity_mw[lines:]
        both_ways_mw = np.minimum(batch.most_mw, -batch.least_mw)
        circuits = (both_ways_mw / circuit_mw).clip(0, _CIRCUITS).astype(np.intp)
        # 1 at the top of the range, −1 at the bottom, and 0 for a stand-in.
        pin = 1 * (batch.most_mw < 0) - (batch.least_mw > 0)
        answer = None
        for _ in range(_TRIES):
            pinned_mw = np.where(pin > 0, batch.most_mw, batch.least_mw) * (pin != 0)
            running = circuits[rows] * (pin == 0)
            found = solve_with_kernel(self._stand_ins, self._carrying(batch, pinned_mw, running))
            flow_mw = found.flow_mw[:, lines:]
            full = (running > 0) & (np.abs(flow_mw) > running * circuit_mw - 1e-6)
            flow_mw += pinned_mw
            free = (batch.costs[0] * found.column_mw).sum(axis=1) <= _ROUNDING
            found.price[free] = 0
            gain = found.price[:, self.to_bus] - found.price[:, self.from_bus]
            wish = 1 * ((gain > _ROUNDING) & (flow_mw < batch.most_mw))
            wish -= (gain < -_ROUNDING) & (flow_mw > batch.least_mw)
            # A full stand-in distorts the prices across the others, so it is pinned first.
            wish = np.where(full.any(axis=1, keepdims=True), np.sign(flow_mw) * full, wish)
            again = np.flatnonzero(found.solved & ~free & wish.any(axis=1))
            found.solved[again] = False
            if answer is None:
                answer = found
            else:
                answer.put(rows, found)
            if not len(again):
                break
            rows, batch, pin = rows[again], batch.take(again), (pin + wish)[again]
            # A link that cannot be idle has no stand-in, and goes straight to its other end.
            pin += wish[again] * ((pin == 0) & ((batch.least_mw > 0) | (batch.most_mw < 0)))
        assert answer is not None
        return answer

    def _carrying(self, batch: Batch, flow_mw: Floats, circuits: Integers) -> Batch:
        """With those flows on the links as loads, and those circuits after the lines' own."""
        load_mw = batch.load_mw
        if flow_mw.any():
            load_mw = load_mw + flow_mw @ self.joined.incidence[len(self.grid.circuits) :]
        circuits = np.hstack([batch.circuits, circuits])
        return Batch(batch.column_bus, batch.size_mw, batch.costs, load_mw, circuits)

    @cached_property
    def _stand_ins(self) -> Grid:
        circuit_mw = np.maximum(self.useful_mw / _CIRCUITS, _LEAST_CIRCUIT_MW)
        return self._with_links(Grid, circuit_mw / _FULL_RADIANS, circuit_mw, _CIRCUITS)

    def _with_links(
        self, kind: type[GridT], mw_per_radian: Floats | float, mw: Floats | float, circuits: int
    ) -> GridT:
        grid, each = self.grid, np.ones_like(self.from_bus)
        return kind(
            buses=grid.buses,
            from_bus=np.append(grid.from_bus, self.from_bus),
            to_bus=np.append(grid.to_bus, self.to_bus),
            mw_per_radian=np.append(grid.mw_per_radian, mw_per_radian * each),
            shift_radians=np.append(grid.shift_radians, 0 * each),
            capacity_mw=np.append(grid.capacity_mw, mw * each),
            circuits=np.append(grid.circuits, circuits * each),
        )
