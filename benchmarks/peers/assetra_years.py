"""A fleet and a store in assetra, which has a Python of its own because it needs an old xarray.

It reads an `adequacy` input on stdin, and prints its CPU seconds and each year's lost hours and
MWh as JSON. Timed: the simulation and its two metrics, but not building the system.
"""

import json
import sys
import time
import warnings
from typing import Any

import numpy as np
import xarray as xr
from assetra.metrics import ExpectedUnservedEnergy, LossOfLoadHours
from assetra.simulation import ProbabilisticSimulation
from assetra.system import EnergySystem, EnergySystemBuilder
from assetra.units import DemandUnit, StochasticUnit, StorageUnit

# It holds every hour of every year at once, so the years are run in batches.
BATCH_YEARS = 100
# Its store can cover a shortfall but for a rounding error, which its own metric counts as loss.
RESIDUE_MW = 1e-9


def _system(request: dict[str, Any], hours: Any) -> EnergySystem:
    def hourly(value: float | list[float]) -> xr.DataArray:
        return xr.DataArray(np.full(len(hours), value, dtype=float), coords={"time": hours})

    builder = EnergySystemBuilder()
    builder.add_unit(DemandUnit(0, hourly(request["demand_mw"])))
    units = [group for group in request["units"] for _ in range(group["count"])]
    for number, unit in enumerate(units, 1):
        mw, rate = unit["capacity_mw"], unit["forced_outage_rate"]
        builder.add_unit(StochasticUnit(number, mw, hourly(mw), hourly(rate)))
    [store] = request["storage"]
    mw, efficiency = store["power_mw"], store["charge_efficiency"]
    # It takes half of the loss on discharge, so it must hold more to give back the same energy.
    held_mwh = store["energy_mwh"] / efficiency**0.5
    builder.add_unit(StorageUnit(len(units) + 1, mw, mw, mw, held_mwh, efficiency))
    return builder.build()


def simulate(request: dict[str, Any]) -> dict[str, Any]:
    hours = xr.date_range("2001-01-01", periods=len(request["demand_mw"]), freq="h")
    simulation = ProbabilisticSimulation(hours[0], hours[-1], BATCH_YEARS)
    simulation.assign_energy_system(_system(request, hours))
    np.random.seed(request["seed"])  # noqa: NPY002 (it draws from numpy's global generator)
    seconds, lost_hours, lost_mwh = 0.0, [], []
    for _ in range(request["scenarios"] // BATCH_YEARS):
        started = time.process_time()
        simulation.run()
        LossOfLoadHours(simulation).evaluate()
        ExpectedUnservedEnergy(simulation).evaluate()
        seconds += time.process_time() - started
        # Its metrics come without errors, which need each year's totals.
        short_mw = np.maximum(-simulation.net_hourly_capacity_matrix.values, 0)
        lost_hours += np.count_nonzero(short_mw > RESIDUE_MW, axis=1).tolist()
        lost_mwh += short_mw.sum(axis=1).tolist()
    return {"seconds": seconds, "lole_hours": lost_hours, "eens_mwh": lost_mwh}


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "Converting non-nanosecond precision")
    json.dump(simulate(json.load(sys.stdin)), sys.stdout)
