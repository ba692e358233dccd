"""The one way in to the dispatch solvers."""

import numpy as np

from engines.network.audit import misses
from engines.network.grid import Grid
from engines.network.highs import solve_with_highs
from engines.network.lines import Line
from engines.network.scenarios import Batch, Dispatch


def dispatch(grid: Grid, batch: Batch) -> Dispatch:
    """Solve every scenario: by the kernel where it can prove its answer, and else by HiGHS.

    Nothing is kept between calls, so equal batches give equal bits.
    """
    # Only a process that dispatches should pay for loading numba.
    from engines.network.kernel.solve import solve_with_kernel

    answer = solve_with_kernel(grid, batch)
    if len(rest := np.flatnonzero(~answer.solved)):
        answer.put(rest, solve_with_highs(grid, batch.take(rest)))
    return answer


def warm() -> None:
    """Compile the kernel, or load it from its cache, so that no study has to wait for that."""
    # A loop of ties has an audit of its own to compile.
    grid = Grid.of([Line(name=name, from_bus="A", to_bus="B", reactance=0) for name in "12"])
    one = np.ones((1, 1))
    batch = Batch(np.zeros(1, np.intp), one, one[None], np.eye(1, 2), grid.circuits[None])
    misses(grid, batch, dispatch(grid, batch))
