"""A PGLib-UC day through our engine. No peer is imported here, so none counts in its memory.

The days are not part of this repository: PGLIB_UC_DIR names their folder.
"""

import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.measure import AnswersDifferError
from benchmarks.peers.memory import peak_mb
from engines.network.unit_commitment import ENGINE
from formats.files import Upload
from formats.reader import read_system

BESIDE_CHECKOUT = Path(__file__).resolve().parents[2] / "shared" / "data" / "pglib-uc"
FOLDER = Path(os.environ.get("PGLIB_UC_DIR", BESIDE_CHECKOUT))
# Those that Egret's reader sets.
PENALTIES = {"voll": 10_000, "reserve_shortfall_price": 1_000}


@dataclass(frozen=True)
class Reached:
    """Where a search stood, after so many CPU seconds."""

    seconds: float
    objective: float
    bound: float

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.objective

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s to {self.objective:,.0f} (bound {self.bound:,.0f})"


def require_consistent(what: str, ours: Reached, theirs: Reached) -> None:
    """If the models are the same, no schedule of one is below the bound that the other proves."""
    if min(ours.objective, theirs.objective) < max(ours.bound, theirs.bound) * (1 - 1e-7):
        raise AnswersDifferError(f"{what}: {ours} here and {theirs} there")


def read_day(day: str) -> Any:
    return read_system(Upload((FOLDER / f"{day}.json").read_bytes())).value


def solve_afresh(system: Any, gap: float) -> tuple[Reached, float]:
    """In a process of its own, whose peak memory in MB comes second."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_solve, system, gap).result()


def _solve(system: Any, gap: float) -> tuple[Reached, float]:
    started = time.process_time()
    result = ENGINE.solve(ENGINE.read_input({"system": system, "gap": gap, **PENALTIES}))
    seconds, (window,) = time.process_time() - started, result.windows
    return Reached(seconds, window.objective, window.lower_bound), peak_mb(os.getpid())
