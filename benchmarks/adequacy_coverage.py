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
from engines.base.fields import Floats
from engines.base.results import Estimate
from engines.reliability.adequacy import ENGINE, periods, study
from engines.reliability.adequacy.aims import draw_outages
from engines.reliability.adequacy.demand import Levels
from engines.reliability.adequacy.results import INDICES
from engines.reliability.adequacy.sizing import SurveySize
from engines.reliability.adequacy.system import System
from engines.reliability.sampling import stream
from engines.system.engine import own_input

_TABLES = Path(__file__).resolve().parents[2] / "shared" / "data" / "rts-gmlc" / "tables"
_ENDS = "name", "from_bus", "to_bus"
_SEEDS = 100
_LEAST_COVERED = 90
_LONG_RUN = 400_000
# With its own series and capacities a scenario costs several times as much.
_FEW_SEEDS, _LEAST_OF_FEW, _SHORT_RUN = 20, 17, 2_500
_WHOLE_STATES = 150


def _rows(table: str) -> list[dict[str, str]]:
    with (_TABLES / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _series(table: str) -> dict[str, list[float]]:
    hours = _rows(table)
    return {name: [float(hour[name]) for hour in hours] for name in hours[0] if name != "time"}


def _items(table: str, texts: tuple[str, ...], figures: tuple[str, ...]) -> list[dict[str, Any]]:
    return [
        {field: row[field] for field in texts} | {field: float(row[field]) for field in figures}
        for row in _rows(table)
    ]


def _lines() -> list[dict[str, Any]]:
    return _items("lines", _ENDS, ("reactance", "tap_ratio", "capacity_mw", "availability"))


def rts_gmlc(load_scale: float) -> dict[str, Any]:
    """Its lines, its thermal and hydro units, and its year's load in the buses' mean shares."""
    loads, demand_mw = _rows("loads"), _series("loads_demand_mw")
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
        "lines": _lines(),
        "load_shares": {load["bus"]: float(np.mean(demand_mw[load["name"]])) for load in loads},
        "demand_mw": (load_scale * np.sum(list(demand_mw.values()), axis=0)).tolist(),
    }


def rts_gmlc_system() -> dict[str, Any]:
    """With each load's own series, each hour's wind, sun and water, and the DC link."""
    max_mw, demand_mw = _series("generators_max_mw"), _series("loads_demand_mw")
    generators = _items("generators", ("name", "bus"), ("max_mw", "forced_outage_rate"))
    loads = _items("loads", ("name", "bus"), ())
    return {
        "generators": [g | {"max_mw": max_mw.get(g["name"], g["max_mw"])} for g in generators],
        "loads": [load | {"demand_mw": demand_mw[load["name"]]} for load in loads],
        "lines": _lines(),
        "links": _items("links", _ENDS, ("capacity_mw",)),
    }


def _indices(given: dict[str, Any], **changes: int) -> list[Estimate]:
    result = ENGINE.solve(ENGINE.read_input(given | changes))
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


def _coverage_of_system(given: dict[str, Any]) -> Iterator[Ratio]:
    """A long run would take too long, so each seed is held against the mean of the others."""
    started = time.process_time()
    runs = [_indices(given, scenarios=_SHORT_RUN, seed=seed) for seed in range(1, _FEW_SEEDS + 1)]
    seconds = (time.process_time() - started) / _FEW_SEEDS
    for name, *found in zip(INDICES, *runs, strict=True):
        means, errors = np.transpose([(each.mean, each.standard_error) for each in found])
        others = (means.sum() - means) / (_FEW_SEEDS - 1)
        their_error = np.sqrt((errors**2).sum() - errors**2) / (_FEW_SEEDS - 1)
        covered = int((np.abs(means - others) <= 1.96 * np.hypot(errors, their_error)).sum())
        pooled = Estimate.of(means.mean(), np.linalg.norm(errors) / _FEW_SEEDS)
        yield Ratio(
            f"RTS-GMLC as a system: 95% intervals of {name} that cover the other seeds' mean",
            f"{_LEAST_OF_FEW} of {_FEW_SEEDS}",
            covered / _LEAST_OF_FEW,
            1,
            f"{covered} cover {_shown(pooled)}; stated error {errors.mean() / pooled.mean:.1%}, "
            f"spread {means.std(ddof=1) / pooled.mean:.1%}; {seconds:.1f} CPU s a run",
        )


def _require_drawn_periods_to_agree(given: dict[str, Any]) -> None:
    """Seeds would share any bias, so the same states are also dispatched in every period."""
    problem, random = own_input(ENGINE.read_input(given | {"seed": 0})), stream(0)
    plan = study.plan(problem)
    surveyed = [study.compute(problem, plan.shared, part) for part in plan.parts]
    aims = study.combine(problem, plan.shared, surveyed).shared.aims  # type: ignore[union-attr]
    system, levels = System(problem), Levels.of(problem)
    out, weights = draw_outages(system.equipment, aims, random, _WHOLE_STATES)

    def totals() -> Floats:
        return periods.face_periods(system, system.states(out), weights, levels, random).totals

    drawn = np.mean([totals() for _ in range(10)], axis=0)
    with patch.object(periods, "VISITS", len(levels.mw)):
        whole = totals()
    for name, ours, theirs in zip(INDICES, drawn @ weights, whole @ weights, strict=True):
        print(f"{name}, periods drawn over every period: {ours / theirs:.4f}", file=sys.stderr)
        require_same(f"{name}, in drawn periods and in all", ours, theirs, 0.01 * theirs)


def full_system() -> Iterator[Ratio]:
    given = {"system": rts_gmlc_system()}
    _require_drawn_periods_to_agree(given | {"scenarios": _SHORT_RUN})
    yield from _coverage_of_system(given)


def ratios() -> Iterator[Ratio]:
    yield from _coverage("West 10", ENGINE.examples["ieej_west_10"].input)
    if not _TABLES.is_dir():
        print(f"Skipped RTS-GMLC: its tables are not in {_TABLES}", file=sys.stderr)
        return
    yield from _coverage("RTS-GMLC", rts_gmlc(1))
    # With this much to spare, nearly all the risk comes from outages of circuits.
    yield from _coverage("RTS-GMLC at 85% of its load", rts_gmlc(0.85))
    yield from full_system()


if __name__ == "__main__":
    for ratio in ratios():
        print(ratio, flush=True)
