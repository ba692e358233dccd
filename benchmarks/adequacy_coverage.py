"""Whether sampled adequacy's intervals can be believed, on West 10 and on RTS-GMLC's network."""

import csv
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.measure import Ratio, require_same
from engines.base.results import Estimate
from engines.reliability.adequacy import ENGINE, study
from engines.reliability.adequacy.results import INDICES
from engines.reliability.adequacy.sizing import SurveySize

_TABLES = Path(__file__).resolve().parents[2] / "shared" / "data" / "rts-gmlc" / "tables"
_SEEDS = 100
_LEAST_COVERED = 90
_LONG_RUN = 400_000


def _rows(table: str) -> list[dict[str, str]]:
    with (_TABLES / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def rts_gmlc(load_scale: float) -> dict[str, Any]:
    """Its lines, its thermal and hydro units, and its year's load in the buses' mean shares."""
    loads = _rows("loads")
    hours = _rows("loads_demand_mw")
    load_mw = np.array([[float(hour[load["name"]]) for load in loads] for hour in hours])
    figures = "reactance", "tap_ratio", "capacity_mw", "availability"
    return {
        "units": [
            {
                "bus": unit["bus"],
                "capacity_mw": float(unit["max_mw"]),
                "forced_outage_rate": float(unit["forced_outage_rate"]),
            }
            for unit in _rows("generators")
            if unit["fuel"] not in ("Wind", "Solar")
        ],
        "lines": [
            {field: line[field] for field in ("name", "from_bus", "to_bus")}
            | {field: float(line[field]) for field in figures}
            for line in _rows("lines")
        ],
        "load_shares": {
            load["bus"]: mw for load, mw in zip(loads, load_mw.mean(axis=0).tolist(), strict=True)
        },
        "demand_mw": (load_scale * load_mw.sum(axis=1)).tolist(),
    }


def _indices(given: dict[str, Any], **changes: int) -> list[Estimate]:
    result = ENGINE.solve(ENGINE.input_model.model_validate(given | changes))
    return [getattr(result, name) for name in INDICES]


def _plain_indices(given: dict[str, Any], **changes: int) -> list[Estimate]:
    """With no survey there are no aims, and every scenario is drawn at the true rates."""
    with patch.object(study, "survey_size", lambda _: SurveySize(0, 0, 0, 0)):
        return _indices(given, **changes)


def _shown(estimate: Estimate) -> str:
    return f"{estimate.mean:.4g} ± {estimate.standard_error:.2g}"


def _coverage(system: str, given: dict[str, Any]) -> Iterator[Ratio]:
    long_run = _indices(given, scenarios=_LONG_RUN, seed=0)
    plain_run = _plain_indices(given, scenarios=_LONG_RUN, seed=_SEEDS + 1)
    started = time.process_time()
    runs = [_indices(given, seed=seed) for seed in range(1, _SEEDS + 1)]
    seconds = (time.process_time() - started) / _SEEDS
    for name, truth, plain, *found in zip(INDICES, long_run, plain_run, *runs, strict=True):
        apart = float(np.hypot(truth.standard_error, plain.standard_error))
        require_same(f"{system}'s {name}, aimed and plain", truth.mean, plain.mean, 4 * apart)
        covered = sum(each.ci95[0] <= truth.mean <= each.ci95[1] for each in found)
        stated = np.mean([each.standard_error for each in found]) / truth.mean
        spread = np.std([each.mean for each in found], ddof=1) / truth.mean
        yield Ratio(
            f"{system}: 95% intervals of {name} that cover a long run",
            f"{_LEAST_COVERED} of {_SEEDS}",
            covered / _LEAST_COVERED,
            1,
            f"{covered} cover {_shown(truth)} (plain sampling: {_shown(plain)}); stated error "
            f"{stated:.1%}, spread {spread:.1%}; {seconds:.1f} CPU s a run",
        )


def ratios() -> Iterator[Ratio]:
    yield from _coverage("West 10", ENGINE.examples["ieej_west_10"].input)
    if not _TABLES.is_dir():
        print(f"Skipped RTS-GMLC: its tables are not in {_TABLES}", file=sys.stderr)
        return
    yield from _coverage("RTS-GMLC", rts_gmlc(1))
    # With this much to spare, nearly all the risk comes from outages of circuits.
    yield from _coverage("RTS-GMLC at 85% of its load", rts_gmlc(0.85))


if __name__ == "__main__":
    for ratio in ratios():
        print(ratio, flush=True)
