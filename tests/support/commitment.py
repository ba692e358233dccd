"""Tiny day-ahead markets with every rule mixed, and how a result is held against brute force."""

import math
import random

import numpy as np
import pytest

from engines.base.errors import InfeasibleError
from engines.network.unit_commitment import ENGINE
from tests.support.cases import solve
from tests.support.commitment_oracle import (
    Clearing,
    generator_party,
    initial_state,
    state_after,
    store_party,
)

RAMPS = ("ramp_up_mw_per_hour", "ramp_down_mw_per_hour")


def _generator(rng, periods, committable, simple):
    def varying(*choices):
        return rng.choices(choices, k=periods) if rng.random() < 0.3 else rng.choice(choices[1:])

    unit = {"min_mw": varying(0, 0, 10, 20, 30), "max_mw": varying(5, 30, 40, 60, 60, 80)}
    if not committable:
        unit = {"min_mw": varying(5, 0, 0, 0, -20), "max_mw": varying(5, 30, 60)}
    if rng.random() < 0.3:
        unit["blocks"] = [{"mw": rng.choice([10, 25]), "price": rng.randint(-5, 60)} for _ in "abc"]
    else:
        unit |= {"cost": rng.randint(-15, 60), "cost_slope": rng.choice([0, 0, 0, 0.4])}
    on = not committable or rng.random() < 0.5
    initial = {"on": on, "hours": rng.choice([0, 0.5, 1, 1.25, 2, 9])}
    if on and rng.random() < 0.6:
        initial["output_mw"] = rng.choice([10, 20, 30, 45] if committable else [0, 10, 20])
    options = {
        "fixed_cost": rng.choice([-20, 50, 200]),
        "initial": initial,
        **({} if simple else {ramp: rng.choice([0, 10, 15, 20, 30, 50]) for ramp in RAMPS}),
    }
    if committable:
        hours = sorted(rng.sample([0, 0.5, 1, 1.5, 2, 3, 4], 3))
        costs = sorted(rng.choices([0, 30, 100, 400], k=3))
        starts = [{"hours_off": off, "cost": cost} for off, cost in zip(hours, costs, strict=True)]
        options |= {"start_cost": costs[1]} if simple else {"start_costs": starts}
        options |= {f"min_{way}_hours": rng.choice([1, 1.5, 2, 3]) for way in ("up", "down")}
        options |= {f: rng.choice([10, 20, 30, 35, 50]) for f in ("start_up_mw", "shut_down_mw")}
    unit |= {field: value for field, value in options.items() if rng.random() < 0.55}
    unit["renewable"] = rng.random() < (0.05 if committable else 0.4)
    return unit | {"committable": committable, "must_run": committable and rng.random() < 0.06}


def random_day(seed, committable=True):
    rng = random.Random(seed)
    sizes, periods = rng.choice(
        [([1], 6), ([1, 1], 4), ([2], 4), ([2], 5), ([3], 3), ([2, 1], 3), ([1, 1, 1], 3), ([3], 4)]
    )
    buses, simple = [str(bus) for bus in range(rng.choice([1, 1, 2, 3]))], rng.random() < 0.35
    generators = []
    for size, commits in [
        *((size, committable) for size in sizes),
        *[(1, False)] * rng.randint(0, 2),
    ]:
        unit = _generator(rng, periods, commits, simple or not committable)
        generators += [unit | {"bus": rng.choice(buses)}] * size
        # Twins that differ only in their past must not be taken for each other.
        if size > 1 and rng.random() < 0.3:
            other = _generator(rng, periods, commits, simple).get("initial", {"on": True})
            generators[-1] = generators[-1] | {"initial": other}
    pairs = [{"from_bus": a, "to_bus": b} for a in buses for b in buses if a < b]
    lines = [
        ends
        | {"reactance": rng.choice([0.1, 0.2]), "circuits": rng.choice([1, 1, 2])}
        | {"capacity_mw": rng.choice([10, 20, 50]), "emergency_mw": rng.choice([None, 55])}
        for ends in pairs
        if rng.random() < 0.75
    ]
    links = [
        ends | {"capacity_mw": rng.choices([0, 10, 30], k=periods), "reverse_capacity_mw": 15}
        for ends in pairs
        if rng.random() < 0.25
    ]
    store = {"bus": rng.choice(buses), "power_mw": rng.choice([10, 30]), "energy_mwh": 30}
    store |= {f"{way}_efficiency": rng.choice([1, 0.8, 0.5]) for way in ("charge", "discharge")}
    store |= {"initial_mwh": rng.choice([0, 10, 30])}
    store |= rng.choice([{}, {"final_mwh": rng.choice([0, 20])}, {"charge_mw": 20}])
    levels = [0, 10, 20, 30, 45, 60, 70, 90, 130, 33.3, rng.choice([-5, 40, 50, 50])]
    loaded = rng.sample(buses, rng.randint(1, len(buses)))
    loads = [{"bus": bus, "demand_mw": rng.choices(levels, k=periods)} for bus in loaded]
    storage = [store] * (committable and rng.random() < 0.35)
    lists = {
        "generators": generators,
        "loads": loads,
        "lines": lines,
        "links": links,
        "storage": storage,
    }
    system = {
        kind: [item | {"name": f"{kind}{place}"} for place, item in enumerate(items)]
        for kind, items in lists.items()
    }
    reserve_mw = rng.choice([0, 15, rng.choices([0, 10, 40], k=periods)]) if committable else 0
    given = {
        "system": system | {"buses": buses, "reserve_mw": reserve_mw},
        "period_hours": rng.choice([1, 1, 0.5]),
        "voll": rng.choice([100, 1000]),
        "security": rng.choice(["none", "n-1"]),
    }
    if committable:
        given |= {"gap": 0, "pricing": "relaxed" if rng.random() < 0.2 + 0.5 * simple else "fixed"}
        if rng.random() < 0.3:
            given["horizon"] = {
                "step_hours": rng.choice([1, 2]),
                "look_ahead_hours": rng.choice([0, 1]),
            }
    return given


def slow_day(seed):
    """Runs long enough for a unit, or twins, to climb from a start and descend to a stop."""
    rng = random.Random(seed)
    size, periods = rng.choice([(1, 8), (1, 9), (2, 6)])
    unit = _generator(rng, periods, True, False) | {ramp: rng.uniform(5, 30) for ramp in RAMPS}
    unit |= {"min_up_hours": rng.randint(1, 6), "max_mw": 70, "must_run": False}
    peaker = {"max_mw": rng.choice([40, 200]), "cost": 90}
    demand_mw = [rng.uniform(0, 90 * size) * (rng.random() < 0.85) + 1 for _ in range(periods)]
    system = {
        "generators": [
            g | {"name": str(n), "bus": "0"} for n, g in enumerate([unit] * size + [peaker])
        ],
        "loads": [{"name": "Town", "bus": "0", "demand_mw": demand_mw}],
        "reserve_mw": rng.choice([0, 25, 60]),
        "buses": ["0"],
        **{kind: [] for kind in ("lines", "links", "storage")},
    }
    return {"system": system, "period_hours": 1, "voll": 500, "gap": 0, "pricing": "fixed"}


def _windows(given):
    periods = len(given["system"]["loads"][0]["demand_mw"])
    horizon = given.get("horizon", {"step_hours": periods, "look_ahead_hours": 0})
    step, ahead = (math.ceil(hours / given["period_hours"]) for hours in horizon.values())
    for first in range(0, periods, step):
        yield range(periods)[first : first + step + ahead], range(periods)[first : first + step]


def _parties(given, periods, result=None):
    """As the result's own earlier periods left them, since another optimum would leave others."""
    system, hours, first, parties = given["system"], given["period_hours"], periods.start, []
    for place, unit in enumerate(system["generators"]):
        state = initial_state(unit)
        if first:
            its = result.generators[place]
            state = state_after(unit, its.on, its.dispatch_mw, first, hours)
        parties.append(generator_party(unit, state, periods, hours))
    for place, store in enumerate(system["storage"]):
        level_mwh = result.storage[place].stored_mwh[first - 1] if first else store["initial_mwh"]
        parties.append(store_party(store, level_mwh, len(periods), hours))
    return parties


def assert_as_brute_force(given):
    """Returns the result, or None if the market is infeasible."""
    generators, windows = len(given["system"]["generators"]), list(_windows(given))
    try:
        result = solve(ENGINE, given)
    except InfeasibleError as error:
        first = windows[0][0]
        least = Clearing(given, first, _parties(given, first)).least_cost(generators)
        assert (least < np.inf) == ("earlier window" in str(error)), error  # noqa: PT017
        return None
    lost = np.zeros(generators)
    for stated, (periods, kept) in zip(result.windows, windows, strict=True):
        parties = _parties(given, periods, result)
        least = Clearing(given, periods, parties).least_cost(generators)
        room = 1e-6 * max(1, abs(least))
        assert stated.lower_bound - room <= least <= stated.objective + room
        if "max_nodes" not in given:
            assert stated.gap <= given["gap"] + 1e-6
        price = np.array([bus.price for bus in result.buses], float)[:, kept]
        reserve_price = np.array(result.reserve_price)[kept]
        if periods == kept:
            _assert_prices(given, periods, parties, result, np.append(price, reserve_price))
        lost += [
            party.greatest_profit(
                np.nan_to_num(price[party.bus]), reserve_price, given["period_hours"]
            )
            for party in _parties(given, kept, result)[:generators]
        ]
    for generator, greatest in zip(result.generators, lost, strict=True):
        expected = pytest.approx(greatest - generator.profit, abs=1e-4)
        assert generator.lost_opportunity_cost == expected, generator.name
    return result


def _assert_prices(given, periods, parties, result, prices):
    """Prices are duals exactly if pricing the balances costs as much as holding them."""
    units = given["system"]["generators"]
    either = (None,) * len(result.storage)
    if given["pricing"] == "relaxed":
        if any(field in unit for unit in units for field in (*RAMPS, "start_costs")):
            return
        parties = [party.hull() for party in parties[: len(units)]] + parties[len(units) :]
        choice = (None,) * len(parties)
    else:
        on = tuple(tuple(g.on[t] for t in periods) for g in result.generators)
        ways = tuple(tuple(int(s.discharge_mw[t] > 1e-7) for t in periods) for s in result.storage)
        clearing = Clearing(given, periods, parties)
        burns = clearing.cost(on + either) < clearing.cost(on + ways) - 1e-6
        choice = on + (ways if burns else either)
    for nudge_mw in (-1e-4, 1e-4, 0):
        if (held := Clearing(given, periods, parties, nudge_mw).cost(choice)) < np.inf:
            break
    priced = Clearing(given, periods, parties, nudge_mw, prices).cost(choice)
    assert priced == pytest.approx(held, abs=2e-6, rel=0), f"prices, nudged by {nudge_mw}"
