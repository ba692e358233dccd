"""Egret's tight model of a PGLib-UC day, handed to the HiGHS that the engine uses."""

import logging
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import highspy
from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData

from benchmarks.commitment_days import Reached

for _library in ("egret", "pyomo"):
    logging.getLogger(_library).setLevel(logging.ERROR)


def build(day: Path) -> Any:
    """HiGHS with the model in it. Going through a file keeps Pyomo out of the solve's time."""
    model = create_tight_unit_commitment_model(create_ModelData(str(day)), "copperplate_power_flow")
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    with tempfile.TemporaryDirectory() as folder:
        model.write(f"{folder}/day.lp")
        if highs.readModel(f"{folder}/day.lp") == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS cannot read Egret's model of {day.name}")
    return highs


def search(highs: Any, gaps: Sequence[float], cap_seconds: float) -> dict[float, Reached]:
    """When one search first proved each gap, or where it stood when the cap stopped it."""
    reached: dict[float, Reached] = {}

    def note(event: Any) -> None:
        found = event.data_out
        now = Reached(time.process_time() - started, found.mip_primal_bound, found.mip_dual_bound)
        reached.update({gap: now for gap in gaps if found.mip_gap <= gap and gap not in reached})
        # HiGHS's own time limit reads the wall clock, which a busy machine would run down.
        if now.seconds > cap_seconds:
            event.interrupt()

    highs.setOptionValue("mip_rel_gap", min(gaps))
    highs.cbMipInterrupt += note
    started = time.process_time()
    highs.run()
    info = highs.getInfo()
    last = Reached(time.process_time() - started, highs.getObjectiveValue(), info.mip_dual_bound)
    if highs.getModelStatus().name not in ("kOptimal", "kInterrupt"):
        raise ValueError(f"HiGHS ended Egret's model with {highs.getModelStatus().name}")
    if not highs.getSolution().value_valid:
        last = Reached(last.seconds, float("inf"), last.bound)
    return {gap: reached.get(gap, last) for gap in gaps}
