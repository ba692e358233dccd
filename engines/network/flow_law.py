"""The DC flow law as rows of a linear program, one for each line.

    flow × reactance / circuits − angle across it + shift = 0

Round a loop of ties those rows would leave the flows open, and round a loop of very short lines
they would hold within any tolerance. So a stiff line that closes a loop has the sum of the loop's
rows in place of its own, counted in its own MW. That sum has no angles.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import sparse

from engines.base.fields import Floats
from engines.network.grid import Grid, Integers

# The least coefficient that HiGHS can be told to keep.
LEAST_COEFFICIENT = 1e-12


@dataclass(frozen=True)
class FlowLaw:
    """Angles are counted in the MW that they drive through a typical circuit."""

    # What multiplies the flow of one circuit in a line's own row.
    reactance: Floats
    on_flows: Any
    on_angles: Any
    shift: Floats

    @classmethod
    def of(cls, grid: Grid) -> Self:
        unit = grid.typical_mw_per_radian
        reactance, shift = unit / grid.mw_per_radian, unit * grid.shift_radians
        reactance[np.abs(reactance) <= LEAST_COEFFICIENT] = 0
        on_flows, on_angles = sparse.diags_array(reactance / grid.circuits), -grid.incidence
        if has_stiff_loops(grid):
            closes = np.isin(np.arange(len(shift)), grid.forest.closing)
            own, scale = sparse.diags_array(1.0 - closes), closes * grid.mw_per_radian
            drops = sparse.diags_array(1 / (grid.mw_per_radian * grid.circuits))
            on_flows = own @ on_flows + sparse.diags_array(scale) @ grid.forest.loops() @ drops
            on_angles = own @ on_angles
            shift = np.where(closes, scale * grid.loop_shift_radians, shift)
        return cls(reactance, on_flows, on_angles, shift)


def has_stiff_loops(grid: Grid) -> bool:
    return len(grid.stiff) > 1 and len(grid.forest.closing) > 0


def by_stiff_circuits(grid: Grid, circuits: Integers) -> Iterator[tuple[Integers, Integers, Grid]]:
    """Outages change the loops. For each state of the stiff lines: scenarios, lines left, grid."""
    states, state_of = np.unique(circuits[:, grid.stiff], axis=0, return_inverse=True)
    for number, state in enumerate(states):
        running = grid.circuits.copy()
        running[grid.stiff] = state
        lines = np.flatnonzero(running)
        left = replace(grid, circuits=running).part(np.arange(len(grid.buses)), lines)
        yield np.flatnonzero(state_of == number), lines, left
