"""A made-up day through `market_coupling`. No peer is imported here, so none counts in its memory.

The script that prints the days is not part of this repository: LARGE_DAY_SCRIPT names it.
"""

import json
import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.peers.memory import peak_mb
from engines.spot.market_coupling import ENGINE

BESIDE_CHECKOUT = Path(__file__).resolve().parents[2] / "shared" / "large_day.py"
SCRIPT = Path(os.environ.get("LARGE_DAY_SCRIPT", BESIDE_CHECKOUT))


@dataclass(frozen=True)
class Cleared:
    seconds: float
    peak_mb: float
    welfare: float
    bound: float
    optimal: bool
    nodes: int

    @property
    def gap(self) -> float:
        return 1 - self.welfare / self.bound

    def __str__(self) -> str:
        proof = "proved best" if self.optimal else f"{self.gap:.1e} under its bound"
        return f"{self.seconds:.2f} s to {self.welfare:,.0f} ({proof}, {self.nodes:,} nodes)"


def make_day(*options: str) -> Any:
    return json.loads(subprocess.check_output([sys.executable, SCRIPT, *options]))["input"]


def clear_afresh(market: dict[str, Any]) -> Cleared:
    """In a process of its own, so that the peak memory is this day's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_clear, market).result()


def _clear(market: dict[str, Any]) -> Cleared:
    started = time.process_time()
    result = ENGINE.solve(ENGINE.read_input(market))
    return Cleared(
        seconds=time.process_time() - started,
        peak_mb=peak_mb(os.getpid()),
        welfare=result.welfare,
        bound=result.welfare_bound,
        optimal=result.optimal,
        nodes=result.nodes,
    )
