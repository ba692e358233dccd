"""Which units of a group are on, given how many are."""

from typing import Any

import numpy as np

from engines.network.grid import Flags, Integers
from engines.network.unit_commitment.units import Unit


def roster(unit: Unit, size: int, running: Integers) -> Flags:
    """Units × periods, within the minimum times and at the least cost of starts."""
    if size == 1:
        return running[None] > 0
    change = np.diff(running, prepend=size * unit.before.on)
    periods = np.arange(len(running))
    starts, stops = (np.repeat(periods, np.maximum(way * change, 0)) for way in (1, -1))
    idle = 0 if unit.before.on else size
    rested = iter(_rests(unit, idle, stops, starts).tolist())
    # Who takes each rest, and when each unit that is on last started.
    resting = list(range(idle))
    started = dict.fromkeys(range(size - idle), -np.inf)
    on = np.zeros((size, len(running)), bool)
    for period, count in enumerate(change.tolist()):
        for _ in range(-count):
            # The latest to start is the nearest to its minimum output.
            due = [member for member in started if started[member] + unit.up_periods <= period]
            resting.append(max(due, key=lambda member: (started[member], member)))
            del started[resting[-1]]
        for _ in range(count):
            started[resting[next(rested)]] = period
        on[list(started), period] = True
    return on


def _rests(unit: Unit, idle: int, stops: Integers, starts: Integers) -> Integers:
    """The rest that each start ends. Those from before the window come before the stops."""
    lags: Any = starts[:, None] - stops
    after_stop = np.where(
        lags >= unit.down_periods, unit.start_cost(lags * unit.period_seconds), np.inf
    )
    seconds_off: Any = unit.before.seconds + starts * unit.period_seconds
    first = unit.start_cost(seconds_off)
    costs = np.hstack([np.repeat(first[:, None], idle, axis=1), after_stop])
    # Imported late: it is slow to load, and most processes never commit units.
    from scipy.optimize import linear_sum_assignment

    return np.asarray(linear_sum_assignment(costs)[1])
