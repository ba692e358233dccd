"""Random networks, and a dispatch by scipy that shares no code with the engines."""

import math

import numpy as np
from scipy.optimize import linprog


def random_lines(random, buses, shifters=False):
    """A mesh on buses "0", "1", …, which is sometimes in two islands."""
    split = buses - 2 if buses > 3 and random.random() < 0.3 else 0
    ends = [
        (int(random.integers(split * (b > split), b)), b) for b in range(1, buses) if b != split
    ]
    ends += [random.choice(split or buses, 2, replace=False) for _ in range(random.integers(4))]
    return [
        {
            "name": f"line {index}",
            "from_bus": str(start),
            "to_bus": str(end),
            "reactance": random.uniform(0.02, 0.3),
            "capacity_mw": random.uniform(20, 90) if random.random() < 0.85 else None,
            "circuits": int(random.integers(1, 4)),
            "tap_ratio": random.uniform(0.9, 1.1),
            "shift_degrees": random.uniform(-8, 8) if shifters and random.random() < 0.4 else 0,
        }
        for index, (start, end) in enumerate(ends)
    ]


def oracle_dispatch(lines, circuits, columns, load_mw):
    """Columns are (bus, MW, costs). Gives their MW, each priority's cost and the bus prices."""
    buses, count = len(load_mw), len(columns)
    balance, demand = np.zeros((buses, count + buses)), np.array(load_mw, float)
    for index, (bus, _, _) in enumerate(columns):
        balance[bus, index] = 1
    rows, limits = [np.zeros(count + buses)], [0]
    for line, running in zip(lines, circuits, strict=True):
        start, end = int(line["from_bus"]), int(line["to_bus"])
        gain = 100 * running / (line["reactance"] * line["tap_ratio"])
        flow, offset = np.zeros(count + buses), gain * math.radians(line["shift_degrees"])
        flow[[count + start, count + end]] = gain, -gain
        balance[[start, end]] += -flow, flow
        demand[[start, end]] += -offset, offset
        if line["capacity_mw"] is not None:
            rows += [flow, -flow]
            limits += [running * line["capacity_mw"] + sign * offset for sign in (1, -1)]
    bounds = [(0, mw) for _, mw, _ in columns] + [(None, None)] * buses
    optima, prices = [], None
    for costs in np.transpose([costs for _, _, costs in columns]):
        objective = np.append(costs, np.zeros(buses))
        found = linprog(objective, rows, limits, balance, demand, bounds)
        if prices is None and found.status == 2:
            return None
        assert found.success, found.message
        prices = found.eqlin.marginals if prices is None else prices
        optima.append(found.fun)
        rows, limits = [*rows, objective], [*limits, found.fun + 1e-9]
    return found.x[:count], optima, prices
