"""Large congested PGLib cases beside a plain sparse model, and RTS-GMLC's year.

Timed here, in CPU seconds: validating the input, solving it, and the checks. Timed there: only
Clarabel, on matrices that are built already. The costs are compared first. Peak memory is that of
a process that reads the file and solves it once. The year is set beside the same engine solving
one period at a time, with and without its link.

The data are not part of this repository: PGLIB_DIR and RTS_TABLES_DIR name their folders.
"""

import csv
import gc
import multiprocessing
import os
import re
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

from benchmarks.measure import Ratio, median_seconds, require_same
from benchmarks.peers.sparse_dispatch import plain_model
from engines.network.nodal import ENGINE, island
from engines.network.nodal.results import NodalResult
from engines.network.nodal.schema import NodalSystem
from formats.files import Upload
from formats.matpower import read_matpower

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
PGLIB = Path(os.environ.get("PGLIB_DIR", DATA / "pglib"))
RTS_TABLES = Path(os.environ.get("RTS_TABLES_DIR", DATA / "rts-gmlc" / "tables"))
CASES = (
    "case4917_goc",
    "case4917_goc__api",
    "case8387_pegase",
    "case10000_goc__api",
    "case10480_goc__api",
)
_RTS_NUMBERS = ("max_mw", "cost", "reactance", "tap_ratio", "capacity_mw")


def _solve(request: dict[str, Any]) -> NodalResult:
    result: NodalResult = ENGINE.solve(ENGINE.read_input(request))
    return result


def _read(path: Path) -> Any:
    return read_matpower(Upload(path.read_bytes())).value


def _peak_gigabytes(path: Path) -> float:
    _solve({"system": _read(path)})
    # The peak that `getrusage` gives would include that of the parent.
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e9


def _large(case: str, path: Path) -> Iterator[Ratio]:
    request = {"system": _read(path)}
    plain, cost = plain_model(NodalSystem(**request["system"])), _solve(request).total_cost
    # At its default tolerances the plain model can stop this far from the optimum.
    require_same("Cost", cost, plain(), 1e-4 * cost)
    # Or the collector would walk the file's and the plain model's objects on our time.
    gc.collect()
    gc.freeze()
    ours, theirs = median_seconds(lambda: _solve(request), plain, clock=time.process_time)
    measured = f"{ours:.2f} s beside {theirs:.2f} s"
    yield Ratio(f"nodal, {case}", "a plain sparse model", ours / theirs, 3, measured, at_most=True)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        peak = process.submit(_peak_gigabytes, path).result()
    yield Ratio(
        f"nodal, {case}, peak memory", "1 GB", peak, 1, f"{peak * 1e3:.0f} MB", at_most=True
    )


def _table(name: str) -> list[dict[str, str]]:
    with (RTS_TABLES / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _rts_system() -> dict[str, list[dict[str, Any]]]:
    """Its units are all committable or have no minimum, so `nodal` reads no minimum outputs."""
    system: dict[str, list[dict[str, Any]]] = {
        kind: [
            {key: cell for key, cell in row.items() if key == "name" or key.endswith("bus")}
            | {key: float(row[key]) for key in _RTS_NUMBERS if row.get(key)}
            for row in _table(kind)
        ]
        for kind in ("generators", "loads", "lines", "links")
    }
    for kind, field in (("generators", "max_mw"), ("loads", "demand_mw")):
        hours = _table(f"{kind}_{field}")
        for item in system[kind]:
            if item["name"] in hours[0]:
                item[field] = [float(hour[item["name"]]) for hour in hours]
    return system


def _year(work: str, system: Any) -> Ratio:
    request, costs = {"system": system, "load_scale": 1.15, "detail": "summary"}, []

    def together() -> None:
        costs.append(_solve(request).total_cost)

    def one_by_one() -> None:
        with mock.patch.object(island, "clear_together"):
            together()

    ours, theirs = median_seconds(together, one_by_one, repeats=1, clock=time.process_time)
    require_same("Cost", costs[0], costs[1], 1e-9 * costs[1])
    measured = f"{ours:.2f} s beside {theirs:.1f} s"
    return Ratio(f"nodal, {work}", "one period at a time", theirs / ours, 4, measured)


def ratios() -> Iterator[Ratio]:
    for case in CASES:
        if (path := PGLIB / f"pglib_opf_{case}.m").is_file():
            yield from _large(case, path)
        else:
            print(f"nodal, {case} | skipped: {PGLIB} lacks {path.name}. Set PGLIB_DIR")
    if not RTS_TABLES.is_dir():
        print(f"nodal, RTS-GMLC's year | skipped: there is no {RTS_TABLES}. Set RTS_TABLES_DIR")
        return
    system = _rts_system()
    yield _year("RTS-GMLC's year", system)
    yield _year("RTS-GMLC's year without its link", system | {"links": []})
