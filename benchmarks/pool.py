"""A year of a pool of 200 generators, beside nempy clearing one period at a time.

Timed here: validating the JSON, settling all 8,760 periods under six designs in summary, and the
checks. Timed there: building and dispatching a one-region market for a sample of the periods,
scaled up to the year. nempy finds only the price and the dispatch, once, and settles nothing.
The sampled periods' prices are compared first.

The memory is the peak of a new process that imports the engine, solves and writes the result.
"""

import json
import multiprocessing
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.measure import Ratio, median_seconds, require_same
from benchmarks.peers.memory import peak_mb
from engines.spot.pool import ENGINE
from engines.spot.pool.schema import DESIGNS, PoolResult

GENERATORS, PERIODS = 200, 8760
SAMPLE = range(0, PERIODS, 293)
MOST_MB = 500


def _year() -> dict[str, Any]:
    random = np.random.default_rng(0)
    capacity_mw = random.uniform(50, 600, GENERATORS).round()
    generators = [
        {
            "name": f"G{number}",
            "capacity_mw": mw,
            "price": round(random.uniform(10, 250), 2),
            "capacity_price_per_mw_month": round(random.uniform(5e3, 3e4)),
            "efficiency": round(random.uniform(0.3, 0.6), 2),
        }
        for number, mw in enumerate(capacity_mw)
    ]
    turns = 2 * np.pi * np.arange(PERIODS)
    share = 0.6 - 0.18 * np.cos(turns / 24) + 0.1 * np.cos(turns / PERIODS)
    demand_mw = capacity_mw.sum() * (share + random.uniform(-0.03, 0.03, PERIODS))
    return {
        "generators": generators,
        "demand_mw": demand_mw.tolist(),
        "designs": DESIGNS,
        "detail": "summary",
    }


def _solve(request: str) -> PoolResult:
    result: PoolResult = ENGINE.solve(ENGINE.input_model.model_validate_json(request))
    return result


def _peak_mb_of_solving(request: str) -> float:
    _solve(request).model_dump_json()
    return peak_mb(os.getpid())


def ratios() -> Iterator[Ratio]:
    # Imported late, to keep nempy out of the process whose memory is measured.
    from benchmarks.peers.spot_market import nempy_prices

    year = _year()
    request, sampled_mw = json.dumps(year), [year["demand_mw"][period] for period in SAMPLE]
    smp = np.array(_solve(request).designs[0].smp)
    for period, price in zip(SAMPLE, nempy_prices(year["generators"], sampled_mw), strict=True):
        require_same(f"The price of period {period + 1}", smp[period], price, 1e-6)
    ours, sampled = median_seconds(
        lambda: _solve(request), lambda: nempy_prices(year["generators"], sampled_mw), repeats=3
    )
    theirs = sampled * PERIODS / len(SAMPLE)
    work = f"pool, {GENERATORS} generators, {PERIODS:,} periods, six designs"
    measured = f"{ours:.3f} s beside {theirs:,.0f} s, scaled up from {len(SAMPLE)} periods"
    yield Ratio(work, "nempy", theirs / ours, 1000, measured)

    with multiprocessing.get_context("spawn").Pool(1) as fresh:
        peak = fresh.apply(_peak_mb_of_solving, [request])
    yield Ratio(
        f"{work}, memory", f"{MOST_MB} MB", peak / MOST_MB, 1, f"{peak:.0f} MB", at_most=True
    )
