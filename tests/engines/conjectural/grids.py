"""Markets on networks, and a plain model of them that shares no code with the engines."""

import copy

import numpy as np

from tests.engines.conjectural.markets import firm
from tests.support.networks import random_lines


def plant(name, bus, cost, cv=0, max_mw=1000, **more):
    return {"name": name, "bus": bus, "cost": cost, "cv": cv, "max_mw": max_mw} | more


def random_network(rng, most_buses=6, takers=0.3, shifters=True):
    """The input without its markets, and the buses that are to have one."""
    buses = int(rng.integers(2, most_buses + 1))
    lines = random_lines(rng, buses, shifters)
    for line in lines:
        line["tariff"] = float(rng.choice([0, 0, 5, 20]))
        line["shift_degrees"] /= 4
    plants = [
        plant(
            f"P{index}",
            str(rng.integers(buses)),
            # Round costs, so that ties are common.
            float(rng.integers(-1, 5) * 20),
            -1 if rng.random() < takers else rng.uniform(-0.9, 0.5),
            float(rng.choice([30, 100, rng.uniform(20, 400)])),
            min_mw=float(rng.choice([0, 0, 0, 0, 15])),
        )
        for index in range(rng.integers(1, 7))
    ]
    at = [str(bus) for bus in rng.permutation(buses)[: rng.integers(1, buses + 1)]]
    rule = rng.choice(["sum_of_absolute", "absolute_of_sum"]).item()
    return {"plants": plants, "lines": lines, "tariff_rule": rule, "reference_bus": at[0]}, at


def shuffled(given, rng):
    given = copy.deepcopy(given)
    for key in ("plants", "lines"):
        rng.shuffle(given[key])
    return given


class Plain:
    """Factors from the pseudo-inverse of the Laplacian."""

    def __init__(self, given, market_buses):
        lines, plants = given["lines"], given["plants"]
        ends = np.array([(int(line["from_bus"]), int(line["to_bus"])) for line in lines])
        identity = np.eye(ends.max() + 1)
        incidence = identity[ends[:, 0]] - identity[ends[:, 1]]
        gain = np.array([100 * n["circuits"] / n["reactance"] / n["tap_ratio"] for n in lines])
        laplacian = incidence.T * gain @ incidence
        inverse = np.linalg.pinv(laplacian, 1e-10)
        factors = gain[:, None] * incidence @ inverse
        linked = identity - inverse @ laplacian > 1e-6
        at, to = [int(p["bus"]) for p in plants], [int(bus) for bus in market_buses]
        pushed = gain * np.radians([line["shift_degrees"] for line in lines])
        self.loop_mw = factors @ incidence.T @ pushed - pushed
        self.transfer = factors[:, at, None] - factors[:, None, to]
        self.reaches = linked[np.ix_(at, to)]
        charges = self.transfer[:, np.arange(len(at)), self.reaches.argmax(axis=1)].T
        charges = charges * [line["tariff"] for line in lines]
        summed = given["tariff_rule"] == "absolute_of_sum"
        tariff = abs(charges.sum(axis=1)) if summed else abs(charges).sum(axis=1)
        cost, self.cv, self.min_mw, self.max_mw = np.array(
            [(p["cost"], p["cv"], p["min_mw"], p["max_mw"]) for p in plants]
        ).T
        self.cost = cost[:, None] + tariff[:, None] * np.not_equal.outer(at, to)
        self.limit_mw = np.array([(n["capacity_mw"] or np.inf) * n["circuits"] for n in lines])

    def flows(self, sales_mw):
        return np.einsum("lpm,...pm->...l", self.transfer, sales_mw) + self.loop_mw

    def respond(self, price, slope):
        """Sales at rows of prices and slopes, by bisection on each plant's multiplier."""
        margin = price[:, None] - self.cost
        rate = self.reaches / (slope[:, None] * np.maximum(1 + self.cv[:, None], 1e-5))

        def sales(multiplier):
            return np.maximum(margin - multiplier[..., None], 0) * rate

        low = np.full(margin.shape[:2], -1e4)
        output_mw, high = np.clip(sales(0 * low).sum(axis=2), self.min_mw, self.max_mw), -low
        for _ in range(58):
            middle = (low + high) / 2
            over = sales(middle).sum(axis=2) > output_mw
            low, high = np.where(over, middle, low), np.where(over, high, middle)
        return sales(high)


def sales_of(result):
    return np.array([list(each.sales_mw.values()) for each in result.plants])


def assert_examples_fill_their_tables(engine):
    for example in engine.examples.values():
        given = engine.input_model.model_validate(example.input)
        result = engine.solve(given)
        assert engine.headline(result)[2].value == result.total_profit
        for table in engine.tables(given, result):
            assert {len(row) for row in table.rows()} == {len(table.columns)}, table.name


def as_firms(plants):
    return [
        firm(p["name"], p["cv"], cost=p["cost"], min_mw=p.get("min_mw", 0), max_mw=p["max_mw"])
        for p in plants
    ]


# For each check that both engines have, a figure that it guards.
GUARDED = {
    "energy_balance": "markets/0/quantity_mw",
    "limits": "plants/0/output_mw",
    "flows": "lines/0/flow_mw",
    "line_limits": "lines/0/flow_mw",
    "price_on_demand": "markets/0/price",
    "no_plant_gains": "markets/0/price",
    "money_balance": "companies/0/profit",
    "tariffs": "tariff_revenue",
}
