"""How long a chronological study takes, and how it is cut into parts."""

from engines.base.engine import Cost
from engines.reliability.adequacy.chronology.credit import ROUNDS
from engines.reliability.adequacy.schema import AdequacyInput

# Never quick enough to be solved in a request, which must not load the kernel.
_LEAST_SECONDS = 0.15
_PART_SECONDS = 1.0
_MOST_PER_PART = 100_000
# Scenarios times columns, which bounds the memory of a part.
_MOST_CELLS = 2_000_000
# Each resource's credit adds the fleet without it, and three trials of each kind.
_VARIANTS = 7


def part_size(given: AdequacyInput, *, for_credit: bool = False) -> int:
    variants = 1 + for_credit * _VARIANTS * len(given.capacity_credit)
    seconds = max(_PART_SECONDS, 5 * _reading_seconds(given))
    columns = 12 + 4 * len(given.network_buses) + 3 * variants
    by_time = int(seconds / _scenario_seconds(given, variants))
    return max(1, min(_MOST_PER_PART, _MOST_CELLS // columns, by_time))


def estimate(given: AdequacyInput) -> Cost:
    each = _scenario_seconds(given, 1)
    if given.capacity_credit:
        each += ROUNDS * _scenario_seconds(given, 1 + _VARIANTS * len(given.capacity_credit))
    values = 300 + 3 * given.periods + 10 * len(given.network_buses)
    return Cost(_LEAST_SECONDS + _reading_seconds(given) + given.scenarios * each, values)


def _reading_seconds(given: AdequacyInput) -> float:
    return 4e-7 * given.periods * sum(1 for _ in given.series())


def _scenario_seconds(given: AdequacyInput, variants: int) -> float:
    """A reliable system is meant: one that is short in most periods takes several times as long."""
    buses, branches = len(given.network_buses), len(given.lines) + len(given.links)
    items = (
        sum(unit.count for unit in given.units if 0 < unit.forced_outage_rate < 1) + 2 * branches
    )
    sharing = 8e-10 * (buses + branches) * max(1, buses**0.5 / 2)
    per_period = 3e-11 * items + variants * (1.5e-9 + 2e-10 * len(given.storage) + sharing)
    return 3e-8 * items + 4e-7 * variants + given.periods * per_period
