"""PGLib cases, dispatched beside PyPSA with HiGHS and beside pandapower's DC optimal power flow.

Timed here: validating the input, solving it in full detail, and the checks. Timed there: only
`optimize` (straight into HiGHS, on one thread) and `rundcopp`, on a network that is built already.
Reading the file is left out on every side. The cost and every bus's price are compared first.
PyPSA's optimiser ignores phase shifts, so beside it case1354's are set to 0 on both sides.

The cases are not part of this repository: PGLIB_DIR names their folder.
"""

import gc
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import Ratio, median_seconds, require_same
from benchmarks.peers import power_flow
from engines.base.fields import Floats
from engines.network.nodal import ENGINE
from engines.network.nodal.results import NodalResult
from engines.network.nodal.schema import NodalSystem
from formats.files import Upload
from formats.matpower import read_matpower

BESIDE_CHECKOUT = Path(__file__).resolve().parents[2] / "shared" / "data" / "pglib"
FOLDER = Path(os.environ.get("PGLIB_DIR", BESIDE_CHECKOUT))
FILES = {"case118": "pglib_opf_case118_ieee.m", "case1354": "pglib_opf_case1354_pegase.m"}


def _solve(request: dict[str, Any]) -> NodalResult:
    return ENGINE.solve(ENGINE.input_model.model_validate(request))


def _week() -> list[float]:
    """A daily swing with noise, so that no two hours are alike."""
    swing = 0.8 - 0.15 * np.cos(2 * np.pi * np.arange(168) / 24)
    return list(map(float, swing + np.random.default_rng(0).uniform(-0.05, 0.05, 168)))


def _compare(request: dict[str, Any], cost: float, prices: Floats) -> None:
    """`prices` has a row for each period."""
    ours = _solve(request)
    require_same("Cost", ours.total_cost, cost, 1e-6 * cost)
    gaps = np.array([bus.price for bus in ours.buses]).T - prices
    require_same("The widest gap between prices", np.abs(gaps).max(), 0, 1e-3)


def _ratio(
    work: str, request: dict[str, Any], peer: str, solve: Callable[[], None], target: float
) -> Ratio:
    # Or the collector would walk the peers' many imported objects on either side's time.
    gc.collect()
    gc.freeze()
    ours, theirs = median_seconds(lambda: _solve(request), solve)
    measured = f"{ours * 1e3:,.1f} ms beside {theirs * 1e3:,.0f} ms"
    return Ratio(f"nodal, {work}", peer, theirs / ours, target, measured)


def _beside_pypsa(work: str, system: Any, load_scale: list[float], target: float) -> Ratio:
    system = system | {"lines": [line | {"shift_degrees": 0} for line in system["lines"]]}
    request, model = {"system": system, "load_scale": load_scale}, NodalSystem(**system)
    network = power_flow.pypsa_network(model, load_scale)
    power_flow.solve_pypsa(network)
    _compare(request, network.objective, network.buses_t.marginal_price[model.bus_names].values)
    return _ratio(work, request, "PyPSA", lambda: power_flow.solve_pypsa(network), target)


def _beside_pandapower(work: str, system: Any) -> Ratio:
    request, net = {"system": system}, power_flow.pandapower_network(NodalSystem(**system))
    power_flow.solve_pandapower(net)
    _compare(request, net.res_cost, net.res_bus.lam_p.values[None])
    return _ratio(work, request, "pandapower", lambda: power_flow.solve_pandapower(net), 5)


def ratios() -> Iterator[Ratio]:
    if missing := [name for name in FILES.values() if not (FOLDER / name).is_file()]:
        print(f"nodal | skipped: {FOLDER} lacks {' and '.join(missing)}. Set PGLIB_DIR")
        return
    systems = {
        case: read_matpower(Upload((FOLDER / name).read_bytes())).value
        for case, name in FILES.items()
    }
    for case, system in systems.items():
        yield _beside_pypsa(f"{case}, one period", system, [1.0], 20)
        yield _beside_pandapower(f"{case}, one period", system)
    yield _beside_pypsa("case118, 168 periods", systems["case118"], _week(), 5)
