"""Random markets of islands and links, and their least cost by a program in angles."""

import copy
import random

import numpy as np
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components

from tests.support.nodal import by_name, random_market


def linked_market(seed, round_figures=False, periods=1, **more):
    """One to three meshes with links and emergency ratings; under `n-1`, often listed losses."""
    draw = np.random.default_rng([seed, 1])
    system = {"buses": [], "lines": [], "generators": [], "loads": [], "links": []}

    def figure(low, high):
        drawn = draw.uniform(low, high)
        return round(drawn, -1) if round_figures else drawn

    for area in "ABC"[: draw.integers(1, 4)]:
        given = random_market(
            draw.integers(1e9), round_figures=round_figures, periods=periods, **more
        )
        system["buses"] += [area + bus for bus in given["system"]["buses"]]
        for kind in ("lines", "generators", "loads"):
            for item in given["system"][kind]:
                own = {key: f"{area}{item[key]}" for key in item if key == "name" or "bus" in key}
                system[kind].append(item | own)
    for item in system["lines"]:
        if draw.random() < 0.5:
            item["emergency_mw"] = figure(10, 90)
    for number in range(draw.integers(1, 5)):
        start, end = map(str, draw.choice(system["buses"], 2, replace=False))
        most = figure(0, 60)
        reverse = max(figure(-6, 40), -most) if draw.random() < 0.6 else most
        ends = {"name": f"DC{number}", "from_bus": start, "to_bus": end}
        system["links"].append(ends | {"capacity_mw": most, "reverse_capacity_mw": reverse})
    given["system"] = system
    if given.get("security") == "n-1" and draw.random() < 0.7:
        given["contingencies"] = [i["name"] for i in system["lines"] if draw.random() < 0.3]
    return given


def _states(given, ends):
    """The circuits in service and their ratings: intact, then after each loss that counts."""
    lines = given["system"]["lines"]
    intact = np.array([item["circuits"] for item in lines])
    normal = [1e6 if item["capacity_mw"] is None else item["capacity_mw"] for item in lines]
    yield intact, np.array(normal)
    emergency = np.array(
        [item.get("emergency_mw", mw) for item, mw in zip(lines, normal, strict=True)]
    )
    for item, loss in zip(lines, np.eye(len(lines), dtype=int), strict=True):
        listed = item["name"] in given.get("contingencies", [item["name"]])
        if given.get("security") == "n-1" and listed:
            before, after = (abs(ends.T * c) @ abs(ends) for c in (intact, intact - loss))
            if connected_components(before)[0] == connected_components(after)[0]:
                yield intact - loss, emergency


def least_linked_cost(given):
    """Of the first period of a linear market, shedding included; None if it is infeasible."""
    system = given["system"]
    unit = dict(zip(system["buses"], np.eye(len(system["buses"])), strict=True))
    load_mw = sum(unit[load["bus"]] * load["demand_mw"][0] for load in system["loads"])
    columns = [(unit[i["bus"]], 10_000, 0, max(i["demand_mw"][0], 0)) for i in system["loads"]]
    for item in system["generators"]:
        least = item.get("min_mw", 0)
        edge = min(least, 0)
        blocks = item.get("blocks") or [{"mw": 1e6, "price": item["cost"]}]
        for block in sorted(blocks, key=lambda block: block["price"]):
            low, high, rest = np.clip([least, item["max_mw"], 0], edge, edge + block["mw"])
            columns.append((unit[item["bus"]], block["price"], low - rest, high - rest))
            edge += block["mw"]
    for item in system["links"]:
        brings = unit[item["to_bus"]] - unit[item["from_bus"]]
        columns.append((brings, 0, -item["reverse_capacity_mw"], item["capacity_mw"]))
    injects, lines = np.array([column[0] for column in columns]).T, system["lines"]
    ends = np.array([unit[item["from_bus"]] - unit[item["to_bus"]] for item in lines])
    stiffness = np.array([100 / item["reactance"] / item.get("tap_ratio", 1) for item in lines])
    shift_mw = stiffness * np.radians([item.get("shift_degrees", 0) for item in lines])
    states, equal, targets, under, ceilings = list(_states(given, ends)), [], [], [], []
    for own, (circuits, rating_mw) in zip(np.eye(len(states)), states, strict=True):
        # Each state has angles of its own, which give the flow on one circuit of each line.
        flows, live = np.kron(own, stiffness[:, None] * ends), circuits > 0
        equal.append(np.hstack([injects, -(ends.T * circuits) @ flows]))
        targets.append(load_mw - (ends.T * circuits) @ shift_mw)
        for sign in (1, -1):
            under.append(np.pad(sign * flows[live], ((0, 0), (len(columns), 0))))
            ceilings.append((rating_mw + sign * shift_mw)[live])
    angles = len(states) * len(unit)
    found = linprog(
        [column[1] for column in columns] + [0] * angles,
        np.vstack(under),
        np.hstack(ceilings),
        np.vstack(equal),
        np.hstack(targets),
        [column[2:] for column in columns] + [(None, None)] * angles,
    )
    return found.fun if found.success else None


def assert_same(one, other):
    for kind, fields in {
        "buses": ("price", "energy_price", "unserved_mw"),
        "lines": ("flow_mw", "shadow_price", "congestion_rent"),
        "links": ("flow_mw",),
        "generators": ("dispatch_mw",),
    }.items():
        for field in fields:
            expected = by_name(getattr(other, kind), field)
            found = by_name(getattr(one, kind), field)
            pair = np.array([[*found.values()], [expected[name] for name in found]], float)
            np.testing.assert_allclose(*pair, rtol=1e-6, atol=1e-5, err_msg=f"{kind} {field}")


def shuffled(given, seed):
    given = copy.deepcopy(given)
    for items in given["system"].values():
        random.Random(seed).shuffle(items)
    return given
