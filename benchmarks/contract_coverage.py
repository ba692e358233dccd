"""Whether a contract study's 95% intervals can be believed: how many of 100 seeds' cover the truth.

West 10 runs at its default sizes, and its truth is a long run on another seed. The second system is
a village on a spur that ordinary draws would seldom find out, and its truth is known exactly.
"""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from benchmarks.measure import Ratio, require_same
from engines.base.results import Estimate
from engines.reliability.contract_premium import ENGINE

_SEEDS = 100
_LEAST_COVERED = 90
_LONG_RUN = {"scenarios": 500_000, "pilot_scenarios": 1_000_000, "seed": 0}
_MOST_PREMIUM_ERROR = 0.0015
# From a separate long run, with its standard error.
_REFERENCE_PREMIUM = Estimate.of(2655.2e6, 1.2e6)

_SPUR_OUT = 2e-5
_SPUR = {
    "lines": [
        {
            "name": "Spur",
            "from_bus": "City",
            "to_bus": "Village",
            "reactance": 0.1,
            "availability": 1 - _SPUR_OUT,
        }
    ],
    "patterns": [{"name": "Year", "hours": 8760}],
    "generators": [
        {
            "name": "Plant",
            "bus": "City",
            "units": [{"capacity_mw": 2000, "forced_outage_rate": 0}],
            "bidding": {"base_price": 30, "m1": 0, "m2": 0},
        }
    ],
    "consumers": [
        {"name": "City", "bus": "City", "load_mw": 980, "compensation": 1000},
        {"name": "Village", "bus": "Village", "load_mw": 20, "compensation": 1000},
    ],
    "strike_price": 60,
    "penalty": 100,
}
# The contract adds only the compensation for the village's 15 contracted MW.
_SPUR_TRUTH = {
    "eens_mwh": Estimate.of(8760 * _SPUR_OUT * 20),
    "premium_total": Estimate.of(8760 * _SPUR_OUT * 15 * 1000),
}


def _headline(given: Mapping[str, Any]) -> dict[str, Estimate]:
    figures = ENGINE.headline(ENGINE.solve(ENGINE.input_model.model_validate(given)))
    return {f.name: Estimate.of(f.value or 0, f.standard_error or 0) for f in figures}


def _over_seeds(given: Mapping[str, Any]) -> list[dict[str, Estimate]]:
    return [_headline({**given, "seed": seed}) for seed in range(1, _SEEDS + 1)]


def _coverage(
    system: str, runs: Sequence[Mapping[str, Estimate]], truths: Mapping[str, Estimate]
) -> Iterator[Ratio]:
    for name, truth in truths.items():
        found = [run[name] for run in runs]
        covered = sum(each.ci95[0] <= truth.mean <= each.ci95[1] for each in found)
        spread = statistics.stdev(each.mean for each in found)
        stated = statistics.mean(each.standard_error for each in found)
        yield Ratio(
            f"contract_premium, {system}, intervals of {name} that cover",
            f"all {_SEEDS} seeds",
            covered / _SEEDS,
            _LEAST_COVERED / _SEEDS,
            f"{covered} cover {truth.mean:,.2f} ± {truth.standard_error:,.2f}; "
            f"spread {spread:,.4g}, stated {stated:,.4g}",
        )


def ratios() -> Iterator[Ratio]:
    west_10 = ENGINE.examples["ieej_west_10"].input
    truths, runs = _headline(west_10 | _LONG_RUN), _over_seeds(west_10)
    yield from _coverage("West 10", runs, truths)
    premium, reference = truths["premium_total"], _REFERENCE_PREMIUM
    apart = (premium.standard_error**2 + reference.standard_error**2) ** 0.5
    require_same("The long run's total premium", premium.mean, reference.mean, 3 * apart)
    errors = [run["premium_total"].standard_error / run["premium_total"].mean for run in runs]
    yield Ratio(
        f"contract_premium, West 10, the total premium's worst standard error in {_SEEDS} seeds",
        f"{_MOST_PREMIUM_ERROR:.2%} of it",
        max(errors) / _MOST_PREMIUM_ERROR,
        1,
        f"{max(errors):.3%} at worst and {statistics.median(errors):.3%} at the median",
        at_most=True,
    )
    yield from _coverage("a village on a spur", _over_seeds(_SPUR), _SPUR_TRUTH)
