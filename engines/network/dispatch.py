"""The one way in to the dispatch solvers."""

import numpy as np

from engines.network.batch import Batch, Dispatch
from engines.network.grid import Grid
from engines.network.highs import solve_with_highs

_ROUNDING_MW = 1e-9


def dispatch(grid: Grid, batch: Batch) -> Dispatch:
    """Solve every scenario. Nothing is kept between calls, so equal batches give equal bits."""
    answer = Dispatch.unsolved(batch)
    intact = np.flatnonzero((batch.circuits == grid.circuits).all(axis=1))
    if len(intact):
        answer.put(intact, _by_merit_order(grid, batch.take(intact)))
    rest = np.flatnonzero(~answer.solved)
    if len(rest):
        answer.put(rest, solve_with_highs(grid, batch.take(rest)))
    return answer


def _by_merit_order(grid: Grid, batch: Batch) -> Dispatch:
    """Fill each island from its cheapest columns, which is optimal if no line is overloaded."""
    scenarios = np.arange(len(batch))[:, None]
    output, price = np.zeros(batch.size_mw.shape), np.zeros(batch.load_mw.shape)
    for island in range(len(grid.references)):
        buses = grid.island == island
        load = batch.load_mw[:, buses].sum(axis=1, keepdims=True)
        columns = np.flatnonzero(buses[batch.column_bus])
        if len(columns):
            order = columns[np.lexsort(batch.costs[::-1, :, columns])]
            size = batch.size_mw[scenarios, order]
            through = size.cumsum(axis=1)
            before = np.hstack([np.zeros_like(load), through[:, :-1]])
            output[scenarios, order] = np.clip(load - before, 0, size)
            marginal = (through[:, :-1] < load - _ROUNDING_MW).sum(axis=1, keepdims=True)
            price[:, buses] = batch.costs[0][scenarios, order[scenarios, marginal]]
    injection = grid.by_bus(output, batch.column_bus) - batch.load_mw
    flow, angle = grid.power_flow(injection)
    # A bus is out of balance if its island is short, or if the power flow lost precision.
    slack = _ROUNDING_MW + 1e-12 * np.abs(batch.load_mw).sum(axis=1, keepdims=True)
    balanced = (np.abs(flow @ grid.incidence - injection) <= slack).all(axis=1)
    fits = (np.abs(flow) <= grid.limits_mw(grid.circuits) + _ROUNDING_MW).all(axis=1)
    return Dispatch(balanced & fits, output, price, flow, angle)
