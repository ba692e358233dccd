"""A nodal system of linear costs as a PyPSA network and as a pandapower one, added in bulk."""

import logging
import math
from typing import Any

import numpy as np
import pandapower
import pandas as pd
import pypsa

from engines.network.nodal.schema import NodalSystem

# Any voltage will do: reactances are converted from per unit with it.
_KV = 100.0

for _library in ("pypsa", "linopy", "pandapower"):
    logging.getLogger(_library).setLevel(logging.ERROR)


def _frames(system: NodalSystem) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    lines, generators, loads = (
        pd.DataFrame([item.model_dump() for item in items]).set_index("name")
        for items in (system.lines, system.generators, system.loads)
    )
    lines["per_mva"] = lines.reactance * lines.tap_ratio / system.base_mva
    lines["ohms"] = lines.per_mva * _KV**2
    return lines, generators, loads


def pypsa_network(system: NodalSystem, load_scale: list[float]) -> Any:
    lines, generators, loads = _frames(system)
    network = pypsa.Network(snapshots=range(len(load_scale)))
    network.add("Bus", system.bus_names, v_nom=_KV)
    ends = {"bus0": lines.from_bus, "bus1": lines.to_bus}
    network.add("Line", lines.index, x=lines.ohms, s_nom=lines.capacity_mw, **ends)
    size_mw = generators[["min_mw", "max_mw"]].abs().max(axis=1).clip(lower=1)
    network.add(
        "Generator",
        generators.index,
        bus=generators.bus,
        p_nom=size_mw,
        p_min_pu=generators.min_mw / size_mw,
        p_max_pu=generators.max_mw / size_mw,
        marginal_cost=generators.cost,
    )
    demand_mw = pd.DataFrame(np.outer(load_scale, loads.demand_mw), network.snapshots, loads.index)
    network.add("Load", loads.index, bus=loads.bus, p_set=demand_mw)
    return network


def solve_pypsa(network: Any) -> None:
    network.optimize(
        solver_name="highs",
        io_api="direct",
        include_objective_constant=False,
        log_to_console=False,
        solver_options={"threads": 1, "output_flag": False},
    )


def pandapower_network(system: NodalSystem) -> Any:
    branches, generators, loads = _frames(system)
    shifts = branches.shift_degrees != 0
    lines, shifters = branches[~shifts], branches[shifts]
    net = pandapower.create_empty_network(sn_mva=system.base_mva)
    names = system.bus_names
    at = pd.Series(pandapower.create_buses(net, len(names), _KV), names)
    pandapower.create_lines_from_parameters(
        net,
        at[lines.from_bus].values,
        at[lines.to_bus].values,
        length_km=1.0,
        r_ohm_per_km=0.0,
        x_ohm_per_km=lines.ohms.values,
        c_nf_per_km=0.0,
        max_i_ka=lines.capacity_mw.values / (math.sqrt(3) * _KV),
        max_loading_percent=100.0,
    )
    if len(shifters):
        pandapower.create_transformers_from_parameters(
            net,
            at[shifters.from_bus].values,
            at[shifters.to_bus].values,
            sn_mva=shifters.capacity_mw.values,
            vn_hv_kv=_KV,
            vn_lv_kv=_KV,
            vk_percent=100 * (shifters.per_mva * shifters.capacity_mw).values,
            vkr_percent=0.0,
            pfe_kw=0.0,
            i0_percent=0.0,
            shift_degree=shifters.shift_degrees.values,
            max_loading_percent=100.0,
        )
    added = pandapower.create_gens(
        net,
        at[generators.bus].values,
        p_mw=generators.min_mw.values,
        min_p_mw=generators.min_mw.values,
        max_p_mw=generators.max_mw.values,
        controllable=True,
        slack=generators.index == generators.max_mw.idxmax(),
    )
    pandapower.create_poly_costs(net, added, "gen", generators.cost.values)
    pandapower.create_loads(net, at[loads.bus].values, loads.demand_mw.values, controllable=False)
    return net


def solve_pandapower(net: Any) -> None:
    pandapower.rundcopp(net, check_connectivity=False)
