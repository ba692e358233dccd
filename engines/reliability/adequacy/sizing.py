"""How long a study takes, and how it is cut into parts."""

import math
from typing import NamedTuple

from engines.base.engine import Cost
from engines.reliability.adequacy.chronology import sizing as through_time
from engines.reliability.adequacy.model import Problem
from engines.reliability.adequacy.periods import VISITS
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.adequacy.varying import Split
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
# What each link adds to a dispatch, and each level to a scenario that is not dispatched at it.
_LINK_SECONDS = 5e-6
_FLOOR_SECONDS = 2e-8


class SurveySize(NamedTuple):
    # The most contingencies to try.
    listed: int
    random: int
    # About how many there are of both kinds.
    probes: int
    parts: int


def part_size(given: AdequacyInput) -> int:
    given = Problem.of(given)
    # Sharing a shortfall cuts each load into steps, and a scenario is weighed against every aim.
    loads = len(given.load_shares or {}) or int(given.conditions.share.any(axis=0).sum())
    columns = len(given.units) + 3 * _branches(given) + 6 * loads + 200
    by_time = int(max(_PART_SECONDS, 10 * _setting_up_seconds(given)) / _scenario_seconds(given))
    return max(1, min(_MOST_PER_PART, _MOST_CELLS // columns, by_time))


def survey_size(given: AdequacyInput) -> SurveySize:
    given = Problem.of(given)
    # An availability can be too small to take from 1, and the line is then always out.
    lines = sum(0 < 1 - line.availability < 1 for line in given.lines)
    lines += sum(0 < link.forced_outage_rate < 1 for link in given.links)
    groups = sum(0 < u.forced_outage_rate < 1 and u.count * u.peak_mw > 0 for u in given.units)
    if not lines + groups:
        return SurveySize(0, 0, 0, 0)
    per_part = _probes_per_scenario(given) * part_size(given)
    room = min(2 * given.scenarios, _MOST_LISTED_PROBES, per_part * _MOST_SURVEY_PARTS // 2)
    random = min(room // 10 + 50, _MOST_RANDOM_PROBES)
    probes = min(room, groups + 10 * lines + lines**2 // 2) + random
    return SurveySize(room, random, probes, math.ceil(probes / per_part))


def estimate(given: AdequacyInput) -> Cost:
    if given.chronological:
        return through_time.estimate(given)
    given = Problem.of(given)
    seconds, states = table_cost(*unit_arrays(given.tabled), GRID_POINTS)
    rows, periods = min(states, MOST_ROWS), len(given.demand_mw)
    seconds += 1e-3 + 6e-6 * rows + periods * (6e-6 if given.timezone else 1e-6)
    if given.buses:
        survey = survey_size(given)
        work = given.scenarios + survey.probes / _probes_per_scenario(given)
        parts = survey.parts + math.ceil(given.scenarios / part_size(given))
        # Never quick enough to be solved in a request, which must not load the kernel.
        seconds += _LEAST_SAMPLED_SECONDS + work * _scenario_seconds(given)
        seconds += parts * _setting_up_seconds(given)
    else:
        seconds += Split.of(given, GRID_POINTS).seconds
    return Cost(seconds, 50 + 5 * rows + 2 * periods + 12 * max(len(given.lines), len(given.buses)))


def _branches(given: Problem) -> int:
    return len(given.lines) + len(given.links)


def _probes_per_scenario(given: Problem) -> int:
    return _PROBES_PER_SCENARIO if given.conditions.only_demand_varies else 1


def _dispatch_seconds(given: Problem) -> float:
    lines = _branches(given)
    kernel = 2e-8 * (2 * len(given.buses) + 3 * lines) * (1 + (lines / 90) ** 2)
    # Of the many levels that a state is tried at, few are hard enough to take any pivots.
    kernel *= 1 if given.conditions.only_demand_varies else 0.35
    return kernel + 2e-6 + _LINK_SECONDS * len(given.links)


def _setting_up_seconds(given: Problem) -> float:
    """What each part spends on the series, where more than demand varies."""
    if given.conditions.only_demand_varies:
        return 0.0
    levels = len(given.conditions.demand_mw)
    # With nothing left to chance, the one state is dispatched at every level.
    dispatches = 0 if given.is_random else levels * _dispatch_seconds(given)
    return 1.5e-7 * levels * (len(given.buses) + _branches(given)) + dispatches


def _scenario_seconds(given: Problem) -> float:
    levels = len(given.conditions.demand_mw)
    # A scenario that sheds is solved again for who is shed, and on a curve at other levels too.
    if given.conditions.only_demand_varies:
        forced = given.conditions.forces_flow or any(line.shift_degrees for line in given.lines)
        dispatches, floors = 1 + forced + (8 + min(levels - 1, 4)) * _LOSING_SHARE, 0.0
    elif given.is_random:
        dispatches, floors = min(levels, VISITS) + 8 * _LOSING_SHARE, _FLOOR_SECONDS * levels
    else:
        dispatches, floors = 1, 0.0
    return 1e-7 * len(given.units) + dispatches * _dispatch_seconds(given) + floors
