"""Random networks, and answers by scipy that share no arithmetic with the engines."""

import math
from decimal import Decimal, localcontext

import numpy as np
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components

from engines.network.grid import Grid
from engines.network.lines import Line
from engines.network.scenarios import Batch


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


def shorten(random, lines, tiny=False):
    """Make half the lines ties, or very short. Their shifts cancel round every loop."""
    shifted = any(line["shift_degrees"] for line in lines)
    degrees = {str(bus): random.integers(-8, 9) / 8 * shifted for bus in range(100)}
    for line in lines:
        if random.random() < 0.5:
            short = tiny and random.random() < 0.8
            line["reactance"] = 10 ** random.uniform(-18, -5) if short else 0
            line["shift_degrees"] = degrees[line["from_bus"]] - degrees[line["to_bus"]]
    return lines


def precise_factors(lines, circuits, buses):
    """Flow is factors @ injections + offsets. Also gives each bus's island.

    It is the textbook power flow in 200 digits, where a tie can be a reactance of 1e-60.
    """
    ends = np.zeros((len(lines), buses), int)
    for row, line in zip(ends, lines, strict=True):
        row[[int(line["from_bus"]), int(line["to_bus"])]] = 1, -1
    island = connected_components(abs(ends.T * circuits) @ abs(ends))[1]
    others = np.setdiff1d(np.arange(buses), np.unique(island, return_index=True)[1])
    with localcontext(prec=200):
        reactance = [Decimal((line["reactance"] or 1e-60) * line["tap_ratio"]) for line in lines]
        gain = 100 * np.array(circuits).astype(object) / reactance
        shift = [Decimal(line["shift_degrees"]) * Decimal(math.pi) / 180 for line in lines]
        reduced = ends[:, others].astype(object)
        rows = np.hstack([reduced.T * gain @ reduced, np.eye(buses, dtype=object)[others]])
        for at in range(len(others)):
            pivot = rows[at] / rows[at, at]
            rows -= np.outer(rows[:, at], pivot)
            rows[at] = pivot
        factors = gain[:, None] * reduced @ rows[:, len(others) :]
        offsets = factors @ (ends.T.astype(object) @ (gain * shift)) - gain * shift
    return factors.astype(float).round(15), offsets.astype(float), island


def least_first_cost(lines, batch, scenario):
    """By `precise_factors`; None if there is no dispatch."""
    circuits, load_mw = batch.circuits[scenario], batch.load_mw[scenario]
    factors, offsets, island = precise_factors(lines, circuits, len(load_mw))
    limit_mw = circuits * [line["capacity_mw"] or 1e6 for line in lines]
    rows, rest_mw = factors[:, batch.column_bus], offsets - factors @ load_mw
    members = np.eye(island.max() + 1)[:, island]
    found = linprog(
        batch.costs[0, scenario],
        np.vstack([rows, -rows]),
        np.hstack([limit_mw - rest_mw, limit_mw + rest_mw]),
        members[:, batch.column_bus],
        members @ load_mw,
        [(0, mw) for mw in batch.size_mw[scenario]],
    )
    return found.fun if found.success else None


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


def grid_of(lines, buses):
    return Grid.of([Line(**line) for line in lines], [str(bus) for bus in range(buses)])


def random_scenarios(random, grid, count):
    """Costs are small whole numbers, so that each priority leaves ties for the next."""
    buses = len(grid.buses)
    load = random.uniform(0, 80, (count, buses)) * (random.random(buses) < 0.7)
    costs = random.integers(-2, 4, (3, count, 6 + buses)).astype(float)
    costs[0, :, 6:] += 5
    return Batch(
        np.append(random.integers(buses, size=6), np.arange(buses)),
        np.hstack([random.uniform(0, 120, (count, 6)), load]),
        costs,
        load,
        random.binomial(grid.circuits, 0.85, (count, len(grid.circuits))),
    )
