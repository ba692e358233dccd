"""A group of like units whose commitment is chosen.

Output above the minimum is a blend of points on the cost curve. A unit that has just started, or
is about to stop, can give no weight to the points beyond its reach. That says in one row what the
tight formulation of Knueven, Ostrowski and Watson says in one for each piece of the curve, and
without ramp rates it is the unit's convex hull.

With ramps that bind, a group of several is only a relaxation: its units pool their ramping.
"""

from dataclasses import dataclass

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.network.unit_commitment.program.held import Sale
from engines.network.unit_commitment.program.switching import Switches, add_switches
from engines.network.unit_commitment.units import Unit
from engines.programs.matrix import NONE, Matrix, later

# How many periods of the climb from a start, and of the descent to a stop, get rows.
_MOST_STEPS = 4
_SAME_MW = 1e-9


@dataclass(frozen=True)
class _Reach:
    """The units that `switches` count can be no more than `mw` above their minimum."""

    switches: Integers
    mw: Floats


def add_free(matrix: Matrix, unit: Unit, count: int, sale: Sale) -> Switches:
    return _Group(matrix, unit, count, sale).switches


class _Group:
    def __init__(self, matrix: Matrix, unit: Unit, count: int, sale: Sale) -> None:
        self.matrix, self.unit, self.count, self.sale = matrix, unit, count, sale
        self.range_mw = unit.max_mw - unit.min_mw
        self.switches = add_switches(matrix, unit, count, sale.hours)
        self.climbs, self.descents = self._reaches()
        self.brief = self._brief_runs()
        self.points_mw, self.weights = self._points()
        self._limit_weights()
        self.matrix.add([sale.energy, sale.capacity], self.switches.on, unit.min_mw)
        self._add_output(sale.energy)
        self._limit_fall()
        self._limit_rise_and_hold_reserve()

    def _add_output(self, rows: Integers, sign: int = 1, periods: int = 0) -> None:
        """Its output above the minimum, so many periods later."""
        points_mw = np.roll(self.points_mw, -periods, axis=1)
        self.matrix.add(rows, later(self.weights, periods), sign * points_mw)

    def _reaches(self) -> tuple[list[_Reach], list[_Reach]]:
        unit, found = self.unit, []
        for switches, most_mw, ramp_mw, way in (
            (self.switches.starts, unit.starting_mw, unit.rise_mw, -1),
            (later(self.switches.stops, 1), unit.stopping_mw, unit.fall_mw, 1),
        ):
            reaches: list[_Reach] = []
            while len(reaches) < _MOST_STEPS and (most_mw < unit.max_mw)[switches != NONE].any():
                reaches.append(_Reach(switches, np.clip(most_mw - unit.min_mw, 0, self.range_mw)))
                most_mw = np.minimum(np.roll(most_mw, -way) + ramp_mw, unit.max_mw)
                switches = later(switches, way)
            found.append(reaches)
        # They share rows, so no run may be short enough to be in a climb and a descent at once.
        while sum(map(len, found)) > unit.up_periods and len(longer := max(found, key=len)) > 1:
            longer.pop()
        return found[0], found[1]

    def _brief_runs(self) -> Integers:
        """Units that start and are about to stop in one period would be counted twice."""
        if not (self.unit.up_periods == 1 and self.climbs and self.descents):
            return np.full(len(self.range_mw), NONE)
        both = np.array([self.climbs[0].switches, self.descents[0].switches])
        brief = self.matrix.columns(0, 0, self.count, (both != NONE).all(axis=0))
        rows = self.matrix.rows(-np.inf, 0, np.array([brief, brief]) != NONE)
        self.matrix.add(rows, brief)
        self.matrix.add(rows, both, -1)
        return brief

    def _points(self) -> tuple[Floats, Integers]:
        unit, reaches = self.unit, (reach.mw for reach in (*self.climbs, *self.descents))
        knees_mw = np.clip(unit.curve.knees_mw.T - unit.min_mw, 0, self.range_mw)
        points_mw = np.sort(np.vstack([knees_mw, *reaches, self.range_mw]), axis=0)
        cost = unit.curve.cost(unit.min_mw + points_mw) - unit.curve.cost(unit.min_mw)
        is_new = (np.diff(points_mw, axis=0, prepend=0) > _SAME_MW) & unit.choices[1]
        return points_mw, self.matrix.columns(cost * self.sale.hours, 0, self.count, is_new)

    def _limit_weights(self) -> None:
        matrix, reaches = self.matrix, [*self.climbs, *self.descents]
        levels_mw = np.sort([np.zeros_like(self.range_mw), *(r.mw for r in reaches)], axis=0)
        is_new = np.diff(levels_mw, axis=0, prepend=-1) > _SAME_MW
        for level_mw, wanted in zip(levels_mw + _SAME_MW, is_new, strict=True):
            above = np.where(self.points_mw > level_mw, self.weights, NONE)
            rows = matrix.rows(-np.inf, 0, wanted & (above != NONE).any(axis=0))
            matrix.add(rows, above)
            matrix.add(rows, self.switches.on, -1)
            for reach in reaches:
                matrix.add(rows, reach.switches, reach.mw <= level_mw)
            if (self.brief != NONE).any():
                matrix.add(
                    rows, self.brief, -1.0 * (np.maximum(*(r.mw for r in reaches)) <= level_mw)
                )

    def _add_ceiling(self, rows: Integers, sign: int) -> None:
        """The most that its output above the minimum and its reserve can come to."""
        matrix, unit = self.matrix, self.unit
        matrix.add(rows, self.switches.on, sign * self.range_mw)
        for climb in self.climbs:
            matrix.add(rows, climb.switches, sign * (climb.mw - self.range_mw))
        lost_mw = np.clip(unit.max_mw - unit.shut_down_mw, 0, self.range_mw)
        matrix.add(rows, later(self.switches.stops, 1), -sign * lost_mw)
        if self.climbs:
            matrix.add(
                rows, self.brief, sign * np.minimum(lost_mw, self.range_mw - self.climbs[0].mw)
            )

    def _previous(self, limit_mw: Floats) -> Floats:
        """A limit of the period before. Before the window it is the output, if that is known."""
        before = self.unit.before
        return np.append(before.output_mw if before.on else np.nan, limit_mw[:-1])

    def _add_staying(self, rows: Integers, mw: Floats) -> None:
        """So much for each unit that is on and was on before."""
        self.matrix.add(rows, self.switches.on, mw)
        self.matrix.add(rows, self.switches.starts, -mw)

    def _limit_fall(self) -> None:
        unit = self.unit
        binds = self._previous(unit.max_mw) - unit.min_mw > unit.fall_mw
        if not binds.any():
            return
        rows = self.matrix.rows(-np.inf, 0, binds)
        self._add_output(rows, 1, -1)
        self._add_output(rows, -1)
        self._add_staying(rows, self._previous(unit.min_mw) - unit.min_mw - unit.fall_mw)
        before_stop_mw = np.append(0, (unit.stopping_mw - unit.min_mw)[:-1])
        self.matrix.add(rows, self.switches.stops, -before_stop_mw)

    def _limit_rise_and_hold_reserve(self) -> None:
        matrix, unit, capacity = self.matrix, self.unit, self.sale.capacity
        binds = unit.max_mw - self._previous(unit.min_mw) > unit.rise_mw
        # Where no ramp can bind, its reserve is all of its headroom, and needs no column.
        at_ceiling = ~binds & unit.holds_reserve
        self._add_ceiling(np.where(at_ceiling, capacity, NONE), 1)
        self._add_output(np.where(at_ceiling, NONE, capacity))
        if not binds.any():
            return
        has_reserve = binds & unit.holds_reserve & (capacity != NONE)
        reserve = matrix.columns(0, 0, self.count * self.range_mw, has_reserve)
        rise, ceiling = (matrix.rows(-np.inf, 0, where) for where in (binds, has_reserve))
        matrix.add([rise, ceiling, capacity], reserve)
        self._add_output(ceiling)
        self._add_ceiling(ceiling, -1)
        self._add_output(rise)
        self._add_output(rise, -1, -1)
        self._add_staying(rise, unit.min_mw - self._previous(unit.min_mw) - unit.rise_mw)
        matrix.add(rise, self.switches.starts, unit.min_mw - unit.starting_mw)
