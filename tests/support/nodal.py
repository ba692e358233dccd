"""Nodal markets for tests, and a dense reference that shares no code with the engine."""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components

from engines.network.nodal import ENGINE
from tests.support.cases import solve
from tests.support.networks import precise_factors, random_lines


def line(start, end, capacity_mw=None, **more):
    ends = {"name": f"{start}-{end}", "from_bus": start, "to_bus": end}
    return {**ends, "reactance": 0.1, "capacity_mw": capacity_mw, **more}


def generator(name, bus, max_mw, cost=None, **more):
    return {"name": name, "bus": bus, "max_mw": max_mw, "cost": cost, **more}


def market(lines, generators, demand_mw, buses=None, **more):
    loads = [{"name": bus, "bus": bus, "demand_mw": mw} for bus, mw in demand_mw.items()]
    system = {"buses": buses, "lines": lines, "generators": generators, "loads": loads}
    return {"system": system, **more}


def clear(*parts, **more):
    return solve(ENGINE, market(*parts, **more))


def by_name(items, field):
    return {item.name: getattr(item, field) for item in items}


def codes(result):
    return {warning.code for warning in result.warnings}


def random_market(seed, quadratic=False, shifters=False, round_figures=False, periods=1, **more):
    """Round figures give ties, and dispatches on the very edge of a limit."""
    random = np.random.default_rng(seed)
    count = int(random.integers(3, 9))

    def figure(low, high, size=None):
        drawn = random.uniform(low, high, size)
        return (np.round(drawn, -1) if round_figures else np.asarray(drawn)).tolist()

    lines = random_lines(random, count, shifters)
    for item in lines if round_figures else ():
        item.update(reactance=0.1, tap_ratio=1, capacity_mw=figure(0, 60))
    generators = []
    for index in range(count + 1):
        item = generator(f"G{index}", str(random.integers(count)), figure(10, 150), figure(-5, 45))
        if random.random() < 0.25:
            item["min_mw"] = figure(-30, 8)
        if random.random() < 0.3:
            blocks = [{"mw": figure(10, 60), "price": figure(5, 45)} for _ in range(3)]
            item.update(cost=None, blocks=blocks)
        elif quadratic and random.random() < 0.6:
            item["cost_slope"] = figure(6, 50) / 100
        generators.append(item)
    demand_mw = {str(bus): figure(-8, 70, periods) for bus in range(count)}
    return market(lines, generators, demand_mw, list(demand_mw), **more)


def networks(given):
    """For the intact network, then each loss that splits nothing: factors, offsets, limits."""
    lines, count = given["system"]["lines"], len(given["system"]["buses"])
    ends = np.zeros((len(lines), count))
    for row, item in zip(ends, lines, strict=True):
        row[[int(item["from_bus"]), int(item["to_bus"])]] = 1, -1
    intact = np.array([item["circuits"] for item in lines])
    losses = np.eye(len(lines), dtype=int) if given.get("security") == "n-1" else []
    capacity = np.array([1e6 if i["capacity_mw"] is None else i["capacity_mw"] for i in lines])
    for circuits in [intact, *(intact - loss for loss in losses)]:
        parts = [connected_components(abs(ends.T * c) @ abs(ends))[0] for c in (intact, circuits)]
        if parts[0] == parts[1]:
            factors, offsets, _ = precise_factors(lines, circuits, count)
            yield ends, factors, offsets, capacity * circuits


def least_cost(given):
    """Of the first period of a linear market, shedding included; None if it is infeasible."""
    system = given["system"]
    load_mw = np.array([load["demand_mw"][0] for load in system["loads"]])
    columns = [(bus, 10_000, 0, max(mw, 0)) for bus, mw in enumerate(load_mw)]
    for item in system["generators"]:
        least = item.get("min_mw", 0)
        blocks = item.get("blocks") or [{"mw": 1e6, "price": item["cost"]}]
        edge = min(least, 0)
        for block in sorted(blocks, key=lambda block: block["price"]):
            low, high, rest = np.clip([least, item["max_mw"], 0], edge, edge + block["mw"])
            columns.append((int(item["bus"]), block["price"], low - rest, high - rest))
            edge += block["mw"]
    at_bus = np.eye(len(load_mw))[:, [column[0] for column in columns]]
    rows, limits = [], []
    for _, factors, offsets, limit_mw in (states := list(networks(given))):
        for sign in (1, -1):
            rows.append(sign * factors @ at_bus)
            limits.append(limit_mw - sign * (offsets - factors @ load_mw))
    _, island = connected_components(abs(states[0][0].T) @ abs(states[0][0]))
    members = np.eye(island.max() + 1)[:, island]
    found = linprog(
        [column[1] for column in columns],
        np.vstack(rows),
        np.hstack(limits),
        members @ at_bus,
        members @ load_mw,
        [column[2:] for column in columns],
    )
    return found.fun if found.success else None
