"""How long a study takes, and how it is cut into parts."""

import math
from typing import NamedTuple

from engines.base.engine import Cost
from engines.network.lines import buses_of
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.outage_rows import MOST_ROWS
from engines.reliability.outage_table import table_cost, unit_arrays

# For a table that must be rounded. The bounds on its indices narrow in proportion.
GRID_POINTS = 2**18

_LEAST_SAMPLED_SECONDS = 0.12
_PART_SECONDS = 1.0
_MOST_PER_PART = 50_000
# Scenarios times columns, which bounds the memory of a part.
_MOST_CELLS = 2_000_000
_MOST_LISTED_PROBES = 40_000
_MOST_RANDOM_PROBES = 4_000
_MOST_SURVEY_PARTS = 256
# A probe is dispatched less often than a scenario, and its shortfall is not shared.
_PROBES_PER_SCENARIO = 3
# Scenarios are aimed at loss of load, so about this many lose it however reliable the system is.
_LOSING_SHARE = 0.6


class SurveySize(NamedTuple):
    # The most contingencies to try.
    listed: int
    random: int
    # About how many there are of both kinds.
    probes: int
    parts: int


def part_size(given: AdequacyInput) -> int:
    # Sharing a shortfall cuts each load into steps, and a scenario is weighed against every aim.
    columns = len(given.units) + 3 * len(given.lines) + 6 * len(given.load_shares or {}) + 200
    by_time = int(_PART_SECONDS / _scenario_seconds(given))
    return max(1, min(_MOST_PER_PART, _MOST_CELLS // columns, by_time))


def survey_size(given: AdequacyInput) -> SurveySize:
    # An availability can be too small to take from 1, and the line is then always out.
    lines = sum(0 < 1 - line.availability < 1 for line in given.lines)
    groups = sum(0 < u.forced_outage_rate < 1 and u.count * u.capacity_mw > 0 for u in given.units)
    if not lines + groups:
        return SurveySize(0, 0, 0, 0)
    per_part = _PROBES_PER_SCENARIO * part_size(given)
    room = min(2 * given.scenarios, _MOST_LISTED_PROBES, per_part * _MOST_SURVEY_PARTS // 2)
    random = min(room // 10 + 50, _MOST_RANDOM_PROBES)
    probes = min(room, groups + 10 * lines + lines**2 // 2) + random
    return SurveySize(room, random, probes, math.ceil(probes / per_part))


def estimate(given: AdequacyInput) -> Cost:
    seconds, states = table_cost(*unit_arrays(given.units), GRID_POINTS)
    rows, periods = min(states, MOST_ROWS), len(given.demand_mw)
    seconds += 1e-3 + 6e-6 * rows + periods * (6e-6 if given.timezone else 1e-6)
    if given.lines:
        # Never quick enough to be solved in a request, which must not load the kernel.
        work = given.scenarios + survey_size(given).probes / _PROBES_PER_SCENARIO
        seconds += _LEAST_SAMPLED_SECONDS + work * _scenario_seconds(given)
    return Cost(seconds, 50 + 5 * rows + 2 * periods + 12 * len(given.lines))


def _scenario_seconds(given: AdequacyInput) -> float:
    lines = len(given.lines)
    dispatch = 2e-8 * (2 * len(buses_of(given.lines)) + 3 * lines) * (1 + (lines / 90) ** 2)
    # A scenario that sheds at the peak is solved again at other levels, and for who is shed.
    again = 8 + min(len(set(given.demand_mw)) - 1, 4)
    shifters = any(line.shift_degrees for line in given.lines)
    return 1e-7 * len(given.units) + (dispatch + 2e-6) * (1 + shifters + again * _LOSING_SHARE)
