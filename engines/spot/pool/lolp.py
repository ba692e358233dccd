"""Each period's loss-of-load probability, from the outage table of that period's capacities."""

from collections import defaultdict

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.base.results import Notice
from engines.reliability.outage_table import outage_table_of, rounding_warnings, table_cost
from engines.spot.pool.offers import Offers, as_rows
from engines.spot.pool.schema import PoolInput

# Beyond this many look-ups, one table of the whole fleet is quicker than joining two.
_MOST_LOOK_UPS = 500_000
_SECONDS_PER_LOOK_UP = 3e-8


class _Fleet:
    """Generators sorted into firm, steady and changing, so that few tables need building."""

    def __init__(self, given: PoolInput, capacity_mw: Floats) -> None:
        rate = np.array([generator.forced_outage_rate for generator in given.generators], float)
        fallible = rate > 0
        self.firm_mw = capacity_mw[:, ~fallible].sum(axis=1)
        self.rate, self.capacity_mw = rate[fallible], capacity_mw[:, fallible]
        self.changing = (self.capacity_mw != self.capacity_mw[0]).any(axis=0)
        alike = defaultdict(list)
        for period in range(given.periods):
            alike[self.capacity_mw[period % len(capacity_mw)].tobytes()].append(period)
        # The periods that have the same capacities.
        self.patterns = list(alike.values())

    def steady_units(self) -> tuple[Floats, Floats]:
        return self.capacity_mw[0, ~self.changing], self.rate[~self.changing]

    def changing_units(self, period: int) -> tuple[Floats, Floats]:
        return self.capacity_mw[period, self.changing], self.rate[self.changing]

    def all_units(self, period: int) -> tuple[Floats, Floats]:
        return self.capacity_mw[period], self.rate


def loss_of_load(given: PoolInput, offers: Offers) -> tuple[Floats, list[Notice]]:
    if given.lolp != "computed":
        return np.full(given.periods, given.lolp), []
    fleet = _Fleet(given, offers.capacity_mw)
    needed_mw = offers.demand_mw * (1 - ROUNDING) - fleet.firm_mw
    steady = outage_table_of(*fleet.steady_units())
    lolp, step_mw, error_mw = np.empty(given.periods), 0.0, 0.0
    for periods in fleet.patterns:
        changing = outage_table_of(*fleet.changing_units(periods[0]))
        states = len(changing.probability)
        if states == 1 or len(periods) * states <= _MOST_LOOK_UPS:
            used = [steady, changing]
            left_mw = needed_mw[periods, None] - changing.available_mw
            lolp[periods] = (steady.probability_under(left_mw) * changing.probability).sum(axis=1)
        else:
            used = [outage_table_of(*fleet.all_units(periods[0]))]
            lolp[periods] = used[0].probability_under(needed_mw[periods])
        step_mw = max(step_mw, *(table.rounding_step_mw for table in used))
        error_mw = max(error_mw, sum(table.error_bound_mw for table in used))
    return np.minimum(lolp, 1.0), rounding_warnings(step_mw, error_mw)


def loss_of_load_seconds(given: PoolInput) -> float:
    """About how long `loss_of_load` takes, judged by the dearest of a few of its tables."""
    if given.lolp != "computed":
        return 0.0
    capacity_mw = as_rows([generator.capacity_mw for generator in given.generators], given.periods)
    fleet = _Fleet(given, capacity_mw)
    patterns = len(fleet.patterns)
    sample = [periods[0] for periods in fleet.patterns[:: patterns // 7 + 1]]
    seconds, states = max(table_cost(*fleet.changing_units(period)) for period in sample)
    whole_seconds, _ = table_cost(*fleet.all_units(sample[-1]))
    joining = sum(
        len(periods) * states * _SECONDS_PER_LOOK_UP
        if len(periods) * states <= _MOST_LOOK_UPS
        else whole_seconds
        for periods in fleet.patterns
    )
    return table_cost(*fleet.steady_units())[0] + patterns * (seconds + 1e-4) + joining
