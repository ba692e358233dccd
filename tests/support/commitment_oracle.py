"""A day-ahead market by brute force: every commitment is listed, and each gets a plain LP.

It reads the request's own JSON, and shares no code with the engine.
"""

import pickle
from dataclasses import dataclass
from itertools import pairwise, product

import highspy
import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, null_space

INF = np.inf


def at(value, period):
    return value[period] if isinstance(value, list) else value


class Program:
    """Free columns, and rows whose bounds can change."""

    def __init__(self, cost, rows):
        self.highs, rows = highspy.Highs(), sparse.csr_array(rows)
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("threads", 1)
        self.highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        free, self.index = np.full(len(cost), INF), np.arange(rows.shape[0], dtype=np.int32)
        self.highs.addCols(len(cost), cost, -free, free, 0, [], [], [])
        zeros = np.zeros(rows.shape[0])
        self.highs.addRows(len(zeros), zeros, zeros, rows.nnz, rows.indptr, rows.indices, rows.data)

    def least(self, bounds):
        if (bounds[:, 0] > bounds[:, 1] + 1e-9).any():
            return INF
        self.highs.changeRowsBounds(
            len(bounds), self.index, bounds[:, 0].copy(), bounds.max(axis=1)
        )
        for _ in range(2):
            self.highs.run()
            status = self.highs.getModelStatus().name
            if status in ("kOptimal", "kInfeasible"):
                return self.highs.getObjectiveValue() if status == "kOptimal" else INF
            self.highs.clearSolver()
        raise AssertionError(status)


@dataclass
class Party:
    """A generator or a store. Each plan is the bounds of its rows, and a cost that is sunk."""

    bus: int
    cost: np.ndarray
    rows: np.ndarray
    energy: np.ndarray
    reserve: np.ndarray
    plans: dict

    def is_twin_of(self, other):
        return pickle.dumps(self) == pickle.dumps(other)

    def greatest_profit(self, price, reserve_price, hours):
        pay = (price @ self.energy + reserve_price @ self.reserve) * hours
        program = Program(self.cost - pay, self.rows)
        return -min(program.least(bounds) + sunk for bounds, sunk in self.plans.values())

    def hull(self):
        """Balas: a scaled copy of each plan, with weights that add up to 1."""
        blocks, weight = [], np.append(0 * self.cost, 1)
        for bounds, _ in self.plans.values():
            sides = [
                way * np.column_stack([self.rows, -b])
                for way, b in zip((1, -1), bounds.T, strict=True)
            ]
            blocks.append(np.vstack([*(s[np.isfinite(s[:, -1])] for s in sides), weight]))
        rows = np.vstack([block_diag(*blocks), np.tile(weight, len(blocks))])
        bounds = np.array([(0, INF)] * (len(rows) - 1) + [(1, 1)])
        cost = np.hstack([np.append(self.cost, sunk) for _, sunk in self.plans.values()])
        sold = (
            np.tile(np.pad(m, ((0, 0), (0, 1))), len(blocks)) for m in (self.energy, self.reserve)
        )
        return Party(self.bus, cost, rows, *sold, {None: (bounds, 0)})


def _limits_mw(unit, period):
    least = at(unit.get("min_mw", 0), period)
    offered = sum(block["mw"] for block in unit["blocks"]) if "blocks" in unit else INF
    return least, min(at(unit["max_mw"], period), min(least, 0) + offered)


def _cost_lines(unit, period):
    """The hourly cost is the highest of these (cost at 0, slope)."""
    if "blocks" in unit:
        blocks = sorted((block["price"], block["mw"]) for block in unit["blocks"])
        price, mw = np.transpose(blocks)
        ends = min(_limits_mw(unit, period)[0], 0) + np.cumsum(mw)
        heights = np.cumsum(price * mw) - price * ends
        return list(zip(heights - heights.max(), price, strict=True))
    if slope := unit.get("cost_slope"):
        ends = np.linspace(np.min(unit.get("min_mw", 0)), np.max(unit["max_mw"]), 11)
        return [(-slope * a * b / 2, unit["cost"] + slope * (a + b) / 2) for a, b in pairwise(ends)]
    return [(0, unit["cost"])]


def initial_state(unit):
    """On or off, for how many hours, its output, and the minimum that went with that."""
    initial = unit.get("initial", {})
    on = initial.get("on", False) or not unit.get("committable")
    return on, initial.get("hours", INF), initial.get("output_mw"), _limits_mw(unit, 0)[0]


def state_after(unit, on, output_mw, periods, hours):
    was, lasted, *rest = initial_state(unit)
    for period in range(periods):
        was, lasted = bool(on[period]), lasted + hours if on[period] == was else hours
        rest = output_mw[period], _limits_mw(unit, period)[0]
    return was, lasted, *rest


def _sunk_cost(unit, state, periods, on, hours):
    """Of starts and of being on; None if this commitment breaks a rule."""
    was, lasted, cost = *state[:2], 0
    for period, now in zip(periods, on, strict=True):
        least, most = _limits_mw(unit, period)
        must = unit.get("must_run") or not unit.get("committable")
        if now if most < least else (must and not now):
            return None
        if now != was:
            if lasted < unit.get("min_up_hours" if was else "min_down_hours", 0):
                return None
            entries = unit.get("start_costs", [{"hours_off": 0, "cost": unit.get("start_cost", 0)}])
            cost += (
                now * [entries[0], *(e for e in entries if e["hours_off"] <= lasted)][-1]["cost"]
            )
            was, lasted = now, 0
        lasted, cost = lasted + hours, cost + now * unit.get("fixed_cost", 0) * hours
    return cost


def _unit_rows(unit, state, periods, on, hours):
    """The columns are each period's output, reserve and running cost."""
    p, r, z = np.split(np.eye(3 * len(periods)), 3)
    rise, fall = (unit.get(f"ramp_{way}_mw_per_hour", INF) * hours for way in ("up", "down"))
    start_up, shut_down = unit.get("start_up_mw", INF), unit.get("shut_down_mw", INF)
    was_on, _, before_mw, least_before = state
    too_high = before_mw is not None and before_mw > min(shut_down, least_before + fall) + 1e-7
    yield 0 * p[0], float(was_on and not on[0] and too_high), 0
    for t, period in enumerate(periods):
        least, most = _limits_mw(unit, period) if on[t] else (0, 0)
        was, stops = on[t - 1] if t else was_on, on[t] and t + 1 < len(on) and not on[t + 1]
        yield p[t], least, least + fall if stops else INF
        yield r[t], 0, 0 if unit.get("renewable") else INF
        yield p[t] + r[t], -INF, most
        yield p[t] + r[t], -INF, min(start_up, least + rise) if on[t] and not was else INF
        yield p[t] + r[t], -INF, shut_down if stops else INF
        if t or before_mw is not None:
            change, known = (p[t] - p[t - 1], 0) if t else (p[t], before_mw)
            yield change + r[t], -INF, known + rise if on[t] and was else INF
            yield change, known - fall if on[t] and was else -INF, INF
        for height, slope in _cost_lines(unit, period):
            yield z[t] - slope * p[t], height * on[t], INF


def generator_party(unit, state, periods, hours):
    plans, count = {}, len(periods)
    for on in product((0, 1), repeat=count):
        if (sunk := _sunk_cost(unit, state, periods, on, hours)) is not None:
            bounds = np.array([b for _, *b in _unit_rows(unit, state, periods, on, hours)], float)
            if (bounds[:, 0] <= bounds[:, 1]).all():
                plans[on] = bounds, sunk
    rows = np.array([row for row, *_ in _unit_rows(unit, state, periods, on, hours)])
    p, r, z = np.split(np.eye(3 * count), 3)
    return Party(int(unit["bus"]), z.sum(axis=0) * hours, rows, p, r, plans)


def store_party(store, level_mwh, count, hours):
    """A plan is the periods of discharge. The plan None lets it share a period between the two."""
    charge, discharge = np.split(np.eye(2 * count), 2)
    most_in, most_out = store.get("charge_mw", store["power_mw"]), store["power_mw"]
    gain = charge * store["charge_efficiency"] - discharge / store["discharge_efficiency"]
    shared = charge / most_in + discharge / most_out
    rows = np.vstack([charge, discharge, np.cumsum(gain, axis=0) * hours, shared])
    least = [0] * (count - 1) + [store.get("final_mwh", store["initial_mwh"])]
    rest = [(mwh - level_mwh, store["energy_mwh"] - level_mwh) for mwh in least] + [(0, 1)] * count
    plans = {None: (np.array([(0, INF)] * 2 * count + rest), 0)}
    for out in product((0, 1), repeat=count):
        ways = [(0, most_in * (1 - o)) for o in out] + [(0, most_out * o) for o in out]
        plans[out] = np.array(ways + rest, float), 0
    return Party(
        int(store["bus"]), np.zeros(2 * count), rows, discharge - charge, 0 * charge, plans
    )


def _export_rows(given):
    """Rows on what the buses send into the lines: each island's balance, and every limit."""
    lines, count = given["system"]["lines"], len(given["system"]["buses"])
    buses = np.eye(count)
    ends = np.reshape(
        [buses[int(n["from_bus"])] - buses[int(n["to_bus"])] for n in lines], (-1, count)
    )
    intact, reactance = (np.array([n[f] for n in lines]) for f in ("circuits", "reactance"))
    yield from ((row, 0, 0) for row in null_space(ends.T @ ends).T)
    losses = np.eye(len(lines)) if given.get("security") == "n-1" else ()
    for circuits in [intact, *(intact - loss for loss in losses)]:
        laplacian = (ends.T * circuits / reactance) @ ends
        if np.linalg.matrix_rank(laplacian) < np.linalg.matrix_rank(ends.T @ ends):
            continue
        angles = np.linalg.pinv(laplacian, 1e-9)
        for line, end, left in zip(lines, ends, circuits, strict=True):
            after_loss = line.get("emergency_mw") if circuits is not intact else None
            if left:
                limit = after_loss or line["capacity_mw"]
                yield end @ angles / line["reactance"], -limit, limit


class Clearing:
    """These parties on the network. With `prices`, balances and reserve are priced, not held."""

    def __init__(self, given, periods, parties, nudge_mw=0, prices=None):
        system, hours, count = given["system"], given["period_hours"], len(periods)
        buses, links, each = np.eye(len(system["buses"])), system["links"], np.eye(count)
        load, shed = np.zeros((2, len(buses), count))
        for item in system["loads"]:
            mw = np.array([at(item["demand_mw"], t) for t in periods]) + nudge_mw
            load[int(item["bus"])], shed[int(item["bus"])] = mw, np.maximum(mw, 0)
        required = np.array([at(system["reserve_mw"], t) for t in periods], float)
        required[required > 0] += nudge_mw
        exports = list(_export_rows(given))
        # After the parties' columns come shedding, links, shortfall and exports.
        carried = [buses[int(k["to_bus"])] - buses[int(k["from_bus"])] for k in links]
        at_bus = np.vstack([buses, *carried, 0 * buses[0], -buses]).T
        plain = len(buses) + len(links) + 1
        own = np.kron(block_diag(np.eye(plain), [row for row, *_ in exports]), each)
        bounds = [(0, mw) for mw in shed.ravel()]
        bounds += [
            (-k["reverse_capacity_mw"], at(k["capacity_mw"], t)) for k in links for t in periods
        ]
        bounds += [(0, INF)] * count + [b for _, *b in exports for _ in periods]
        short = np.eye(at_bus.shape[1])[plain - 1]
        penalty = short * given.get("reserve_shortfall_price", given["voll"] / 2)
        penalty[: len(buses)] = given["voll"]
        cost = np.hstack([*(party.cost for party in parties), np.repeat(penalty * hours, count)])
        energy = [*(np.kron(buses[:, [p.bus]], p.energy) for p in parties), np.kron(at_bus, each)]
        shared = np.block([energy, [*(p.reserve for p in parties), np.kron(short, each)]])
        needs = np.append(load, required)
        held, self.paid = np.column_stack([needs, np.append(load, required + INF)]), 0
        if prices is not None:
            held[~np.isnan(prices)], pay = (-INF, INF), np.nan_to_num(prices) * hours
            cost, self.paid = cost - pay @ shared, pay @ needs
            # Rounding in the prices must not make a free column worth an infinite amount.
            cost[np.abs(cost) < 1e-9] = 0
        self.parties, self.bounds = parties, np.vstack([bounds, held])
        self.program = Program(
            cost, np.vstack([block_diag(*(p.rows for p in parties), own), shared])
        )

    def cost(self, choice):
        plans = [party.plans[key] for party, key in zip(self.parties, choice, strict=True)]
        least = self.program.least(np.vstack([*(bounds for bounds, _ in plans), self.bounds]))
        return least + sum(sunk for _, sunk in plans) + self.paid

    def least_cost(self, generators):
        """The first so many parties are generators, and the rest are stores."""
        units, stores = self.parties[:generators], self.parties[generators:]
        best, either = INF, (None,) * len(stores)
        # Twins that swap their plans cost the same, so one order of them is enough.
        twins = [a for a in range(generators - 1) if units[a].is_twin_of(units[a + 1])]
        listed = product(*(unit.plans for unit in units))
        floors = sorted(
            (self.cost(on + either), on) for on in listed if all(on[a] <= on[a + 1] for a in twins)
        )
        for floor, on in floors:
            if floor >= best - 1e-9:
                break
            ways = product(*([key for key in store.plans if key] for store in stores))
            best = min(best, *(self.cost(on + way) for way in ways))
        return best
