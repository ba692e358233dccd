"""DC optimal power flow as it is usually written: outputs, flows and angles, given to Clarabel.

It is in per unit, with Clarabel's default settings. It sheds no load, and takes one period of
polynomial costs.
"""

from collections.abc import Callable

import clarabel
import numpy as np
from scipy import sparse

from engines.network.grid import Grid
from engines.system.schema import System


def plain_model(system: System) -> Callable[[], float]:
    """Builds the matrices. The function that it returns solves them, and gives the cost."""
    generators, base = system.generators, system.base_mva
    grid = Grid.of(system.lines, system.bus_names, base)
    at_bus = grid.placement(grid.locate([str(generator.bus) for generator in generators]))
    load_bus = grid.locate([str(load.bus) for load in system.loads])
    demand_mw = grid.by_bus(np.array([load.demand_mw for load in system.loads]), load_bus)
    reactance = sparse.diags_array(base / (grid.mw_per_radian * grid.circuits))
    equations = sparse.block_array(
        [
            [at_bus.T, -grid.incidence.T, None],
            [None, reactance, -grid.incidence],
            [None, None, grid.placement(grid.references)],
        ]
    )
    targets = np.concatenate([demand_mw / base, -grid.shift_radians, 0.0 * grid.references])
    limit_mw = grid.capacity_mw * grid.circuits
    upper = np.append(np.array([g.max_mw for g in generators], float), limit_mw) / base
    lower = np.append(np.array([g.min_mw for g in generators], float), -limit_mw) / base
    limited = np.flatnonzero(np.isfinite(upper))
    bounds = sparse.eye_array(equations.shape[1], format="csr")[limited]
    rest = np.zeros(equations.shape[1] - len(generators))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    model = (
        sparse.diags_array(
            np.append([g.cost_slope * base for g in generators], rest), format="csc"
        ),
        np.append([g.cost or 0.0 for g in generators], rest),
        sparse.vstack([equations, bounds, -bounds], "csc"),
        np.concatenate([targets, upper[limited], -lower[limited]]),
        [clarabel.ZeroConeT(len(targets)), clarabel.NonnegativeConeT(2 * len(limited))],
        settings,
    )
    fixed_cost = sum(generator.fixed_cost for generator in generators)
    return lambda: float(clarabel.DefaultSolver(*model).solve().obj_val * base + fixed_cost)
