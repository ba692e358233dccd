"""How long a study takes, and how it is cut into parts."""

import math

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


def part_size(given: AdequacyInput) -> int:
    columns = len(given.units) + 3 * len(given.lines)
    by_time = int(_PART_SECONDS / _scenario_seconds(given))
    return max(1, min(_MOST_PER_PART, _MOST_CELLS // columns, by_time))


def estimate(given: AdequacyInput) -> Cost:
    seconds, states = table_cost(*unit_arrays(given.units), GRID_POINTS)
    rows, periods = min(states, MOST_ROWS), len(given.demand_mw)
    seconds += 1e-3 + 6e-6 * rows + periods * (6e-6 if given.timezone else 1e-6)
    if given.lines:
        # Never quick enough to be solved in a request, which must not load the kernel.
        seconds += _LEAST_SAMPLED_SECONDS + given.scenarios * _scenario_seconds(given)
    return Cost(seconds, 50 + 5 * rows + 2 * periods + 12 * len(given.lines))


def _scenario_seconds(given: AdequacyInput) -> float:
    lines = len(given.lines)
    dispatch = 2e-8 * (2 * len(buses_of(given.lines)) + 3 * lines) * (1 + (lines / 90) ** 2)
    # A scenario that sheds at the peak is solved again at other levels, and for who is shed.
    again = 2 + min(len(set(given.demand_mw)) - 1, 8)
    shifters = any(line.shift_degrees for line in given.lines)
    return 1e-7 * len(given.units) + dispatch * (1 + shifters + again * _losing_share(given))


def _losing_share(given: AdequacyInput) -> float:
    """A rough share of scenarios that shed at the peak, with an allowance for the network."""
    fleet = list(zip(*unit_arrays(given.units), strict=True))
    mean_mw = math.fsum(mw * count * (1 - rate) for mw, rate, count in fleet)
    variance = math.fsum(mw**2 * count * rate * (1 - rate) for mw, rate, count in fleet)
    margin_mw = max(0.0, mean_mw - max(given.demand_mw))
    # Cantelli's inequality.
    return max(0.2, variance / (variance + margin_mw**2)) if margin_mw**2 else 1.0
