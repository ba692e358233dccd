"""10,000 years of IEEE RTS-79 hour by hour, beside gen-adequacy and assetra; and RTS-GMLC's tables.

Times are CPU seconds. Ours cover validation, the simulation and the checks, with the kernel warm. A
peer's cover its simulation and two indices, once. LOLE and EENS are compared first. Memory is the
peak of a new process that solves one input.
"""

import math
import multiprocessing
import os
import statistics
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.chronology_systems import (
    BATTERY,
    RTS79,
    YEARS,
    at_one_bus,
    one_area,
    rts_gmlc,
    three_areas,
)
from benchmarks.large_grids import RTS_TABLES
from benchmarks.measure import Ratio, median_seconds, require_same
from benchmarks.peers.adequacy_years import Years, by_assetra, by_gen_adequacy
from benchmarks.peers.memory import peak_mb
from engines.reliability.adequacy import ENGINE
from engines.reliability.adequacy.results import AdequacyResult

WORK = f"adequacy, {YEARS:,} years of RTS-79"
ASSETRA_YEARS = 2_000
MANY_YEARS = 1_000_000
GMLC_YEARS = 500
GMLC_LOAD_FACTOR = 1.15
_INDICES = ("lole_hours", "eens_mwh")


def _solve(request: dict[str, Any]) -> AdequacyResult:
    return ENGINE.solve(ENGINE.read_input(request))


def _timed(request: dict[str, Any]) -> tuple[AdequacyResult, float]:
    started = time.process_time()
    return _solve(request), time.process_time() - started


def _seconds(*requests: dict[str, Any]) -> list[float]:
    calls = (partial(_solve, request) for request in requests)
    return median_seconds(*calls, repeats=3, clock=time.process_time)


def _indices(result: AdequacyResult) -> str:
    estimates = {index: getattr(result, index) for index in _INDICES}
    return ", ".join(
        f"{index} {estimate.mean:.4g} ± {estimate.standard_error:.2g}"
        for index, estimate in estimates.items()
    )


def _compare(ours: AdequacyResult, theirs: Years) -> str:
    """Each index must agree within three standard errors of the difference."""
    figures = []
    for index in _INDICES:
        estimate, yearly = getattr(ours, index), getattr(theirs, index)
        mean, error = statistics.fmean(yearly), statistics.stdev(yearly) / math.sqrt(len(yearly))
        require_same(index, estimate.mean, mean, 3 * math.hypot(estimate.standard_error, error))
        figures.append(f"{index} {mean:.4g} ± {error:.2g}")
    return f"{_indices(ours)} here; {', '.join(figures)} there"


def _beside_gen_adequacy(request: dict[str, Any]) -> Ratio:
    theirs = by_gen_adequacy(request)
    answers = _compare(_solve(request), theirs)
    [seconds] = _seconds(request)
    measured = f"{seconds:.3f} s; {theirs.seconds:.2f} s; {answers}"
    return Ratio(WORK, "gen-adequacy", theirs.seconds / seconds, 20, measured)


def _beside_assetra(request: dict[str, Any]) -> Ratio:
    theirs = by_assetra(request | {"scenarios": ASSETRA_YEARS})
    their_seconds = theirs.seconds * YEARS / ASSETRA_YEARS
    # assetra draws each hour's outages afresh. So do we, when a repair takes an hour.
    units = [unit | {"mean_repair_hours": 1} for unit in request["units"]]
    hourly, hourly_seconds = _timed(request | {"units": units})
    answers = _compare(hourly, theirs)
    [seconds] = _seconds(request)
    measured = (
        f"{seconds:.3f} s; {their_seconds:.1f} s, scaled from {ASSETRA_YEARS:,} years; "
        f"{_indices(_solve(request))}; with hourly outages, {hourly_seconds:.2f} s and {answers}"
    )
    return Ratio(f"{WORK}, with a battery", "assetra", their_seconds / seconds, 200, measured)


def _linked(*load_factors: float) -> Ratio:
    request = three_areas(*load_factors)
    three, one = _seconds(request, one_area())
    work = f"{WORK}, three areas at {', '.join(f'{factor:.0%}' for factor in load_factors)} load"
    measured = f"{three:.3f} s; {one:.3f} s; {_indices(_solve(request))}"
    return Ratio(work, "one area", three / one, 10, measured, at_most=True)


def _peak_mb_of_solving(request: dict[str, Any]) -> tuple[float, float]:
    """Its CPU seconds come second."""
    _, seconds = _timed(request)
    return peak_mb(os.getpid()), seconds


def _memory(request: dict[str, Any]) -> Ratio:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh:
        few_mb, _ = fresh.apply(_peak_mb_of_solving, [request])
        many_mb, seconds = fresh.apply(_peak_mb_of_solving, [request | {"scenarios": MANY_YEARS}])
    work = f"adequacy, {MANY_YEARS:,} years of RTS-79, peak memory"
    measured = f"{many_mb:.0f} MB, in {seconds:.1f} s; {few_mb:.0f} MB"
    return Ratio(work, f"{YEARS:,} years", many_mb / few_mb, 1.1, measured, at_most=True)


def _print_rts_gmlc() -> None:
    """There is neither a peer nor a target, and so no ratio."""
    request = rts_gmlc(GMLC_LOAD_FACTOR, GMLC_YEARS)
    for where, given in (("on its network", request), ("at one bus", at_one_bus(request))):
        result, seconds = _timed(given)
        print(
            f"adequacy, {GMLC_YEARS} years of RTS-GMLC at {GMLC_LOAD_FACTOR:.0%} load, {where} | "
            f"{seconds:.2f} s, or {seconds * 1000 / GMLC_YEARS:.1f} s for 1,000 years; "
            f"{_indices(result)}",
            flush=True,
        )


def ratios() -> Iterator[Ratio]:
    if RTS79.is_dir():
        request = one_area()
        yield _beside_gen_adequacy(request)
        yield _beside_assetra(request | {"storage": [BATTERY]})
        yield _linked(1, 1, 1)
        yield _linked(1.12, 1.06, 1)
        yield _memory(request)
    else:
        print(f"adequacy, RTS-79 | skipped: there is no {RTS79}. Set RTS79_DIR")
    if RTS_TABLES.is_dir():
        _print_rts_gmlc()
    else:
        print(f"adequacy, RTS-GMLC | skipped: there is no {RTS_TABLES}. Set RTS_TABLES_DIR")
