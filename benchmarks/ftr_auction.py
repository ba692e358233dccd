"""5,000 made-up bids on PGLib's case1354, beside the full linear program, in CPU seconds.

Timed here, in a fresh process: validation, awards, ties, prices and the checks. Timed there: only
HiGHS. Welfare is compared first. PGLIB_DIR names the folder that holds the case.
"""

import multiprocessing
import os
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

from benchmarks.large_grids import PGLIB
from benchmarks.measure import Ratio, require_same
from benchmarks.peers import full_rights_program
from benchmarks.peers.memory import peak_mb
from engines.network.ftr_auction import ENGINE
from formats.files import Upload
from formats.matpower import read_matpower

CASE = PGLIB / "pglib_opf_case1354_pegase.m"
_BIDS, _PEER_SECONDS = 5000, 120


def make_auction(security: str, option_share: float, seed: int = 1) -> dict[str, Any]:
    """Paths run from a generator to a load, and one in five the other way for a payment."""
    system, random = read_matpower(Upload(CASE.read_bytes())).value, np.random.default_rng(seed)
    plants, loads = (sorted({each["bus"] for each in system[k]}) for k in ("generators", "loads"))
    bids: list[dict[str, Any]] = []
    while len(bids) < _BIDS:
        ends, is_option = (
            [random.choice(plants), random.choice(loads)],
            random.random() < option_share,
        )
        way = -1 if random.random() < 0.2 and not is_option else 1
        source, sink = map(str, ends[::way])
        if source != sink:
            bids.append(
                {
                    "name": f"Bid {len(bids) + 1}",
                    "source": source,
                    "sink": sink,
                    "mw": int(random.integers(5, 101)),
                    "price": round(way * random.uniform(10, 1000), 2),
                    "kind": "option" if is_option else "obligation",
                }
            )
    return {"lines": system["lines"], "security": security, "bids": bids}


def _clear(auction: dict[str, Any]) -> tuple[float, float, float]:
    started = time.process_time()
    result = ENGINE.solve(ENGINE.read_input(auction))
    seconds = time.process_time() - started
    require_same("Failed checks", sum(not check.passed for check in result.checks), 0, 0)
    return seconds, result.welfare, peak_mb(os.getpid())


def _afresh(call: Any, *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(call, *arguments).result()


def _compared(security: str, option_share: float) -> Iterator[Ratio]:
    auction = make_auction(security, option_share)
    work = f"ftr_auction, security {security}, {option_share:.0%} options"
    seconds, welfare, used_mb = _afresh(_clear, auction)
    measured = f"{used_mb:.0f} MB, in {seconds:.1f} s"
    yield Ratio(f"{work}, peak memory", "1 GB", used_mb / 1000, 1, measured, at_most=True)
    # With both, the full program has thousands of millions of entries.
    if security == "none" or not option_share:
        full = _afresh(full_rights_program.solve, auction, _PEER_SECONDS)
        if full.welfare is not None:
            require_same("Welfare", welfare, full.welfare, 1e-7 * welfare)
        measured = f"{seconds:.1f} s beside {full.seconds:.1f} s on {full.limits:,} limits"
        stopped = full.welfare is None
        yield Ratio(work, "the full program", full.seconds / seconds, 1, measured, is_floor=stopped)


def ratios() -> Iterator[Ratio]:
    if not CASE.is_file():
        print(f"ftr_auction | skipped: there is no {CASE}. Set PGLIB_DIR")
        return
    for security, option_share in (("none", 0.2), ("n-1", 0), ("n-1", 0.2)):
        yield from _compared(security, option_share)
