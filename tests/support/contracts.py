"""Inputs for contract studies."""

import numpy as np

from tests.support.networks import random_lines


def generator(name, mw, price, bus=None, outage_rate=0, count=1, **more):
    return {
        "name": name,
        "bus": bus,
        "units": [{"capacity_mw": mw, "count": count, "forced_outage_rate": outage_rate}],
        "bidding": {"base_price": price, "m1": 0, "m2": 0, "steps": 1},
    } | more


def consumer(name, mw, compensation=200, bus=None, **more):
    return {"name": name, "bus": bus, "load_mw": [mw], "compensation": compensation} | more


def line(start, end, mw=None, **more):
    ends = {"name": f"{start}-{end}", "from_bus": start, "to_bus": end}
    return ends | {"reactance": 0.1, "capacity_mw": mw} | more


def study(generators, consumers, **more):
    """Ten hours, with a strike price of 60 and a penalty of 100."""
    return {
        "patterns": [{"name": "day", "hours": 10}],
        "generators": generators,
        "consumers": consumers,
        "strike_price": 60,
        "penalty": 100,
        "scenarios": 20,
        "pilot_scenarios": 50,
        "seed": 1,
    } | more


def random_study(seed, certain=False, shifters=False):
    """A meshed system. If `certain`, bids are fixed and whatever can fail always does."""
    random = np.random.default_rng(seed)
    buses = int(random.integers(2, 7))
    lines = random_lines(random, buses, shifters)
    for each in lines:
        each["availability"] = float(random.random() < 0.75) if certain else 0.85
    generators, consumers = [], []
    for bus in range(buses):
        # The two ends always have plant, so that both islands do.
        if bus in (0, buses - 1) or random.random() < 0.5:
            rates = (0, 1) if certain else (0.05, 0.3)
            units = [
                {"capacity_mw": random.uniform(40, 120), "forced_outage_rate": r} for r in rates
            ]
            slope = 40 if certain else {"distribution": "uniform", "low": -10, "high": 90}
            bidding = {"base_price": random.uniform(-40, 90), "m1": slope, "steps": 4}
            bidding["m2"] = random.uniform(0, 400)
            generators.append({"name": f"G{bus}", "bus": bus, "units": units, "bidding": bidding})
        if bus in (0, buses - 1) or random.random() < 0.7:
            mw, compensation = random.uniform(20, 90), random.uniform(50, 300)
            share = random.uniform(0.1, 0.4)
            consumers.append(consumer(f"L{bus}", mw, compensation, bus, contract_share=share))
    return study(generators, consumers, lines=lines, spot_compensation=15, price_cap=900)
