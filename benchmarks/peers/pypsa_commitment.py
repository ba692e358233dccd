"""A PGLib-UC day cut down to what PyPSA's generators can express, and its network there."""

import logging
import time
import warnings
from typing import Any

import pandas as pd
import pypsa

from benchmarks.commitment_days import PENALTIES, Reached

for _library in ("pypsa", "linopy"):
    logging.getLogger(_library).setLevel(logging.ERROR)
# They warn of their own next releases.
warnings.filterwarnings("ignore", category=FutureWarning, module="pypsa|linopy")


def expressible(system: Any) -> Any:
    """No reserve and no `must_run`, and one marginal cost and one start cost for each unit."""
    units = [_plain(unit) if unit.get("committable") else unit for unit in system["generators"]]
    return {"buses": system["buses"], "loads": system["loads"], "generators": units}


def _plain(unit: Any) -> Any:
    def hourly_cost(mw: float) -> float:
        cost = unit.get("fixed_cost", 0.0)
        for block in unit["blocks"]:
            cost += block["price"] * min(mw, block["mw"])
            mw = max(mw - block["mw"], 0.0)
        return float(cost)

    least, most = unit["min_mw"], unit["max_mw"]
    slope = (hourly_cost(most) - hourly_cost(least)) / (most - least)
    left_out = ("blocks", "start_costs", "must_run")
    return {field: value for field, value in unit.items() if field not in left_out} | {
        "cost": slope,
        "fixed_cost": hourly_cost(least) - slope * least,
        "start_cost": unit["start_costs"][-1]["cost"],
    }


def _thermal(unit: Any) -> dict[str, Any]:
    size, initial = unit["max_mw"], unit["initial"]
    return {
        "committable": True,
        "p_nom": size,
        "p_min_pu": unit["min_mw"] / size,
        "marginal_cost": unit["cost"],
        "stand_by_cost": unit["fixed_cost"],
        "start_up_cost": unit["start_cost"],
        "min_up_time": int(unit["min_up_hours"]),
        "min_down_time": int(unit["min_down_hours"]),
        "up_time_before": int(initial["hours"]) if initial["on"] else 0,
        "down_time_before": 0 if initial["on"] else int(initial["hours"]),
        "p_init": initial.get("output_mw", 0.0),
        "ramp_limit_up": unit["ramp_up_mw_per_hour"] / size,
        "ramp_limit_down": unit["ramp_down_mw_per_hour"] / size,
        "ramp_limit_start_up": unit["start_up_mw"] / size,
        "ramp_limit_shut_down": unit["shut_down_mw"] / size,
    }


def network_of(system: Any) -> Any:
    (load,) = system["loads"]
    bus, demand = load["bus"], pd.Series(load["demand_mw"])
    network = pypsa.Network(snapshots=demand.index)
    network.add("Bus", bus)
    network.add("Load", load["name"], bus=bus, p_set=demand)
    network.add("Generator", "shed", bus=bus, p_nom=demand.max(), marginal_cost=PENALTIES["voll"])
    for unit in system["generators"]:
        if unit.get("committable"):
            network.add("Generator", unit["name"], bus=bus, **_thermal(unit))
        elif size := max(unit["max_mw"]):
            least, most = (pd.Series(unit[limit]) / size for limit in ("min_mw", "max_mw"))
            network.add(
                "Generator", unit["name"], bus=bus, p_nom=size, p_min_pu=least, p_max_pu=most
            )
    return network


def search(network: Any, gap: float) -> Reached:
    """Only HiGHS's solve is timed."""
    highs = network.optimize.create_model(include_objective_constant=False).to_highspy()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": gap}.items():
        highs.setOptionValue(option, value)
    started = time.process_time()
    highs.run()
    seconds = time.process_time() - started
    if highs.getModelStatus().name != "kOptimal":
        raise ValueError(f"HiGHS ended PyPSA's model with {highs.getModelStatus().name}")
    return Reached(seconds, highs.getObjectiveValue(), highs.getInfo().mip_dual_bound)
