"""The cheapest dispatch of a given commitment."""

from dataclasses import dataclass

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags
from engines.network.unit_commitment.program.lines import Lines
from engines.network.unit_commitment.program.model import Model
from engines.network.unit_commitment.units import ROUNDING_MW
from engines.network.unit_commitment.window import Window
from engines.programs.matrix import values_at

_SAME_COST = 1e-9
_MOST_NODES = 200


@dataclass(frozen=True)
class Schedule:
    # Units × periods.
    on: Flags
    model: Model
    values: Floats
    objective: float
    # Whether it would be cheaper if stores could charge and discharge at once.
    would_burn: bool = False
    nodes: int = 0

    @property
    def discharges(self) -> Flags:
        return values_at(self.values, self.model.stores.discharge) > ROUNDING_MW


def dispatch(window: Window, lines: Lines, on: Flags) -> Schedule | None:
    """None if there is none."""
    model = Model(window, lines, [], on)
    solver, stores = model.load(), model.stores
    if not model.solve():
        return None
    charge_mw, discharge_mw = (solver.values[each] for each in (stores.charge, stores.discharge))
    if not (np.minimum(charge_mw, discharge_mw) > 0).any():
        return Schedule(on, model, solver.values, solver.objective)
    # Where energy is free, burning it is only a tie, and the net flow gives the direction.
    as_cheap = solver.objective + _SAME_COST * max(1, abs(solver.objective))
    if (
        _solve_with(model, (discharge_mw > charge_mw).astype(float))
        and solver.objective <= as_cheap
    ):
        return Schedule(on, model, solver.values, solver.objective)
    columns, nodes = stores.direction.ravel(), 0
    while True:
        known = len(model.limit_rows)
        bounds = solver.lower[columns], solver.upper[columns]
        found = solver.search(columns, *bounds, mip_rel_gap=0.0, mip_max_nodes=_MOST_NODES)
        nodes += found.nodes
        if found.values is None:
            return None
        solved = _solve_with(model, found.values[stores.direction].round())
        if len(model.limit_rows) == known:
            burns = solver.objective > as_cheap
            return (
                Schedule(on, model, solver.values, solver.objective, burns, nodes)
                if solved
                else None
            )


def _solve_with(model: Model, directions: Floats) -> bool:
    model.solver.bound_columns(model.stores.direction, directions, directions)
    return model.solve()
