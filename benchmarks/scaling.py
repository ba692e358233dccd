"""The West 10 study beside itself: with ten times the scenarios, and with a second worker.

Every time is a run's `started_at` to `finished_at` in a real service, after a warm-up, and the
sides take turns. Each size has a one-worker service of its own on SQLite, so that the memory is the
peak of a compute process that has seen no other size. The pilot is the same at both sizes. The two
clusters, of one Celery worker and of two, need the PostgreSQL and Redis that the tests use.
"""

import math
import statistics
from collections.abc import Iterator
from typing import Any

import pytest

from benchmarks.measure import AnswersDifferError, Ratio, require_same
from benchmarks.peers.memory import peak_mb
from benchmarks.peers.part_cost import describe_part
from benchmarks.peers.served import service, timed_run, west_10

TURNS = 5
USUAL = west_10()
TENFOLD = west_10(scenarios=10 * USUAL["input"]["scenarios"])
WORK = f"contract_premium, West 10, 5 × {TENFOLD['input']['scenarios']:,} scenarios"


def _take_turns(*sides: tuple[Any, Any]) -> Iterator[tuple[float, Any]]:
    """The median seconds and the result of each service with its request."""
    for deployment, _ in sides:
        timed_run(deployment, USUAL)
    turns = [[timed_run(*side) for side in sides] for _ in range(TURNS)]
    for runs in zip(*turns, strict=True):
        seconds, results = zip(*runs, strict=True)
        _require_identical(*results)
        yield statistics.median(seconds), results[0]


def _require_identical(*results: Any) -> None:
    if any(result != results[0] for result in results):
        raise AnswersDifferError("The same request gave different results")


def _compute_peak_mb(deployment: Any) -> float:
    (process,) = deployment.server.compute_processes()
    return peak_mb(process.pid)


def _more_scenarios() -> Iterator[Ratio]:
    with service("embedded", 1) as small, service("embedded", 1) as large:
        (short, rough), (long, fine) = _take_turns((small, USUAL), (large, TENFOLD))
        small_mb, large_mb = _compute_peak_mb(small), _compute_peak_mb(large)
    first, second = rough["premium_total"], fine["premium_total"]
    error = math.hypot(first["standard_error"], second["standard_error"])
    require_same("The total premium", first["mean"], second["mean"], 4 * error)
    beside = "a tenth of the scenarios"
    times, peaks = (
        f"{long:.2f} s beside {short:.2f} s",
        f"{large_mb:.0f} MB beside {small_mb:.0f} MB",
    )
    yield Ratio(f"{WORK}, time", beside, long / short, 11, times, at_most=True)
    yield Ratio(f"{WORK}, memory", beside, large_mb / small_mb, 1.3, peaks, at_most=True)


def _second_worker() -> Ratio:
    with service("celery", 1) as one, service("celery", 2) as two:
        (alone, result), (together, same) = _take_turns((one, TENFOLD), (two, TENFOLD))
    _require_identical(result, same)
    measured = f"{together:.2f} s beside {alone:.2f} s, with identical results"
    return Ratio(f"{WORK}, two Celery workers", "one", alone / together, 1.7, measured)


def ratios() -> Iterator[Ratio]:
    yield from _more_scenarios()
    try:
        yield _second_worker()
        print(f"{WORK}, one part on PostgreSQL | {describe_part(TENFOLD, warm_up=USUAL)}")
    except pytest.skip.Exception as absent:
        print(f"{WORK}, Celery workers | skipped: {absent}")
