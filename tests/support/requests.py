"""Small requests, and a caller's usual moves."""

import copy
import json
import math

from engines.catalog import ENGINES

WAIT = {"Prefer": "wait=300"}


def example(engine, name, **changes):
    request = copy.deepcopy(ENGINES[engine].all_examples[name].request(engine))
    request["input"].update(changes)
    return request


def quick_pool(**fields):
    """150 MW from two generators: the price is 50 and the revenue 7,500."""
    generators = [
        {"name": "Coal", "capacity_mw": 100, "price": 30},
        {"name": "Gas", "capacity_mw": 100, "price": 50},
    ]
    given = {"generators": generators, "demand_mw": [150], "designs": ["pool"]}
    return {"engine": "pool", "input": given, **fields}


def short_search(**changes):
    """Queued, in several parts, and over in a moment."""
    genetic = {"population": 40, "generations": 20}
    return example("bilateral", "kan_table_5_21", **{"genetic": genetic, "seed": 1, **changes})


def rolling_day():
    """Three windows, with a minimum time and a store's level to carry from one to the next."""
    horizon = {"step_hours": 10, "look_ahead_hours": 4}
    return example("unit_commitment", "evening_peak", horizon=horizon)


def endless_study():
    """Far too long to finish in a test."""
    return example("contract_premium", "four_buses", scenarios=10_000_000)


def post(client, request, headers=None):
    """Unlike httpx's `json=`, this can send NaN."""
    return client.post("/v1/runs", content=json.dumps(request), headers=headers)


def finished(client, run):
    return client.get(run["links"]["self"], headers=WAIT).raise_for_status().json()


def result_of(client, request):
    run = post(client, request, WAIT).raise_for_status().json()
    assert run["status"] == "succeeded", run["error"]
    return run["result"]


def post_files(client, request, files, options=None, headers=None):
    texts = {
        name: value if isinstance(value, str) else json.dumps(value)
        for name, value in {**request, "options": options or {}}.items()
    }
    return client.post("/v1/runs/from-files", data=texts, files=files, headers=headers)


def large_pool(generators, periods):
    """Under all six designs, with about 13 numbers for each generator and period."""
    fleet = [
        {"name": f"G{at}", "capacity_mw": 50 + at % 7 * 31.7, "price": 12 + at * 0.37}
        | {"capacity_price_per_mw_month": 3000 + at, "efficiency": 0.3 + at % 20 / 100}
        for at in range(generators)
    ]
    total_mw = sum(generator["capacity_mw"] for generator in fleet)
    shares = (0.62 + 0.2 * math.sin(at / 3.82) + 0.1 * math.sin(at / 900) for at in range(periods))
    demand_mw = [round(total_mw * share, 1) for share in shares]
    return {"engine": "pool", "input": {"generators": fleet, "demand_mw": demand_mw}}
