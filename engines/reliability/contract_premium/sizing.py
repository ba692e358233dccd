"""How long a study takes, and how it is cut into parts."""

from engines.base.engine import Cost
from engines.reliability.contract_premium.schema import ContractPremiumInput, LoadPattern
from engines.reliability.outage_table import table_cost, unit_arrays
from engines.reliability.ranked import CANDIDATES

_PART_SECONDS = 1.0
_MOST_PER_PART = 10_000
# Numbers held at once, which bounds the memory of a part.
_MOST_CELLS = 5_000_000
# Scenarios times columns: few enough for the processor's cache.
_CHUNK_CELLS = 250_000
_LEAST_PER_CHUNK = 64
_LEAST_REPLICATES = 16


def pilot_size(given: ContractPremiumInput, pattern: LoadPattern) -> int:
    """Prices are the same in every scenario unless some bid is random."""
    if pattern.price_forecast is not None:
        return 0
    is_random = any(generator.bidding.is_random for generator in given.generators)
    return given.pilot_scenarios if is_random else 1


def pilot_shape(given: ContractPremiumInput, pattern: LoadPattern) -> tuple[int, int]:
    """How many replicates, and how many points in each: a power of two, as Sobol points need."""
    size = pilot_size(given, pattern)
    if not size or not any(generator.bidding.is_random for generator in given.generators):
        return 1, size
    points = 1 << (max(size // _LEAST_REPLICATES, 1).bit_length() - 1)
    return max(size // points, _LEAST_REPLICATES), points


def pilot_part_size(given: ContractPremiumInput) -> int:
    return _part_size(given, _spot_seconds(given))


def part_size(given: ContractPremiumInput) -> int:
    """It ignores `availability_gains`, so that asking for them changes no other figure."""
    return _part_size(given, _spot_seconds(given) + _redispatch_seconds(given))


def chunk_size(given: ContractPremiumInput) -> int:
    """How many scenarios of a part are worked on at a time."""
    return max(_LEAST_PER_CHUNK, _CHUNK_CELLS // _columns(given))


def estimate(given: ContractPremiumInput) -> Cost:
    patterns, gains = len(given.patterns), len(given.availability_gains or [])
    pilots = sum(pilot_size(given, pattern) for pattern in given.patterns)
    damaged = min(1, 0.1 + sum(line.circuits * (1 - line.availability) for line in given.lines))
    scenario = _spot_seconds(given) + _redispatch_seconds(given) * (1 + gains * damaged)
    tables = sum(table_cost(*unit_arrays(generator.units))[0] for generator in given.generators)
    blocks = sum(generator.premium_blocks for generator in given.generators)
    auction = 0.01 + tables + 4e-5 * blocks * (1 + len(given.lines) / 50)
    # It is held again for each replicate of the pilot.
    auction *= 1 + 0.1 * max(pilot_shape(given, pattern)[0] for pattern in given.patterns)
    parties = len(given.generators) + len(given.consumers)
    return Cost(
        seconds=pilots * _spot_seconds(given) + patterns * (auction + given.scenarios * scenario),
        result_values=420 + 90 * parties + patterns * (30 + 13 * blocks + 8 * len(given.lines)),
    )


def _part_size(given: ContractPremiumInput, seconds_each: float) -> int:
    # A part holds its candidates' outages, and its scenarios' payments.
    groups = sum(len(generator.units) for generator in given.generators)
    equipment = len(given.generators) + len(given.lines) + groups // 4
    cells = CANDIDATES * equipment + 8 * len(given.consumers)
    return max(1, min(_MOST_PER_PART, _MOST_CELLS // cells, int(_PART_SECONDS / seconds_each)))


def _columns(given: ContractPremiumInput) -> int:
    blocks = sum(generator.bidding.steps for generator in given.generators)
    return blocks + 2 * len(given.consumers) + len(given.lines)


def _spot_seconds(given: ContractPremiumInput) -> float:
    blocks = sum(generator.bidding.steps for generator in given.generators)
    return _dispatch_seconds(given, blocks + len(given.consumers))


def _redispatch_seconds(given: ContractPremiumInput) -> float:
    parties = len(given.generators) + len(given.consumers)
    groups = sum(len(generator.units) for generator in given.generators)
    draws = 1e-8 * CANDIDATES * (2 * groups + len(given.lines))
    return 1.5 * _dispatch_seconds(given, 2 * parties) + draws + 3e-7 * parties


def _dispatch_seconds(given: ContractPremiumInput, columns: int) -> float:
    lines = len(given.lines)
    return 4e-8 * (columns + 3 * lines) * (1 + lines / 150 + (lines / 250) ** 2)
