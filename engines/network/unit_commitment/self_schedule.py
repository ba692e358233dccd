"""The most that a unit could earn at given prices, were it to schedule itself."""

import numpy as np

from engines.base.fields import Floats
from engines.network.nodal.program import uncertified
from engines.network.unit_commitment.program.free import add_free
from engines.network.unit_commitment.program.held import Sale, add_held
from engines.network.unit_commitment.units import Unit
from engines.programs.matrix import Matrix, values_at
from engines.programs.solver import WHOLE, Solver


def greatest_profit(unit: Unit, price: Floats, reserve_price: Floats, hours: float) -> float:
    if unit.has_choice and _can_only_lose(unit, price, reserve_price):
        return 0.0
    matrix = Matrix()
    energy = matrix.rows(np.full(len(price), -np.inf), np.inf)
    sale = Sale(energy, matrix.rows(-np.inf, np.inf, reserve_price > 0), hours)
    sale_rows, on = matrix.height, np.zeros(0, np.intp)
    if unit.has_choice:
        on = add_free(matrix, unit, 1, sale).on
    else:
        add_held(matrix, unit, unit.choices[0], sale)
    # Output is paid the reserve price as part of the second row, so the first pays the rest.
    pay = np.zeros(matrix.height)
    pay[:sale_rows] = np.append(price - reserve_price, reserve_price[reserve_price > 0]) * hours
    cost, _, upper = matrix.column_figures()
    loss, sure_profit = (
        cost - pay @ matrix.coefficients(),
        pay @ matrix.constants() - matrix.fixed_cost,
    )
    if matrix.height == sale_rows:
        return float(sure_profit - np.minimum(loss, 0) @ upper)
    solver = Solver(matrix, loss, presolve="off")
    if not solver.solve():
        raise uncertified(f"{unit.name!r} has no schedule of its own")
    running = values_at(solver.values, on)
    if (np.abs(running - running.round()) <= WHOLE).all():
        return float(sure_profit - solver.objective)
    found = solver.search(on, solver.lower[on], solver.upper[on], mip_rel_gap=0.0)
    return float(sure_profit - found.objective)


def _can_only_lose(unit: Unit, price: Floats, reserve_price: Floats) -> bool:
    """Whether it may stay off, and gains in no period by being on."""
    if unit.choices[0].any():
        return False
    points_mw = np.clip(
        np.vstack([unit.min_mw, unit.curve.knees_mw.T, unit.max_mw]), unit.min_mw, unit.max_mw
    )
    revenue = price * points_mw + reserve_price * (unit.max_mw - points_mw)
    return bool((revenue <= unit.curve.cost(points_mw)).all())
