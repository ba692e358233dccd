"""RTS-GMLC's tables, rolled through a July week on its network, with its store and its link.

Each window keeps 24 hours and sees 24 more, and is solved to a gap of 1%. Timed, in CPU seconds:
validation, the search, prices, settlement and the checks. Reading the year's tables is timed apart.
There is no peer, so the one ratio is that of the widest gap to the gap that was asked for.

The tables are not part of this repository: RTS_TABLES_DIR names their folder.
"""

import time
from collections.abc import Iterator
from datetime import date
from typing import Any

from benchmarks.large_grids import RTS_TABLES
from benchmarks.measure import Ratio
from engines.network.unit_commitment import ENGINE
from engines.network.unit_commitment.results import UnitCommitmentResult
from formats.files import Upload
from formats.reader import Source, fill

MONDAY = date(2020, 7, 6)
GAP = 0.01
_TABLES = {
    **{f"system.{kind}": kind for kind in ("generators", "loads", "lines", "links", "storage")},
    "system.generators.*.max_mw": "generators_max_mw",
    "system.loads.*.demand_mw": "loads_demand_mw",
}


def table_sources() -> dict[str, Source]:
    return {
        field: Source(Upload((RTS_TABLES / f"{table}.csv").read_bytes()), table)
        for field, table in _TABLES.items()
    }


def read_week() -> dict[str, Any]:
    hours_before = (MONDAY - date(2020, 1, 1)).days * 24
    settings = {
        "span": [hours_before + 1, hours_before + 168],
        "gap": GAP,
        "horizon": {"step_hours": 24, "look_ahead_hours": 24},
    }
    return fill(ENGINE.model_for(["system"]), settings, table_sources()).document


def roll(request: dict[str, Any]) -> tuple[UnitCommitmentResult, float]:
    started = time.process_time()
    result = ENGINE.solve(ENGINE.read_input(request))
    return result, time.process_time() - started


def ratios() -> Iterator[Ratio]:
    if not RTS_TABLES.is_dir():
        print(f"rolling_week | skipped: there is no {RTS_TABLES}. Set RTS_TABLES_DIR")
        return
    started = time.process_time()
    request = read_week()
    reading_seconds = time.process_time() - started
    result, seconds = roll(request)
    gaps = [window.gap for window in result.windows]
    measured = (
        f"{seconds:.1f} s, after {reading_seconds:.1f} s of reading; "
        f"cost {result.total_cost:,.0f}; gaps {', '.join(f'{gap:.2%}' for gap in gaps)}"
    )
    work = f"unit_commitment, RTS-GMLC's week from {MONDAY}, widest gap"
    yield Ratio(work, f"{GAP:.0%}", max(gaps) / GAP, 1, measured, at_most=True)
