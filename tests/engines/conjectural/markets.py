"""Small and random markets, and a plain model of them that shares no code with the engines."""

import copy

import numpy as np
import pytest


def firm(name, cv, *resources, **only):
    listed = [{"name": f"R{i}"} | r for i, r in enumerate(resources or [only])]
    return {"name": name, "cv": cv, "resources": listed}


def retailer(name, retail_price, cv=0, **rest):
    return {"name": name, "retail_price": retail_price, "cv": cv} | rest


def random_firms(rng, most_resources=3, takers=0.25):
    def resource():
        max_mw = float(rng.choice([10, 50, rng.uniform(1, 200)]))
        return {
            # Round costs, so that ties are common.
            "cost": float(rng.integers(-2, 12) * 10),
            "cost_slope": float(rng.choice([0, 0, rng.uniform(0, 1)])),
            "fixed_cost": float(rng.choice([0, 100])),
            "min_mw": float(rng.choice([0, 0, 0, 0, rng.uniform(0, max_mw / 2)])),
            "max_mw": None if rng.random() < 0.15 else max_mw,
            "emission_rate": float(rng.choice([0, 0.5])),
        }

    return [
        firm(
            f"F{i}",
            -1 if rng.random() < takers else float(rng.uniform(-1, 0.5)),
            *(resource() for _ in range(rng.integers(1, most_resources + 1))),
        )
        for i in range(rng.integers(1, 6))
    ]


def limits(resource):
    high = resource.get("max_mw")
    return resource.get("min_mw", 0), np.inf if high is None else high


def cost_of(resource, carbon_price, mw):
    unit = resource["cost"] + carbon_price * resource.get("emission_rate", 0)
    return resource.get("fixed_cost", 0) + unit * mw + resource.get("cost_slope", 0) * mw**2 / 2


def respond(firm, carbon_price, price, slope):
    """A firm's output and cost for arrays of prices and slopes, by bisection on marginal cost."""

    def outputs(marginal):
        for r in firm["resources"]:
            margin = marginal - r["cost"] - carbon_price * r["emission_rate"]
            low, high = limits(r)
            yield np.clip(margin / (r["cost_slope"] or 1e-7), low, min(high, 1e9))

    low, high = price - 1e5, price + 0.0
    for _ in range(60):
        middle = (low + high) / 2
        over = price - slope * (1 + firm["cv"]) * sum(outputs(middle)) < middle
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    each = list(outputs(low))
    costs = (cost_of(r, carbon_price, mw) for r, mw in zip(firm["resources"], each, strict=True))
    return sum(each), sum(costs)


def shuffled(given, rng):
    given = copy.deepcopy(given)
    sellers = given.get("firms", [])
    for items in (sellers, given.get("retailers", []), *(f["resources"] for f in sellers)):
        rng.shuffle(items)
    return given


def quantities(result):
    sold = {
        (f.name, r.name): r.output_mw for f in getattr(result, "firms", []) for r in f.resources
    }
    return sold | {r.name: r.purchase_mw for r in getattr(result, "retailers", [])}


def assert_every_check_can_fail(engine, given, changes):
    """`changes` gives, for each check, the path of a figure that it guards."""
    given = engine.input_model.model_validate(given)
    result = engine.solve(given)
    assert {check.name for check in result.checks} == changes.keys()
    for name, path in changes.items():
        node = tampered = result.model_dump()
        *parents, last = (int(step) if step.isdigit() else step for step in path.split("/"))
        for step in parents:
            node = node[step]
        node[last] += 1000
        checks = engine.check(given, engine.result_model.model_validate(tampered))
        assert name in {check.name for check in checks if not check.passed}


def assert_examples_fill_their_tables(engine):
    assert engine.examples
    for example in engine.examples.values():
        given = engine.input_model.model_validate(example.input)
        result = engine.solve(given)
        assert engine.headline(result)[0].value == pytest.approx(result.price)
        for table in engine.tables(given, result):
            assert {len(row) for row in table.rows()} == {len(table.columns)}, table.name
