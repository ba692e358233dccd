"""A unit whose commitment is known: only its output and reserve are chosen."""

from dataclasses import dataclass

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags, Integers
from engines.network.unit_commitment.units import ROUNDING_MW, Unit
from engines.programs.matrix import NONE, Matrix, later, values_at


@dataclass(frozen=True)
class Sale:
    """The rows, one for each period, that take a unit's output, and its output plus reserve."""

    energy: Integers
    capacity: Integers
    hours: float


@dataclass(frozen=True)
class Held:
    least_mw: Floats
    most_mw: Floats
    # Pieces of the cost curve × periods.
    pieces: Integers

    def output_mw(self, values: Floats) -> Floats:
        found_mw = self.least_mw + values_at(values, self.pieces).sum(axis=0)
        return np.asarray(np.minimum(np.maximum(found_mw, self.least_mw), self.most_mw))


def add_held(matrix: Matrix, unit: Unit, on: Flags, sale: Sale) -> Held:
    starts, stops = unit.switches(on)
    stays, top_mw = on & ~starts, unit.ceiling_mw(on)
    least_mw, before_mw = np.where(on, unit.min_mw, 0.0), unit.before.output_mw
    if stays[0]:
        top_mw[0] = np.fmin(top_mw[0], before_mw + unit.rise_mw)
        least_mw[0] = np.fmax(least_mw[0], before_mw - unit.fall_mw)
    most_mw = np.where(stops, np.minimum(top_mw, unit.stopping_mw), top_mw)
    # A commitment that breaks the unit's own rules gets a row that nothing can meet.
    if (least_mw > most_mw + ROUNDING_MW).any() or (starts.any() and unit.switches_early(on)):
        matrix.rows([1.0], [1.0])
    most_mw = np.maximum(most_mw, least_mw)

    widths_mw = (unit.curve.covered_mw(most_mw) - unit.curve.covered_mw(least_mw)).T
    pieces = matrix.columns(unit.curve.price[:, None] * sale.hours, 0, widths_mw, widths_mw > 0)
    running_cost = unit.curve.cost(least_mw)[on].sum() * sale.hours
    matrix.fixed_cost += running_cost + (unit.start_charges(on).sum() if starts.any() else 0)

    def add_output(rows: Integers) -> None:
        matrix.add(rows, pieces)
        matrix.add_constant(rows, least_mw)

    def add_change(rows: Integers) -> None:
        matrix.add(rows, pieces)
        matrix.add(rows, later(pieces, -1), -1)
        matrix.add_constant(rows, least_mw - np.roll(least_mw, 1))

    add_output(sale.energy)
    stays[0] = False
    rise_binds = stays & (top_mw - np.roll(least_mw, 1) > unit.rise_mw)
    fall_binds = stays & (np.roll(most_mw, 1) - least_mw > unit.fall_mw)
    if fall_binds.any():
        add_change(matrix.rows(-unit.fall_mw, np.inf, fall_binds))
    # Where no ramp can bind, its reserve is all of its headroom, and needs no column.
    at_ceiling = ~rise_binds & unit.holds_reserve
    matrix.add_constant(np.where(at_ceiling, sale.capacity, NONE), top_mw)
    add_output(np.where(at_ceiling, NONE, sale.capacity))
    if rise_binds.any():
        has_reserve = rise_binds & unit.holds_reserve & (sale.capacity != NONE)
        reserve = matrix.columns(0, 0, np.maximum(top_mw - least_mw, 0), has_reserve)
        rise = matrix.rows(-np.inf, unit.rise_mw, rise_binds)
        ceiling = matrix.rows(-np.inf, np.maximum(top_mw, least_mw), has_reserve)
        add_change(rise)
        add_output(ceiling)
        matrix.add([rise, ceiling, sale.capacity], reserve)
    return Held(least_mw, most_mw, pieces)
