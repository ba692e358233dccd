"""The test of any solver's dispatch against the physics of the network."""

from engines.base.fields import Floats
from engines.network.grid import Grid
from engines.network.scenarios import Batch, Dispatch


def misses(grid: Grid, batch: Batch, dispatch: Dispatch) -> Floats:
    """The worst misses of bus balance, limits and the flow law, in the scenarios solved.

    They are worked out from the physics alone, as shares of the largest load or flow.
    """
    # Only a process that dispatches should pay for loading numba.
    from engines.network.kernel.solve import audit

    return audit(grid, batch, dispatch)
