"""Small systems, and a caller's view of an engine that takes one."""

import numpy as np
import pytest

from engines.base.pointers import InvalidInputError
from engines.catalog import ENGINES
from workers.forms import RunForm
from workers.requests import resolve
from workers.settings import WorkerSettings


def corridor(**lists):
    """Cheap power at A, dear power and a 150 MW town at B, and 100 MW of line between them."""
    return {
        "lines": [
            {"name": "AB", "from_bus": "A", "to_bus": "B", "reactance": 0.1, "capacity_mw": 100}
        ],
        "generators": [
            {"name": "Far", "bus": "A", "max_mw": 200, "cost": 10},
            {"name": "Near", "bus": "B", "max_mw": 200, "cost": 50},
        ],
        "loads": [{"name": "Town", "bus": "B", "demand_mw": 150}],
    } | lists


def edited(system, kind, index, **fields):
    """A field given as None is left out."""
    items = list(system[kind])
    items[index] = {k: v for k, v in (items[index] | fields).items() if v is not None}
    return system | {kind: items}


def accepted(engine, given):
    return resolve(RunForm({"engine": engine, "input": given}).gathered(), WorkerSettings()).given


def solved(engine, given):
    """By way of the stored input, as a worker would."""
    stored = accepted(engine, given).model_dump_json()
    return ENGINES[engine].solve(ENGINES[engine].read_input(stored))


def refused(engine, given):
    with pytest.raises(InvalidInputError) as caught:
        accepted(engine, given)
    return {fault.pointer.removeprefix("/input"): fault.message for fault in caught.value.faults}


def warning(result, code):
    return next((notice.message for notice in result.warnings if notice.code == code), None)


def random_system(seed, periods=6):
    """A ring of four buses, with every kind of cost, limit and owner. It can always be served."""
    random = np.random.default_rng(seed)

    def number(low, high):
        return round(float(random.uniform(low, high)), 2)

    def series(low, high):
        return [number(low, high) for _ in range(periods)]

    lines = [
        {"name": f"L{at}", "from_bus": a, "to_bus": b, "reactance": number(0.05, 0.2)}
        | {"capacity_mw": number(120, 200), "availability": 0.98, "tariff": number(0, 3)}
        for at, (a, b) in enumerate(["AB", "BC", "CD", "DA"])
    ]
    blocks = [{"mw": number(40, 80), "price": number(20, 90)} for _ in range(3)]
    generators = [
        {"name": "Coal", "company": "North", "max_mw": number(150, 250), "cost": number(15, 30)}
        | {"cost_slope": number(0.01, 0.1), "emission_rate": 0.9, "committable": True}
        | {"min_mw": 40, "fixed_cost": 300, "start_cost": 900},
        {"name": "Gas", "company": "South", "max_mw": number(110, 250), "blocks": blocks},
        {"name": "Oil", "company": "North", "max_mw": number(150, 200), "cost": number(90, 140)}
        | {"min_mw": number(0, 10), "fixed_cost": 50},
        {"name": "Wind", "max_mw": series(0, 90), "cost": 0, "renewable": True},
    ]
    for generator, bus in zip(generators, random.permutation(list("ABCD")).tolist(), strict=True):
        generator |= {"bus": bus, "forced_outage_rate": number(0, 0.1)}
    loads = [
        {"name": "Town", "bus": "B", "demand_mw": series(40, 120), "compensation": 800},
        {"name": "Works", "bus": "D", "demand_mw": number(30, 90), "contract_share": 0.5},
    ]
    return {"lines": lines, "generators": generators, "loads": loads}
