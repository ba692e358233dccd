"""Whether the intervals of adequacy through time can be believed, with many losses and with few."""

import sys
from collections.abc import Iterator
from typing import Any

from benchmarks.chronology_systems import BATTERY, RTS79, one_area
from benchmarks.measure import Ratio
from engines.base.results import Estimate
from engines.reliability.adequacy import ENGINE
from engines.reliability.adequacy.results import AdequacyResult

_SEEDS, _LEAST_COVERED = 100, 90


def small(rate: float) -> dict[str, Any]:
    """Two buses with a battery, over ten hours."""
    units = ("Coal", "Main", 50, 6), ("Gas", "Main", 40, 3), ("Oil", "Isle", 20, 0.5)
    return {
        "chronological": True,
        "units": [
            {"name": name, "bus": bus, "capacity_mw": mw}
            | {"forced_outage_rate": rate, "mean_repair_hours": hours}
            for name, bus, mw, hours in units
        ],
        "demand_mw": [40, 55, 70, 85, 95, 80, 50, 45, 75, 60],
        "load_shares": {"Main": 2, "Isle": 1},
        "links": [{"name": "Cable", "from_bus": "Main", "to_bus": "Isle", "capacity_mw": 25}],
        "storage": [{"name": "Battery", "bus": "Main", "power_mw": 15, "energy_mwh": 30}],
        "capacity_credit": ["Battery"],
    }


def _solve(given: dict[str, Any], **changes: Any) -> AdequacyResult:
    result: AdequacyResult = ENGINE.solve(ENGINE.read_input(given | changes))
    return result


def _estimates(result: AdequacyResult) -> dict[str, Estimate]:
    parts = [("", result), ("", result.unserved_mwh or ())]
    parts += [(f"{bus.name}'s ", bus) for bus in result.buses]
    parts += [("", credit) for credit in result.capacity_credit or ()]
    return {
        whose + name: figure
        for whose, part in parts
        for name, figure in part
        if isinstance(figure, Estimate)
    }


def coverage(
    system: str, given: dict[str, Any], scenarios: int, long_run: int, for_credit: int = 0
) -> Iterator[Ratio]:
    """A null counts as a miss. Credits are dear, so their long run may be shorter."""
    truth = _estimates(_solve(given, scenarios=long_run, seed=0, capacity_credit=[]))
    if given.get("capacity_credit"):
        truth = _estimates(_solve(given, scenarios=for_credit, seed=0)) | truth
    results = [_solve(given, scenarios=scenarios, seed=seed) for seed in range(1, _SEEDS + 1)]
    losses = sorted(result.sample.loss_scenarios for result in results if result.sample)
    runs = [_estimates(result) for result in results]
    for name, true in truth.items():
        found = [run[name].ci95 for run in runs if name in run]
        covered = sum(low <= true.mean <= high for low, high in found)
        width = sum(high - low for low, high in found) / len(found) / true.mean
        yield Ratio(
            f"{system}: 95% intervals of {name} that cover a long run",
            f"{_LEAST_COVERED} of {_SEEDS}",
            covered / _LEAST_COVERED,
            1,
            f"{covered} cover {true.mean:.4g} ± {true.standard_error:.2g}, and are {width:.0%} of "
            f"it wide; {losses[0]} to {losses[-1]} of {scenarios:,} scenarios lose load",
        )


def of_small_systems() -> Iterator[Ratio]:
    yield from coverage("Two buses", small(0.1), 1_000, 1_000_000, 200_000)
    yield from coverage("Two reliable buses", small(0.003), 600, 3_000_000, 600_000)


def of_rts79() -> Iterator[Ratio]:
    area = one_area()
    battery = {"storage": [BATTERY], "capacity_credit": [BATTERY["name"]]}
    light = {"storage": [BATTERY], "demand_mw": [0.85 * mw for mw in area["demand_mw"]]}
    yield from coverage("RTS-79", area, 1_000, 300_000)
    yield from coverage("RTS-79 with a battery", area | battery, 300, 300_000, 20_000)
    yield from coverage("The same at 85% load", area | light, 1_000, 300_000)


def ratios() -> Iterator[Ratio]:
    yield from of_small_systems()
    if RTS79.is_dir():
        yield from of_rts79()
    else:
        print(f"Skipped RTS-79: its tables are not in {RTS79}", file=sys.stderr)
