import numpy as np
import pytest

from engines.base.errors import InfeasibleError
from engines.conjectural.oligopoly import ENGINE
from tests.engines.conjectural import markets
from tests.engines.conjectural.markets import firm
from tests.support.cases import assert_expected, case_params, solve, solve_through_json
from tests.support.refusals import refusal

DEMAND = {"intercept": 100, "slope": 1}


def clear(*firms, **rest):
    return solve(ENGINE, {"firms": list(firms), "demand": DEMAND} | rest)


def fit(*firms, price, quantity_mw):
    return clear(*firms, demand=None, observed={"price": price, "quantity_mw": quantity_mw})


def outputs(result):
    return [f.output_mw for f in result.firms]


def random_market(rng):
    demand = {"intercept": rng.uniform(-20, 400), "slope": 10 ** rng.uniform(-2, 1)}
    return {"firms": markets.random_firms(rng), "demand": demand, "carbon_price": 20}


@pytest.mark.parametrize("case", case_params("oligopoly"))
def test_reference_case(case):
    assert_expected(solve_through_json(ENGINE, case["request"]["input"]).model_dump(), case)


@pytest.mark.parametrize("case", case_params("refusal", engine="oligopoly"))
def test_reference_refusal(case):
    assert case["refused"].removeprefix("/input") in refusal(
        ENGINE.input_model, case["request"]["input"]
    )


def test_examples():
    markets.assert_examples_fill_their_tables(ENGINE)


def test_a_monopoly_halves_the_competitive_quantity():
    result = clear(firm("M", 0, cost=10, emission_rate=0.5, fixed_cost=100), carbon_price=20)
    assert (result.price, result.quantity_mw, result.total_profit) == pytest.approx((60, 40, 1500))
    assert (result.consumer_surplus, result.producer_surplus) == pytest.approx((800, 1600))
    assert (result.competitive.price, result.deadweight_loss) == pytest.approx((20, 800))
    assert (result.hhi, result.emissions, result.carbon_cost) == pytest.approx((10_000, 20, 400))
    assert result.firms[0].lerner_index == pytest.approx(2 / 3)


def test_a_full_resource_earns_rent_up_to_the_firms_marginal_cost():
    (result,) = clear(firm("M", 0, {"cost": 20}, {"cost": 5, "max_mw": 10})).firms
    assert [(r.output_mw, r.capacity_rent) for r in result.resources] == [(30, 0), (10, 15)]


@pytest.mark.parametrize(
    ("first", "second", "shares"),
    [
        ({"max_mw": 100}, {"max_mw": 300}, [20, 60]),
        ({}, {}, [40, 40]),
        ({"max_mw": 100}, {}, [0, 80]),
        ({"min_mw": 20, "max_mw": 120}, {"max_mw": 100}, [50, 30]),
    ],
)
def test_tied_price_takers_share_by_their_room(first, second, shares):
    result = clear(firm("A", -1, cost=20, **first), firm("B", -1, cost=20, **second))
    assert outputs(result) == pytest.approx(shares)


def test_costs_that_tie_after_carbon_are_tied():
    tied = firm("A", -1, cost=0.1, emission_rate=0.2), firm("B", -1, cost=0.3)
    assert outputs(clear(*tied, carbon_price=1)) == pytest.approx([49.85, 49.85])


@pytest.mark.parametrize("cv", [-1 + 1e-16, -1 + 1e-14, -1 + 1e-11])
def test_nearly_flat_responses_keep_their_precision(cv):
    result = clear(firm("A", cv, cost=20, max_mw=500), firm("B", -1, cost=30, cost_slope=1e-30))
    assert outputs(result) == pytest.approx([80, 0])


def test_a_resource_too_small_to_count_fails_no_check():
    result = clear(firm("A", 0, {"cost": 0, "max_mw": 10}, {"cost": 1, "max_mw": 1e-30}))
    assert result.price == 90


def test_minimum_output_can_make_the_price_negative():
    result = clear(firm("A", 0, cost=20, min_mw=150))
    assert (result.price, result.firms[0].lerner_index) == (-50, None)
    assert [w.code for w in result.warnings] == ["no_lerner_index"]


def test_no_trade():
    result = clear(firm("A", 0, cost=120, fixed_cost=7))
    assert (result.price, result.quantity_mw, result.total_profit, result.hhi) == (100, 0, -7, None)
    assert [w.code for w in result.warnings] == ["no_trade"]


@pytest.mark.parametrize(
    ("firms", "quantity_mw", "cause"),
    [
        ([firm("A", 0, cost=20, max_mw=50)], 60, "no more than 50 MW"),
        ([firm("A", 0, cost=20, max_mw=50)], 50, "More than one"),
        ([firm("A", 0, cost=20, min_mw=50)], 40, "at least 50 MW"),
        ([firm("A", 0, cost=20, min_mw=50)], 50, "More than one"),
        ([firm("A", 0, cost=70)], 10, "no more than 0 MW"),
        ([firm("A", 0, cost=20, cost_slope=1)], 40, "no more than 40 MW"),
        ([firm("A", 0, {"cost": 0, "max_mw": 10}, {"cost": 30})], 10, "More than one"),
        ([firm("A", -1, cost=20)], 10, "without limit"),
        ([firm("A", -1, cost=20, max_mw=10), firm("B", 0, cost=0)], 10, "at least 10 MW"),
        ([firm("A", -1, cost=60, max_mw=5), firm("B", 0, cost=0)], 10, "More than one"),
    ],
)
def test_an_observation_needs_exactly_one_slope(firms, quantity_mw, cause):
    with pytest.raises(InfeasibleError, match=cause):
        fit(*firms, price=60, quantity_mw=quantity_mw)


@pytest.mark.parametrize("seed", range(20))
def test_fitting_an_equilibrium_gives_its_curve_back(seed):
    given = random_market(np.random.default_rng(seed))
    # Off the round costs, so that no price taker sets the price.
    given["firms"] = [f | {"cv": max(f["cv"], -0.9)} for f in given["firms"]]
    given["firms"].append(firm("Responsive", 0, cost=-10_000, cost_slope=50))
    result = solve(ENGINE, given)
    observed = {"price": result.price, "quantity_mw": result.quantity_mw}
    fitted = solve(ENGINE, given | {"demand": None, "observed": observed})
    assert fitted.demand.model_dump() == pytest.approx(given["demand"])


@pytest.mark.parametrize("seed", range(60))
def test_random_markets_balance_in_any_order_and_no_firm_gains_by_deviating(seed):
    rng = np.random.default_rng(seed)
    given = random_market(rng)
    result = solve(ENGINE, given)
    sold = markets.quantities(result)
    assert markets.quantities(solve(ENGINE, markets.shuffled(given, rng))) == pytest.approx(
        sold, abs=1e-8
    )
    assert sum(sold.values()) == pytest.approx(result.quantity_mw)
    for seller, settled in zip(given["firms"], result.firms, strict=True):
        resources = seller["resources"]
        mw = np.array([r.output_mw for r in settled.resources])
        moves = rng.normal(size=(300, len(mw))) * 10 ** rng.uniform(-2, 2, (300, 1))
        tried = np.clip(
            np.vstack([mw, mw + moves]), *np.transpose([*map(markets.limits, resources)])
        )
        total = tried.sum(axis=1)
        price = result.price - given["demand"]["slope"] * (1 + seller["cv"]) * (total - mw.sum())
        costs = sum(markets.cost_of(r, 20, q) for r, q in zip(resources, tried.T, strict=True))
        profit = price * total - costs
        assert (profit[0], profit.max()) == pytest.approx(
            (settled.profit, settled.profit), abs=1e-6
        )


def test_every_check_can_fail():
    changes = {
        "energy_balance": "quantity_mw",
        "money_balance": "firms/0/profit",
        "limits": "firms/0/resources/0/output_mw",
        "price_on_demand": "demand/intercept",
        "no_firm_gains": "price",
        "margins": "firms/0/resources/0/capacity_rent",
        "emissions": "emissions",
        "demand_as_given": "demand/slope",
        "surpluses": "deadweight_loss",
    }
    given = {"firms": [firm("A", 0, cost=20, max_mw=90)], "demand": DEMAND}
    markets.assert_every_check_can_fail(ENGINE, given, changes)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"demand": None}, "/demand"),
        ({"observed": {"price": 1, "quantity_mw": 1}}, "/observed"),
        ({"firms": []}, "/firms"),
        ({"firms": [firm("A", -1.1, cost=1)]}, "/firms/0/cv"),
        ({"firms": [firm("A", 0, cost=1)] * 2}, "/firms/1/name"),
        ({"firms": [firm("A", 0, cost=1, min_mw=2, max_mw=1)]}, "/firms/0/resources/0/min_mw"),
        ({"firms": [firm("A", 0, cost=1, cost_slope=-1)]}, "/firms/0/resources/0/cost_slope"),
        ({"firms": [firm(n, 0, *[{"cost": 1}] * 500) for n in "ABCDE"]}, "/firms"),
    ],
)
def test_refusals(change, pointer):
    given = {"firms": [firm("A", 0, cost=1)], "demand": DEMAND} | change
    assert list(refusal(ENGINE.input_model, given)) == [pointer]
