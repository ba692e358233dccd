"""When units are on, start and stop: their minimum times and the cost of their starts."""

from dataclasses import dataclass

import numpy as np

from engines.network.grid import Integers
from engines.network.unit_commitment.units import ROUNDING_MW, Unit
from engines.programs.matrix import NONE, Matrix, later


@dataclass(frozen=True)
class Switches:
    """Columns that count, in each period, the units of a group that are on, start and stop."""

    on: Integers
    starts: Integers
    # A stop is counted in the first period off.
    stops: Integers


def add_switches(matrix: Matrix, unit: Unit, count: int, hours: float) -> Switches:
    must, may = unit.choices
    could, had_to = (np.append(unit.before.on, flags[:-1]) for flags in (may, must))
    can_start = may & ~had_to & (unit.starting_mw >= unit.min_mw - ROUNDING_MW)
    can_stop = could & ~must & np.append(True, (unit.stopping_mw >= unit.min_mw - ROUNDING_MW)[:-1])
    switches = Switches(
        matrix.columns(unit.curve.cost(unit.min_mw) * hours, must * count, may * count),
        matrix.columns(unit.start_costs[-1][1], 0, count, can_start),
        matrix.columns(0, 0, count, can_stop),
    )
    before = np.zeros(len(may))
    before[0] = unit.before.on * count
    change = matrix.rows(before, before)
    matrix.add(change, [switches.on, switches.stops])
    matrix.add(change, [later(switches.on, -1), switches.starts], -1)
    _keep_state(matrix, switches.starts, unit.up_periods, switches.on, -1, 0)
    _keep_state(matrix, switches.stops, unit.down_periods, switches.on, 1, count)
    if unit.start_costs[0][1] < unit.start_costs[-1][1]:
        _match_starts_to_stops(matrix, unit, count, switches)
    return switches


def _keep_state(
    matrix: Matrix, switches: Integers, periods: int, on: Integers, sign: int, most: int
) -> None:
    """Units that switched in the last `periods` are still in that state (Rajan and Takriti)."""
    recent = np.array([later(switches, -age) for age in range(min(periods, len(on)))])
    rows = matrix.rows(-np.inf, most, (recent != NONE).any(axis=0))
    matrix.add(rows, recent)
    matrix.add(rows, on, sign)


def _match_starts_to_stops(matrix: Matrix, unit: Unit, count: int, switches: Switches) -> None:
    """Every start is charged as cold, and gets a refund if it is paired with a recent stop.

    This is the matching of Knueven, Ostrowski and Watson. The last row of pairs is with the time
    off before the window.
    """
    periods = np.arange(len(switches.on))
    longest = min(unit.start_costs[-1][0] // unit.period_seconds + 1, len(periods))
    lags = np.arange(unit.down_periods, longest)
    stopped = periods - lags[:, None]
    seconds_off = np.vstack([
        np.broadcast_to(lags[:, None] * unit.period_seconds, stopped.shape),
        periods * unit.period_seconds + (np.inf if unit.before.on else unit.before.seconds),
    ])  # fmt: skip
    refund = unit.start_cost(seconds_off) - unit.start_costs[-1][1]
    possible = (refund < 0) & (switches.starts != NONE)
    possible[:-1] &= (stopped >= 0) & (switches.stops[stopped] != NONE)
    pairs = matrix.columns(refund, 0, count, possible)

    by_start = matrix.rows(-np.inf, 0, possible.any(axis=0))
    matrix.add(by_start, pairs)
    matrix.add(by_start, switches.starts, -1)
    by_stop = matrix.rows(-np.inf, 0, np.isin(periods, stopped[possible[:-1]]))
    matrix.add(by_stop[stopped], pairs[:-1])
    matrix.add(by_stop, switches.stops, -1)
    matrix.add(matrix.rows(-np.inf, count, [possible[-1].any()]), pairs[-1])
