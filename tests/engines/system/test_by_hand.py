"""A system, and its conversion by hand into each engine's own lists, give the same result."""

import numpy as np
import pytest

from tests.support.systems import random_system, solved

FIRST, LAST = 2, 6
SCALE = [0.9, 1.0, 1.1, 0.8, 1.2, 1.05]
BESIDE = {"span": [FIRST, LAST], "load_scale": SCALE}
CV = {"North": -0.3, "South": 0.0, "Wind": -1.0}
RETAILERS = [{"name": "R", "retail_price": 200, "cv": 0}]
BOUNDS = {
    "demand_intercept": [100, 900],
    "demand_slope": [0.1, 3],
    "supply_intercept": [0, 150],
    "supply_slope": [0.01, 2],
}
SEARCH = {"bounds": BOUNDS, "restarts": 1, "seed": 1}
SEARCH["genetic"] = {"population": 20, "generations": 5}


def kept(value):
    return np.broadcast_to(value, len(SCALE))[FIRST - 1 : LAST].astype(float)


def demand(load):
    return kept(load["demand_mw"]) * kept(SCALE)


def capacity(generator):
    offered = sum(block["mw"] for block in generator.get("blocks", ())) or np.inf
    return np.minimum(kept(generator["max_mw"]), offered)


def steps(generator):
    """The blocks as (MW, price), cheapest first, as far as the capacity goes."""
    left = capacity(generator).max()
    for block in sorted(generator["blocks"], key=lambda block: block["price"]):
        if left > 1e-9:
            yield min(block["mw"], left), block["price"]
        left -= block["mw"]


def mean_cost(generator):
    most = capacity(generator).max()
    if "blocks" in generator:
        return sum(mw * price for mw, price in steps(generator)) / most
    return generator["cost"] + generator.get("cost_slope", 0) * most / 2


def unless_committable(generator, field):
    return 0 if generator.get("committable") else generator.get(field, 0)


def plain_lines(system):
    return [{k: v for k, v in line.items() if k != "tariff"} for line in system["lines"]]


def pool(system):
    generators = [
        {"name": g["name"], "company": g.get("company"), "capacity_mw": capacity(g).tolist()}
        | {"price": mean_cost(g), "forced_outage_rate": g["forced_outage_rate"]}
        | {"cost": 0 if g["name"] == "Wind" else None}
        for g in system["generators"]
    ]
    own = {"generators": generators, "demand_mw": sum(map(demand, system["loads"])).tolist()}
    return {"lolp": "computed"}, {}, own


def nodal(system):
    generators = [
        {k: g[k] for k in ("name", "bus", "cost", "cost_slope", "blocks") if k in g}
        | {k: unless_committable(g, k) for k in ("min_mw", "fixed_cost")}
        | {"max_mw": kept(g["max_mw"]).tolist()}
        for g in system["generators"]
    ]
    loads = [
        {"name": load["name"], "bus": load["bus"], "demand_mw": demand(load).tolist()}
        for load in system["loads"]
    ]
    own = {"lines": plain_lines(system), "generators": generators, "loads": loads}
    return {"security": "n-1"}, {}, {"system": own}


def contract_premium(system):
    order = np.argsort(sum(map(demand, system["loads"])))
    # Five periods, cut at 1.5, 1.55 and 5: the second group is empty.
    groups = order[:2], order[2:]
    generators = []
    for g in system["generators"]:
        if "blocks" in g:
            prices = [price for _, price in steps(g)]
        else:
            prices = [g["cost"], g["cost"] + g.get("cost_slope", 0) * capacity(g).max()]
        sizes = [capacity(g)[group].mean() for group in groups]
        units = [{"capacity_mw": capacity(g)[0]}]
        if g["name"] == "Wind":
            units = [{"capacity_mw": sizes[0], "committed": [1, 0]}]
            units += [{"capacity_mw": sizes[1], "committed": [0, 1]}]
        rise = prices[-1] - prices[0]
        generators.append(
            {"name": g["name"], "bus": g["bus"], "offered_share": 0 if "renewable" in g else 0.75}
            | {"units": [u | {"forced_outage_rate": g["forced_outage_rate"]} for u in units]}
            | {"bidding": {"base_price": prices[0], "m1": rise, "m2": rise}}
        )
    consumers = [
        {"name": load["name"], "bus": load["bus"], "compensation": load.get("compensation", 500)}
        | {"contract_share": load.get("contract_share", 0.6)}
        | {"load_mw": [demand(load)[group].mean() for group in groups]}
        for load in system["loads"]
    ]
    own = {"lines": plain_lines(system), "generators": generators, "consumers": consumers}
    own["patterns"] = [{"name": "P1", "hours": 200}, {"name": "P2", "hours": 300}]
    beside = {"pattern_shares": [0.3, 0.01, 0.69], "period_hours": 100}
    beside |= {"compensation": 500, "contract_share": 0.6}
    return {"strike_price": 40, "penalty": 200, "scenarios": 60, "seed": 1}, beside, own


def firms(system):
    resources = {company: [] for company in CV}
    for g in system["generators"]:
        own = resources[g.get("company", g["name"])]
        if "blocks" in g:
            for number, (mw, price) in enumerate(steps(g), 1):
                own.append({"name": f"{g['name']}:{number}", "cost": price, "max_mw": mw})
        else:
            own.append(
                {k: g[k] for k in ("name", "cost", "cost_slope", "emission_rate") if k in g}
                | {k: unless_committable(g, k) for k in ("min_mw", "fixed_cost")}
                | {"max_mw": capacity(g)[0]}
            )
    return {"firms": [{"name": n, "cv": CV[n], "resources": own} for n, own in resources.items()]}


def plants(system):
    listed = [
        {"name": g["name"], "company": g.get("company"), "bus": g["bus"], "cost": mean_cost(g)}
        | {"cv": -0.2, "min_mw": unless_committable(g, "min_mw"), "max_mw": capacity(g)[0]}
        for g in system["generators"]
    ]
    return {"plants": listed, "lines": system["lines"]}


def oligopoly(system):
    market = {"demand": {"intercept": 400, "slope": 0.6}, "carbon_price": 20}
    return market, {"cv": CV}, firms(system)


def bilateral(system):
    return {"retailers": RETAILERS, **SEARCH}, {"cv": CV}, firms(system)


def network_oligopoly(system):
    markets = [{"bus": bus, "intercept": 400, "slope": 1.0} for bus in "BD"]
    return {"markets": markets}, {"cv": -0.2}, plants(system)


def network_bilateral(system):
    markets = [{"bus": "B", "retailers": RETAILERS}]
    return {"markets": markets, **SEARCH}, {"cv": -0.2}, plants(system)


def leaves(node, path=""):
    if isinstance(node, dict | list):
        for step, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from leaves(child, f"{path}/{step}")
    else:
        yield path, node


CONVERSIONS = pool, nodal, contract_premium, oligopoly, bilateral, network_oligopoly


@pytest.mark.parametrize(
    ("by_hand", "seed"),
    [*((each, seed) for each in CONVERSIONS for seed in range(6)), (network_bilateral, 0)],
)
def test_the_results_are_the_same(by_hand, seed):
    system = random_system(seed)
    settings, beside, own = by_hand(system)
    inputs = settings | BESIDE | beside | {"system": system}, settings | own
    results = [solved(by_hand.__name__, given) for given in inputs]
    # A check's residual is rounding, and only a system has anything to pass over.
    found, expected = (dict(leaves(r.model_dump(exclude={"checks", "warnings"}))) for r in results)
    assert found == {
        path: pytest.approx(value, rel=1e-7, abs=1e-6) if isinstance(value, float) else value
        for path, value in expected.items()
    }
    codes = [[notice.code for notice in result.warnings] for result in results]
    assert codes[0] == ["passed_over", *codes[1]]
