"""HiGHS's branch and bound, on all of a commitment or on a part."""

from typing import Any

import numpy as np

from engines.base.fields import Floats
from engines.network.unit_commitment.program.model import Model
from engines.network.unit_commitment.search.dive import limits
from engines.network.unit_commitment.search.incumbent import Incumbent

# A part has a good schedule to start from, so HiGHS's own heuristics would only take time.
_FOR_A_PART = {
    "mip_rel_gap": 5e-4,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}
_NODES_FOR_A_PART = 30


def solve_part(best: Incumbent, model: Model, lower: Floats, upper: Floats) -> None:
    nodes = min(_NODES_FOR_A_PART, best.nodes_left)
    _branch(best, model, lower, upper, mip_max_nodes=nodes, **_FOR_A_PART)


def raise_bound(best: Incumbent, model: Model) -> None:
    """By the cuts at the root of the whole program."""
    lower, upper = limits(model)
    options = _FOR_A_PART | {"mip_rel_gap": model.window.given.gap, "mip_max_nodes": 1}
    if (bound := _branch(best, model, lower, upper, **options)) < np.inf:
        best.bound = max(best.bound, bound)


def solve_whole(best: Incumbent, model: Model) -> None:
    """Again for as long as the program turns out to lack a line's limit, or a store's direction."""
    lower, upper = limits(model)
    rules, options = None, {"mip_rel_gap": model.window.given.gap}
    while not best.is_final and rules != (rules := (len(model.lines.limit), best.burns)):
        bound = -np.inf
        if best.nodes_left > 0:
            bound = _branch(best, model, lower, upper, mip_max_nodes=best.nodes_left, **options)
        if bound < np.inf and not best.schedule and best.nodes_left <= 0:
            # With no schedule yet, it goes on past its nodes until it has one.
            bound = _branch(best, model, lower, upper, mip_max_improving_sols=1, **options)
        if bound == np.inf:
            return
        best.bound = max(best.bound, bound)


def _branch(best: Incumbent, model: Model, lower: Floats, upper: Floats, **options: Any) -> float:
    """Returns the bound that it proved."""
    model.add_known_limits()
    direction = model.stores.direction.ravel()[: None if best.burns or not best.schedule else 0]
    found = model.solver.search(
        np.append(model.on, direction),
        np.append(lower, 0 * direction),
        np.append(upper, 0 * direction + 1),
        (model.on, best.running(model)) if best.schedule else None,
        objective_target=best.good_enough,
        **options,
    )
    best.nodes += found.nodes
    if found.values is not None:
        model.add_limits_passed_by(found.values)
        best.consider(model, found.values[model.on].round())
    return found.bound
