"""The parts of a commitment that are worth solving again, the cheapest to try first."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags
from engines.network.unit_commitment.program.model import Model

_LEAN = {
    "mip_rel_gap": 5e-4,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


@dataclass(frozen=True)
class Neighbourhood:
    # Groups × periods.
    free: Flags
    # With none, it is dived into.
    nodes: int = 0
    options: dict[str, Any] = field(default_factory=lambda: _LEAN)


def neighbourhoods(
    model: Model, fractional: Floats, best: Callable[[], tuple[Floats, float]]
) -> Iterator[Neighbourhood]:
    yield Neighbourhood(np.abs(fractional - best()[0]) > 1e-6, 50)
