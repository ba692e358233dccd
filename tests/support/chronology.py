"""Small systems for adequacy through time, and their exact values."""

from itertools import product

import numpy as np

from engines.reliability.adequacy import ENGINE


def run(given, **changes):
    return ENGINE.solve(ENGINE.read_input({"chronological": True, "seed": 1} | given | changes))


def unit(name, mw, rate=0.0, repair_hours=4, **more):
    failing = {"forced_outage_rate": rate, "mean_repair_hours": repair_hours}
    return {"name": name, "capacity_mw": mw} | failing | more


def random_system(seed):
    """Every feature mixed. Figures are mostly round, so that stores tie and limits just bind."""
    random = np.random.default_rng(seed)
    periods, buses = int(random.choice([1, 7, 50, 110])), "DACBE"[: random.integers(1, 6)]

    def pick(*options):
        return options[random.integers(len(options))]

    def mw(low, high):
        series = 5 * random.integers(low, high, periods) * pick(1, 1, 1.037)
        return pick(float(series[0]), series.tolist())

    def failing():
        return {
            "forced_outage_rate": pick(0, 0.05, 0.05, 0.3, 0.3, 0.8, 1),
            "mean_repair_hours": pick(0.2, 3, 40),
        }

    def store(name):
        energy = pick(0, 10, 20, 20, 40, 200)
        return failing() | {
            "name": name,
            "bus": pick(*buses),
            "power_mw": pick(0, 5, 10, 10, 20),
            "energy_mwh": energy,
            "charge_mw": pick(None, None, 0, 3, 30),
            "initial_mwh": pick(None, 0, energy / 2),
            "charge_efficiency": pick(1, 0.8),
            "discharge_efficiency": pick(1, 1, 0.9),
        }

    links, lines = [], []
    pairs = [(bus, pick(*buses[:at])) for at, bus in enumerate(buses) if at]
    for at, (start, end) in enumerate(pairs + [(a, buses[0]) for a in buses[2:] if pick(0, 1)]):
        ends = {"name": f"K{at}", "from_bus": start, "to_bus": end}
        if pick(0, 1, 1):
            limits = {"capacity_mw": mw(-1, 6), "reverse_capacity_mw": pick(None, mw(0, 6))}
            links.append(ends | limits | failing())
        else:
            line = {"reactance": 0.1, "capacity_mw": pick(None, 5, 10), "circuits": pick(1, 3)}
            outages = {"availability": pick(1, 0.7), "mean_repair_hours": pick(None, 5)}
            lines.append(ends | line | outages)
    loads = [{"name": bus, "bus": bus, "demand_mw": mw(-2, 9)} for bus in buses]
    loads[0]["demand_mw"] = (5.0 * random.integers(-1, pick(4, 12), periods)).tolist()
    return {
        "chronological": True,
        "seed": seed,
        "period_hours": pick(0.5, 1, 1, 6),
        "units": [
            unit(f"G{at}", mw(0, 7), bus=pick(*buses), count=pick(0, 1, 1, 3)) | failing()
            for at in range(len(buses) * pick(1, 3) + 1)
        ],
        "loads": loads,
        "storage": [store(name) for name in ["b", "a 2", "C", "a"][: pick(0, 1, 3, 4, 4)]],
        "links": links,
        "lines": lines,
    }


def exact(given, absent=None, added_mw=0.0):
    """Of single units and at most one store on one bus, hourly within a day: a Markov chain.

    Its state is which units are out, the store's level, and whether load was just, or ever, lost.
    """
    units = [each for each in given["units"] if each["name"] != absent]
    stores = [each for each in given.get("storage", []) if each["name"] != absent]
    power, energy = (stores[0]["power_mw"], stores[0]["energy_mwh"]) if stores else (0, 0)
    outs = np.array(list(product((0, 1), repeat=len(units))))
    size, rate, repair = (
        np.array([each[field] for each in units])
        for field in ("capacity_mw", "forced_outage_rate", "mean_repair_hours")
    )
    pace, steady = np.minimum(1, 1 / (repair * (1 - rate))), np.where(outs, rate, 1 - rate)
    moves = (pace * steady + (1 - pace) * (outs[:, None] == outs)).prod(axis=2)
    states = {(energy, False, False): steady.prod(axis=1)}
    found = dict.fromkeys(("lole_hours", "eens_mwh", "loss_events", "lole_days"), 0.0)
    for period, demand in enumerate(given["demand_mw"]):
        later = {}
        for (level, was_lost, ever), chances in states.items():
            for at, margin in enumerate(((1 - outs) @ size + added_mw - demand).tolist()):
                change = min(max(margin, -power, -level), power, energy - level)
                lost = margin < change - 1e-9
                found["lole_hours"] += chances[at] * lost
                found["eens_mwh"] += chances[at] * lost * (change - margin)
                found["loss_events"] += chances[at] * (lost and not was_lost)
                found["lole_days"] += chances[at] * lost * (period == np.argmax(given["demand_mw"]))
                key = round(level + change, 9), lost, ever or lost
                later[key] = later.get(key, 0) + chances[at] * moves[at]
        states = later
    any_loss = sum(chances.sum() for key, chances in states.items() if key[2])
    return found | {
        "any_loss_probability": any_loss,
        "loss_days": any_loss,
        "mean_event_hours": found["lole_hours"] / (found["loss_events"] or 1),
    }


def credits_by_bisection(eens_mwh, name, peak_mw):
    """ELCC and EFC, from `eens_mwh(absent, added_mw)`."""

    def last(holds):
        low, high = 0, peak_mw
        for _ in range(14):
            middle = (low + high) / 2
            low, high = (middle, high) if holds(middle) else (low, middle)
        return (low + high) / 2

    with_it, without = eens_mwh(None, 0), eens_mwh(name, 0)
    return (
        last(lambda mw: eens_mwh(None, -mw) <= without * (1 + 1e-9)),
        last(lambda mw: eens_mwh(name, mw) > with_it * (1 + 1e-9)),
    )


def small_system(rate=0.1):
    return {
        "units": [unit("Coal", 50, rate, 6), unit("Gas", 40, rate, 3), unit("Oil", 20, rate, 0.5)],
        "demand_mw": [40, 55, 70, 85, 95, 80, 50, 45, 75, 60],
        "storage": [{"name": "Battery", "power_mw": 15, "energy_mwh": 30}],
    }
