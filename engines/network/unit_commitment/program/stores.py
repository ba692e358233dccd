"""Stores: what they draw and deliver, and the level that follows."""

from dataclasses import dataclass

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.network.unit_commitment.window import Window
from engines.programs.matrix import Matrix, later
from engines.system.equipment import Store


@dataclass(frozen=True)
class Stores:
    """Stores × periods."""

    charge: Integers
    discharge: Integers
    level: Integers
    # 1 lets a store discharge, and 0 lets it charge. In between, it could do some of both.
    direction: Integers


def charge_limit_mw(store: Store) -> float:
    return store.power_mw if store.charge_mw is None else store.charge_mw


def final_mwh(store: Store) -> float:
    return (store.initial_mwh or 0.0) if store.final_mwh is None else store.final_mwh


def add_stores(matrix: Matrix, window: Window, energy: Integers, capacity: Integers) -> Stores:
    """`energy` is the balance of each bus in each period."""

    def each(figures: list[float]) -> Floats:
        return np.repeat(np.reshape(figures, (-1, 1)), window.periods, axis=1)

    stores = window.stores
    charge_mw = each([charge_limit_mw(store) for store in stores])
    power_mw = each([store.power_mw for store in stores])
    least_mwh, before_mwh = np.zeros((2, *power_mw.shape))
    least_mwh[:, -1], before_mwh[:, 0] = [final_mwh(store) for store in stores], window.stored_mwh
    made = Stores(
        matrix.columns(0, 0, charge_mw),
        matrix.columns(0, 0, power_mw),
        matrix.columns(0, least_mwh, each([store.energy_mwh for store in stores])),
        matrix.columns(0, 0, np.ones(power_mw.shape)),
    )
    for rows in (energy[window.store_bus], capacity):
        matrix.add(rows, made.discharge)
        matrix.add(rows, made.charge, -1)
    level = matrix.rows(before_mwh, before_mwh)
    matrix.add(level, made.level)
    matrix.add(level, later(made.level, -1), -1)
    matrix.add(level, made.charge, -window.hours * each([s.charge_efficiency for s in stores]))
    matrix.add(level, made.discharge, window.hours / each([s.discharge_efficiency for s in stores]))
    charging, discharging = matrix.rows(-np.inf, charge_mw), matrix.rows(-np.inf, 0 * power_mw)
    matrix.add([charging, discharging], [made.charge, made.discharge])
    matrix.add([charging, discharging], made.direction, [charge_mw, -power_mw])
    return made
