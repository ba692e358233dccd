"""An `adequacy` input's years, simulated by gen-adequacy and by assetra."""

import json
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from gen_adequacy import Generator, SingleNodeSystem

ASSETRA_PYTHON = Path(sys.prefix) / "assetra" / "bin" / "python"


@dataclass(frozen=True)
class Years:
    """A peer's CPU seconds, and what it lost in each year."""

    seconds: float
    lole_hours: list[int]
    eens_mwh: list[float]


def by_gen_adequacy(request: dict[str, Any]) -> Years:
    """It draws a year's capacity, and leaves the indices of that trace to its caller."""
    groups = [
        Generator(
            unit_capacity=group["capacity_mw"],
            unit_availability=1 - group["forced_outage_rate"],
            unit_mtbf=group["mean_repair_hours"] / group["forced_outage_rate"],
            unit_count=group["count"],
        )
        for group in request["units"]
    ]
    demand_mw = np.array(request["demand_mw"])
    system, draws = SingleNodeSystem(groups, demand_mw), np.random.default_rng(request["seed"])
    lost_hours, lost_mwh = [], []
    started = time.process_time()
    for _ in range(request["scenarios"]):
        short_mw = demand_mw - system.generation_trace(rng=draws)
        short_mw = short_mw[short_mw > 0]
        lost_hours.append(len(short_mw))
        lost_mwh.append(short_mw.sum())
    return Years(time.process_time() - started, lost_hours, lost_mwh)


def by_assetra(request: dict[str, Any]) -> Years:
    printed = subprocess.check_output(
        [ASSETRA_PYTHON, "-m", "benchmarks.peers.assetra_years"],
        input=json.dumps(request),
        text=True,
        cwd=Path(__file__).resolve().parents[2],
    )
    return Years(**json.loads(printed))
