"""Share the least possible shortfall among loads in proportion, as nearly as the network allows.

Of the dispatches that shed least, one alone minimises Σ shed² / load, and it sheds equal fractions
wherever no limit prevents that. The solver is linear, so each load is cut into steps whose second
cost is the fraction shed, and the steps are made finer around each answer in turn.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engines.base.fields import Floats
from engines.network.batch import Batch, Dispatch
from engines.network.grid import Flags

Solver = Callable[[Batch], Dispatch]

# Where a load's steps end, in strides either side of the fraction last shed.
_RUNGS = np.array([-4.0, -1.0, 0.0, 1.0, 4.0])
_FIRST_STRIDE = 0.25
_MOST_ROUNDS = 60
_EXACT = 1e-8
# Many different shortfalls come with a sampling error that is far above this.
_MANY, _NEAR = 200, 1e-3
# The solvers cannot tell a smaller step from rounding.
_LEAST_STEP_MW = 1e-7
_DEAREST_STEP = 1e4


def share_shortfall(batch: Batch, loads: int, solve: Solver) -> Floats:
    """The MW of the batch's last `loads` columns, which shed load at a first cost of 1."""
    load_mw, least = batch.size_mw[:, -loads:], solve(batch)
    shed_mw = least.column_mw[:, -loads:].copy()
    # At any other price, a load is shed whole or not at all in every dispatch that sheds least.
    tied = (np.abs(least.price[:, batch.column_bus[-loads:]] - 1) < 1e-7) & (load_mw > 0)
    tied_mw = (shed_mw * tied).sum(axis=1)
    rows = np.flatnonzero((tied.sum(axis=1) > 1) & (tied_mw > 0))
    if len(rows):
        even = tied_mw[rows, None] / (load_mw * tied)[rows].sum(axis=1, keepdims=True)
        start = np.where(tied[rows], even, _fractions(shed_mw[rows], load_mw[rows]))
        finest = _NEAR if len(batch) > _MANY else _EXACT
        shed_mw[rows] = load_mw[rows] * _settled(batch.take(rows), tied[rows], start, finest, solve)
    return shed_mw


def _settled(batch: Batch, tied: Flags, start: Floats, finest: float, solve: Solver) -> Floats:
    """The fractions shed. Most often the network allows `start`, which one dispatch shows."""
    even = (start * tied).max(axis=1, keepdims=True)
    least_width = _fractions(
        np.where(tied, _LEAST_STEP_MW, 0.0), batch.size_mw[:, -tied.shape[1] :]
    )
    fraction = _on_steps(batch, start, even * tied, np.zeros(1), solve)
    rows = np.flatnonzero((np.abs(fraction - start) > least_width).any(axis=1, where=tied))
    stride = np.full((len(batch), 1), _FIRST_STRIDE)
    for _ in range(_MOST_ROUNDS):
        if not len(rows):
            break
        centre = fraction[rows]
        width = np.maximum(stride[rows] * np.maximum(centre, even[rows]), least_width[rows])
        fraction[rows] = _on_steps(batch.take(rows), centre, width * tied[rows], _RUNGS, solve)
        inside = np.abs(fraction[rows] - centre) < 0.99 * _RUNGS[-1] * width
        stride[rows[inside.all(axis=1, where=tied[rows])]] /= _RUNGS[-1]
        rows = rows[stride[rows, 0] * _RUNGS[-1] > finest]
    return fraction


def _on_steps(batch: Batch, centre: Floats, width: Floats, rungs: Floats, solve: Solver) -> Floats:
    """The fractions shed when each load is cut at `rungs` times `width` from `centre`."""
    (count, loads), steps = centre.shape, len(rungs) + 1
    load_mw = batch.size_mw[:, -loads:]
    edges = (centre[:, :, None] + width[:, :, None] * rungs).clip(0, 1)
    edges = np.pad(edges, ((0, 0), (0, 0), (1, 1)), constant_values=(0, 1))
    # At its middle, a step's cost is exact for the whole step, so no round makes the answer worse.
    middle = (edges[:, :, 1:] + edges[:, :, :-1]) / 2 * (width > 0)[:, :, None]
    # The total shed is settled, so costs may be shifted to where the solvers are surest of them.
    typical = (centre + width).max(axis=1, keepdims=True, where=width > 0, initial=0)
    second = np.minimum(1 + middle.reshape(count, -1) / typical, _DEAREST_STEP)
    step_mw = (np.diff(edges) * load_mw[:, :, None]).reshape(count, -1)
    supply = batch.costs[0, :, :-loads]
    stepped = replace(
        batch,
        column_bus=np.append(batch.column_bus[:-loads], batch.column_bus[-loads:].repeat(steps)),
        size_mw=np.hstack([batch.size_mw[:, :-loads], step_mw]),
        costs=np.array([np.hstack([supply, cost]) for cost in (np.ones_like(second), second)]),
    )
    shed_mw = solve(stepped).column_mw[:, -loads * steps :].reshape(count, loads, steps)
    return _fractions(shed_mw.sum(axis=2), load_mw)


def _fractions(shed_mw: Floats, load_mw: Floats) -> Floats:
    return np.asarray(np.divide(shed_mw, load_mw, out=np.zeros_like(shed_mw), where=load_mw > 0))
