"""Random realistic markets on networks: no run of either network engine may fail its checks."""

import argparse
import time
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from engines.base.engine import AnyEngine
from engines.base.errors import EngineError, InfeasibleError
from engines.conjectural import network_bilateral, network_oligopoly

Input = dict[str, Any]

# The range of costs, in dollars/MWh, of solar, hydro, nuclear, coal, gas and oil.
COSTS = (0, 0), (3, 12), (8, 15), (20, 45), (45, 80), (80, 120)
# Dollars, yuan, yen and rupiah.
CURRENCIES = 1, 1, 1, 7, 150, 16_000
QUICK = {"restarts": 1, "genetic": {"population": 40, "generations": 15}}


def random_market(seed: int, plants: int, markets: int) -> Input:
    """An input of `network_bilateral`. Figures are round, as typed ones are, so ties are common."""
    rng = np.random.default_rng([seed, plants, markets])
    money, size_mw = int(rng.choice(CURRENCIES)), int(rng.choice([50, 50, 200]))
    buses = [f"B{index}" for index in range(markets + rng.choice([0, 0, 1, 2]))]
    # Slopes fall as the markets grow, so that the bounds suit the fleet.
    slope = money * 100 * markets / (size_mw * plants)
    return {
        "plants": [_plant(rng, f"P{index}", buses, money, size_mw) for index in range(plants)],
        "lines": list(_lines(rng, buses, money, size_mw * plants / markets)),
        "markets": [{"bus": bus, "retailers": _retailers(rng, money)} for bus in buses[:markets]],
        "bounds": {
            "demand_intercept": [50 * money, int(rng.choice([200, 400, 1000])) * money],
            "demand_slope": [0.04 * slope, 4 * slope],
            "supply_intercept": [10 * money, 120 * money],
            "supply_slope": [0.008 * slope, float(rng.choice([0.4, 0.4, 2])) * slope],
        },
        "tariff_rule": str(rng.choice(["sum_of_absolute", "absolute_of_sum"])),
        "capacity_rule": "interior" if rng.random() < 0.15 else "clamp",
        "method": "pattern_search" if rng.random() < 0.15 else "genetic",
        "seed": seed,
    }


def _plant(rng: np.random.Generator, name: str, buses: list[str], money: int, mw: int) -> Input:
    max_mw = mw * float(rng.choice([0.2, 1, 1, 2, 2, 4]))
    return {
        "name": name,
        "bus": str(rng.choice(buses)),
        "cost": round(rng.uniform(*COSTS[rng.integers(len(COSTS))])) * money,
        "cv": float(rng.choice([-1, -1, -0.99, -0.8, -0.5, -0.2, 0, 0, 0.2])),
        "min_mw": 0.3 * max_mw * (rng.random() < 0.15),
        "max_mw": max_mw,
    }


def _lines(rng: np.random.Generator, buses: list[str], money: int, mw: float) -> Iterator[Input]:
    ends = [(rng.integers(index), index) for index in range(1, len(buses))]
    ends += [tuple(rng.choice(len(buses), 2, replace=False)) for _ in range((len(buses) - 1) // 2)]
    for index, (start, end) in enumerate(ends):
        yield {
            "name": f"L{index}",
            "from_bus": buses[start],
            "to_bus": buses[end],
            "reactance": round(rng.uniform(0.02, 0.3), 2),
            "tariff": int(rng.integers(9)) * money,
            "capacity_mw": round(mw * rng.uniform(0.3, 2)) if rng.random() < 0.4 else None,
        }


def _retailers(rng: np.random.Generator, money: int) -> list[Input]:
    # One market in eight pays less than many plants cost, and may stand idle.
    prices = (30, 70) if rng.random() < 1 / 8 else (90, 160)
    return [
        {
            "name": f"R{index}",
            "retail_price": int(rng.integers(*prices)) * money,
            "cv": int(rng.integers(-9, 2)) / 10,
        }
        for index in range(rng.integers(1, 4))
    ]


def tight_market(seed: int) -> Input:
    """Three full plants and two markets that pay alike, so a plant is often about to export."""
    rng = np.random.default_rng(seed)
    given = random_market(seed, 3, 2)
    kinds = ("B1", 60, 0), ("B0", 25, -0.2), ("B0", 10, -1)
    for plant, (bus, cost, cv) in zip(given["plants"], kinds, strict=True):
        max_mw = int(rng.choice([50, 100, 100]))
        plant |= {"bus": bus, "cost": cost + int(rng.integers(-5, 6)), "cv": cv}
        plant |= {"min_mw": 0, "max_mw": max_mw}
    for retailer in (each for market in given["markets"] for each in market["retailers"]):
        retailer["retail_price"] = int(rng.integers(130, 141))
    tie = {"name": "Tie", "from_bus": "B0", "to_bus": "B1", "reactance": 0.1}
    bounds = [50, 400], [0.05, 5], [10, 120], [0.01, 0.5]
    return given | {
        "lines": [tie | {"tariff": int(rng.integers(2, 9))}],
        "bounds": dict(zip(given["bounds"], bounds, strict=True)),
        "capacity_rule": "clamp",
    }


def sized_market(seed: int) -> Input:
    """Half have three plants and two markets; the rest up to twelve plants and four markets."""
    rng = np.random.default_rng(seed)
    plants, markets = (rng.integers(2, 13), rng.integers(2, 5)) if seed % 2 else (3, 2)
    return random_market(seed, int(plants), int(markets))


def under_fixed_demand(given: Input) -> Input:
    """The same plants and lines as an input of `network_oligopoly`."""
    rng, bounds = np.random.default_rng(given["seed"]), given["bounds"]
    markets = [
        {
            "bus": market["bus"],
            "intercept": rng.uniform(*bounds["demand_intercept"]),
            "slope": np.exp(rng.uniform(*np.log(bounds["demand_slope"]))),
        }
        for market in given["markets"]
    ]
    return {key: given[key] for key in ("plants", "lines", "tariff_rule")} | {"markets": markets}


def outcome(engine: AnyEngine, given: Input, seed: int) -> str:
    try:
        engine.solve(engine.input_model.model_validate(given))
    except InfeasibleError:
        return "infeasible"
    except EngineError as error:
        print(f"{engine.name}, input {seed}: {error}", flush=True)
        return "failed"
    return "solved"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--inputs", type=int, default=1000, help="how many with a short search")
    parser.add_argument("--tight", type=int, default=200, help="how many more with full plants")
    parser.add_argument("--full", type=int, default=60, help="how many at the default settings")
    asked = parser.parse_args()
    short, full = range(asked.inputs), range(asked.inputs, asked.inputs + asked.full)
    batches: list[tuple[AnyEngine, str, dict[int, Input]]] = [
        (
            network_oligopoly.ENGINE,
            "mixed",
            {n: under_fixed_demand(sized_market(n)) for n in short},
        ),
        (network_bilateral.ENGINE, "mixed", {n: sized_market(n) | QUICK for n in short}),
        (
            network_bilateral.ENGINE,
            "tight",
            {n: tight_market(n) | QUICK for n in range(asked.tight)},
        ),
        (network_bilateral.ENGINE, "default", {n: sized_market(n) for n in full}),
    ]
    row, failed = "{:<18} {:<8} {:>7} {:>11} {:>7} {:>12}".format, 0
    print(row("engine", "inputs", "solved", "infeasible", "failed", "CPU s a run"))
    for engine, kind, inputs in batches:
        started = time.process_time()
        ends = Counter(outcome(engine, given, seed) for seed, given in inputs.items())
        each = f"{(time.process_time() - started) / max(len(inputs), 1):.3f}"
        counts = ends["solved"], ends["infeasible"], ends["failed"]
        print(row(engine.name, kind, *counts, each), flush=True)
        failed += ends["failed"]
    return int(failed > 0)


if __name__ == "__main__":
    raise SystemExit(main())
