"""Prices: the duals of a window's balances, reserve and line limits."""

from dataclasses import dataclass

import numpy as np

from engines.base.fields import Floats
from engines.network.nodal.program import uncertified
from engines.network.unit_commitment.dispatch import Schedule
from engines.network.unit_commitment.program.model import Model
from engines.programs.matrix import NONE, values_at

# Where several prices fit, those of a slightly lower load hold.
_NUDGE_MW = 1e-4
_NOISE = 1e-9


@dataclass(frozen=True)
class Prices:
    # Periods × buses.
    energy: Floats
    reserve: Floats
    # For each of the rows of `Lines` that the program had. It has the sign of the flow.
    limits: Floats


def fixed_prices(schedule: Schedule) -> Prices:
    model, held = schedule.model, schedule.discharges * 1.0
    bounds = (held, held) if schedule.would_burn else (0 * held, 0 * held + 1)
    model.solver.bound_columns(model.stores.direction, *bounds)
    return _duals(model)


def relaxed_prices(relaxation: Model) -> Prices:
    solver, on = relaxation.solver, relaxation.on
    solver.bound_columns(on, solver.lower[on], solver.upper[on])
    return _duals(relaxation)


def _duals(model: Model) -> Prices:
    model.solver.highs.setOptionValue("primal_feasibility_tolerance", _NOISE)
    if not any(_solve_nudged(model, way * _NUDGE_MW) for way in (-1, 1, 0)):
        raise uncertified("no prices fit the schedule")
    duals = model.solver.duals() / model.window.hours
    duals[np.abs(duals) < _NOISE] = 0
    # A MW more of load raises its bus's row, and the row of output and reserve.
    reserve = np.maximum(values_at(duals, model.capacity), 0)
    return Prices((duals[model.energy] + reserve).T, reserve, -duals[model.limit_rows])


def _solve_nudged(model: Model, by_mw: float) -> bool:
    solver, loaded = model.solver, model.shed != NONE
    capacity = model.capacity != NONE
    solver.shift_rows(model.energy[loaded], np.full(loaded.sum(), by_mw))
    solver.shift_rows(model.capacity[capacity], (loaded.sum(axis=0)[capacity] + 1) * by_mw)
    shed = model.shed[loaded]
    solver.bound_columns(shed, solver.lower[shed], np.maximum(solver.upper[shed] + by_mw, 0))
    return model.solve()
