"""The inputs of the `chronology` benchmark.

Their data are not part of this repository: RTS79_DIR and RTS_TABLES_DIR name their folders.
"""

import csv
import os
from collections import Counter
from pathlib import Path
from typing import Any

from benchmarks.large_grids import DATA
from benchmarks.rolling_week import table_sources
from engines.reliability.adequacy import ENGINE
from formats.reader import fill

RTS79 = Path(os.environ.get("RTS79_DIR", DATA / "rts79"))
YEARS = 10_000
BATTERY = {"name": "Battery", "power_mw": 200, "energy_mwh": 800, "charge_efficiency": 0.85}
_SETTINGS = {"chronological": True, "scenarios": YEARS, "seed": 1}
_RING_MW = {"AB": 200, "BC": 250, "CA": 100}


def _rows(table: str) -> list[dict[str, str]]:
    with (RTS79 / f"rts79_{table}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def one_area() -> dict[str, Any]:
    groups = Counter(
        (float(row["capacity_mw"]), float(row["forced_outage_rate"]), float(row["mttr_h"]))
        for row in _rows("units_bus")
    )
    units = [
        {
            "name": f"U{mw:g}",
            "count": count,
            "capacity_mw": mw,
            "forced_outage_rate": rate,
            "mean_repair_hours": hours,
        }
        for (mw, rate, hours), count in groups.items()
    ]
    demand_mw = [float(row["demand_mw"]) for row in _rows("load")]
    return _SETTINGS | {"units": units, "demand_mw": demand_mw}


def three_areas(*load_factors: float) -> dict[str, Any]:
    """Copies of the one area, each with its load scaled, in a ring of links that can fail."""
    area = one_area()
    outages = {"forced_outage_rate": 0.02, "mean_repair_hours": 30}
    return _SETTINGS | {
        "units": [
            unit | {"name": f"{bus} {unit['name']}", "bus": bus}
            for bus in "ABC"
            for unit in area["units"]
        ],
        "loads": [
            {"name": bus, "bus": bus, "demand_mw": [factor * mw for mw in area["demand_mw"]]}
            for bus, factor in zip("ABC", load_factors, strict=True)
        ],
        "links": [
            {"name": ends, "from_bus": ends[0], "to_bus": ends[1], "capacity_mw": mw} | outages
            for ends, mw in _RING_MW.items()
        ],
    }


def rts_gmlc(load_factor: float, years: int) -> dict[str, Any]:
    settings = _SETTINGS | {"scenarios": years}
    request = fill(ENGINE.model_for(["system"]), settings, table_sources()).document
    for load in request["system"]["loads"]:
        load["demand_mw"] = [load_factor * mw for mw in load["demand_mw"]]
    return request


def at_one_bus(request: dict[str, Any]) -> dict[str, Any]:
    system = {
        kind: [
            {field: value for field, value in item.items() if field != "bus"}
            for item in request["system"][kind]
        ]
        for kind in ("generators", "loads", "storage")
    }
    return request | {"system": system}
