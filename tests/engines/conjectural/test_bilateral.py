import numpy as np
import pytest

from engines.base.errors import InfeasibleError
from engines.conjectural.bilateral import ENGINE
from tests.engines.conjectural import markets
from tests.engines.conjectural.markets import firm, retailer
from tests.support.cases import assert_expected, case_params, solve, solve_through_json
from tests.support.refusals import refusal

METHODS = pytest.mark.parametrize("method", ["genetic", "pattern_search"])
KAN = ENGINE.examples["kan_table_5_21"].input
WIDE = {
    "demand_intercept": [0, 1000],
    "demand_slope": [0.1, 10],
    "supply_intercept": [0, 1000],
    "supply_slope": [0.5, 10],
}


def market(*firms, rule="clamp", **bounds):
    sides = {"firms": list(firms), "retailers": [retailer("R", 100)]}
    return sides | {"bounds": WIDE | bounds, "capacity_rule": rule, "restarts": 1, "seed": 1}


def curves_at(given, price, slope):
    """The four figures that the bounds hold, total profit, and whether `interior` allows them."""
    responses = [markets.respond(f, given["carbon_price"], price, slope) for f in given["firms"]]
    quantity, cost = np.sum(responses, axis=0)
    retail, cv = np.array([(r["retail_price"], r["cv"]) for r in given["retailers"]]).T
    appetites = np.maximum(retail - price[:, None], 0) / (1 + cv)
    appetite = appetites.sum(axis=1)
    supply_slope = appetite / np.maximum(quantity, 1e-30)
    allowed = np.full(len(price), True)
    for seller in given["firms"] if given["capacity_rule"] == "interior" else []:
        (r,) = seller["resources"]
        margin = price - r["cost"] - given["carbon_price"] * r["emission_rate"]
        wanted = margin / (r["cost_slope"] + slope * (1 + seller["cv"]) + 1e-30)
        allowed &= (wanted <= markets.limits(r)[1]) & (wanted >= (r["min_mw"] or -np.inf))
    figures = np.array([price + slope * quantity, slope, price - appetite, supply_slope])
    return figures, appetites @ retail / supply_slope - cost, allowed


def planted_market(rng):
    """A random market whose bounds, from fixed to very wide, surround curves that clear it."""
    interior = rng.random() < 0.35
    while True:
        given = {
            "firms": markets.random_firms(rng, 1 if interior else 3, takers=0.15),
            "retailers": [
                retailer(f"R{i}", float(rng.choice([150, 160, 300])), rng.uniform(-0.9, 0.3))
                for i in range(rng.integers(1, 4))
            ],
            "carbon_price": 20,
            "capacity_rule": "interior" if interior else "clamp",
            "method": rng.choice(["genetic", "pattern_search"]).item(),
            "restarts": 1,
            "seed": int(rng.integers(1000)),
        }
        points = rng.uniform(0, 145, 20), 10 ** rng.uniform(-1, 1, 20)
        figures, profit, allowed = curves_at(given, *points)
        if len(usable := np.flatnonzero(allowed & (figures[3] > 1e-3) & (figures[3] < 1e3))):
            break
    figures, bounds = figures[:, usable[0]], {}
    for name, value in zip(WIDE, figures.tolist(), strict=True):
        # The plain model is only so exact: bounds that it computes are thin, not fixed.
        thinnest = 0 if name in ("demand_slope", "supply_intercept") else 1e-5
        down, up = rng.choice([thinnest, 0.01, 0.5, 5, 1e4], 2).tolist()
        bounds[name] = (
            [value / (1 + down), value * (1 + up)]
            if name.endswith("slope")
            else [value - 100 * down, value + 100 * up]
        )
    return given | {"bounds": bounds}, profit[usable[0]]


def best_on_grid(given, points):
    slopes = np.geomspace(*given["bounds"]["demand_slope"], points)
    price, slope = (a.ravel() for a in np.meshgrid(np.linspace(-50.01, 149.9, points), slopes))
    figures, profit, allowed = curves_at(given, price, slope)
    low, high = np.transpose([*given["bounds"].values()])[:, :, None]
    return profit[allowed & ((figures >= low) & (figures <= high)).all(axis=0)].max(initial=-np.inf)


@METHODS
@pytest.mark.parametrize("case", case_params("bilateral"))
def test_reference_case(case, method):
    result = solve(ENGINE, case["request"]["input"] | {"method": method})
    assert_expected(result.model_dump(), case)
    assert [r.total_profit for r in result.restarts] == pytest.approx(
        [result.total_profit] * 4, rel=1e-4
    )


@pytest.mark.parametrize("case", case_params("refusal", engine="bilateral"))
def test_reference_refusal(case):
    with pytest.raises(InfeasibleError, match=r"high end of supply_intercept \(600\)"):
        solve(ENGINE, case["request"]["input"])


def test_examples():
    markets.assert_examples_fill_their_tables(ENGINE)


@METHODS
def test_workers_give_the_same_result(method):
    given = KAN | {"method": method}
    assert solve_through_json(ENGINE, given) == solve(ENGINE, given)


def test_kans_optimum_lies_on_the_supply_intercept_and_one_firms_capacity():
    result = solve(ENGINE, KAN)
    active = [(b.name, b.side, b.value, b.firm) for b in result.active_bounds]
    assert active == [("supply_intercept", "low", 30, None), ("max_mw", "high", 50, "6")]
    assert result.best_profit_by_generation[-1] == pytest.approx(result.total_profit, rel=1e-3)


@pytest.mark.parametrize("seed", range(30))
def test_no_planted_or_grid_point_beats_the_search_and_order_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    given, planted_profit = planted_market(rng)
    result = solve(ENGINE, given)
    rival = max(planted_profit, best_on_grid(given, 40))
    assert result.total_profit >= rival - 1e-6 * abs(rival)
    reordered = solve(ENGINE, markets.shuffled(given, rng) | {"seed": 5})
    assert markets.quantities(reordered) == pytest.approx(
        markets.quantities(result), rel=1e-3, abs=1e-3
    )


@METHODS
@pytest.mark.parametrize(
    ("given", "price", "quantity_mw", "slope"),
    [
        # At capacity under any flat enough demand, and at any price.
        (market(firm("A", 0, cost=20, max_mw=10)), 50, 10, 0.1),
        # The intercept, price + 10 × slope, needs the highest price for the lowest slope.
        (market(firm("A", 0, cost=20, max_mw=10), demand_intercept=[115, 900]), 95, 10, 2),
        # Exactly at capacity wherever price = 60 + 10 × slope.
        (market(firm("A", 0, cost=60, max_mw=10), rule="interior"), 61, 10, 0.1),
        # A price taker is part loaded only at its cost.
        (market(firm("A", -1, cost=60)), 60, 80, 0.1),
        (market(firm("A", -1, cost=60, max_mw=500)), 60, 80, 0.1),
        (market(firm("A", -1, cost=60, max_mw=50), rule="interior"), 60, 50, 0.1),
        (market(firm("A", -1, cost=60), supply_intercept=[20, 20]), 60, 80, 0.1),
        (market(firm("A", -1 + 1e-6, cost=60)), 60, 80, 0.1),
        (market(firm("A", 0, cost=60, min_mw=400), supply_intercept=[-1e15, 0]), -100, 400, 0.25),
    ],
)
def test_ties_and_price_takers(given, price, quantity_mw, slope, method):
    result = solve(ENGINE, given | {"method": method})
    found = result.price, result.quantity_mw, result.demand.slope
    assert found == pytest.approx((price, quantity_mw, slope), rel=1e-6)


@METHODS
@pytest.mark.parametrize("fixed", range(1, 16))
def test_any_set_of_bounds_may_be_fixed(fixed, method):
    # These curves trade 20 MW at a price of 60.
    values = dict(zip(WIDE, (100, 2, 20, 2), strict=True))
    bounds = {name: [values[name]] * 2 for bit, name in enumerate(WIDE) if fixed >> bit & 1}
    result = solve(ENGINE, market(firm("A", 0, cost=20), **bounds) | {"method": method})
    assert result.total_profit >= 1600 * (1 - 1e-8)
    assert {bound.name for bound in result.active_bounds} >= bounds.keys()


def test_fixed_bounds_that_agree_only_to_ten_digits_still_give_the_lowest_slope():
    fixed = {"supply_intercept": [20, 20], "supply_slope": [1.3333333334] * 2}
    result = solve(ENGINE, market(firm("A", 0, cost=20, max_mw=30), **fixed))
    assert (result.quantity_mw, result.demand.slope) == (30, 0.1)


@pytest.mark.parametrize("seed", [None, 7777])
@pytest.mark.parametrize("market_seed", [1050, 1102, 1241])
def test_a_plateau_that_ends_on_a_bound_gives_its_lowest_slope(market_seed, seed):
    given, _ = planted_market(np.random.default_rng(market_seed))
    result = solve(ENGINE, given | {"seed": seed or given["seed"]})
    assert result.demand.slope == given["bounds"]["demand_slope"][0]


def test_a_search_of_two_candidates_still_ends_at_the_optimum():
    feeble = {"restarts": 1, "genetic": {"population": 2, "generations": 1}}
    for seed in range(5):
        assert solve(ENGINE, KAN | feeble | {"seed": seed}).total_profit == pytest.approx(
            145_081.527
        )


def test_no_trade_is_an_answer_when_the_bounds_allow_it():
    result = solve(ENGINE, market(firm("A", 0, cost=120, fixed_cost=7)))
    assert (result.price, result.quantity_mw, result.total_profit) == (100, 0, -7)
    assert [w.code for w in result.warnings] == ["no_trade"]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (market(firm("A", 0, cost=20), demand_intercept=[0, 40]), "high end of demand_intercept"),
        (
            market(firm("A", 0, cost=20, max_mw=1), demand_intercept=[200, 300]),
            "low end of demand_i",
        ),
        (market(firm("A", 0, cost=20, max_mw=1), supply_intercept=[0, 1]), "high end of supply_s"),
        (market(firm("A", 0, cost=20), supply_intercept=[200, 300]), "low end of supply_intercept"),
        (market(firm("A", 0, cost=20, max_mw=0), rule="interior"), "cost of firm 'A'"),
        (market(firm("A", -1, cost=20)), "a price taker with no max_mw"),
        (market(firm("A", 0, cost=20, max_mw=1), rule="interior"), "max_mw of firm 'A'"),
    ],
)
def test_infeasible_bounds_are_named(given, cause):
    with pytest.raises(InfeasibleError, match=cause):
        solve(ENGINE, given)


def test_every_check_can_fail():
    changes = {
        "energy_balance": "retailers/0/purchase_mw",
        "money_balance": "total_profit",
        "limits": "firms/0/resources/0/output_mw",
        "price_on_demand": "demand/intercept",
        "price_on_supply": "supply/intercept",
        "no_firm_gains": "demand/slope",
        "no_retailer_gains": "supply/slope",
        "margins": "firms/0/marginal_cost",
        "emissions": "firms/0/resources/0/emissions",
        "within_bounds": "supply/slope",
        "best_of_restarts": "restarts/0/total_profit",
        "interior": "price",
    }
    markets.assert_every_check_can_fail(ENGINE, KAN, changes)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"retailers": [retailer("R", 100, -1)]}, "/retailers/0/cv"),
        ({"retailers": [retailer("R", 100, max_mw=5)]}, "/retailers/0/max_mw"),
        ({"firms": [firm("A", 0, {"cost": 1}, {"cost": 2})]}, "/firms/0/resources"),
        ({"bounds": WIDE | {"demand_slope": [2, 1]}}, "/bounds/demand_slope"),
        ({"bounds": WIDE | {"supply_slope": [0, 1]}}, "/bounds/supply_slope/0"),
        ({"bounds": WIDE | {"supply_intercept": [1]}}, "/bounds/supply_intercept"),
        ({"method": "annealing"}, "/method"),
        ({"genetic": {"population": 1}}, "/genetic/population"),
        ({"restarts": 0}, "/restarts"),
    ],
)
def test_refusals(change, pointer):
    assert list(refusal(ENGINE.input_model, KAN | change)) == [pointer]
