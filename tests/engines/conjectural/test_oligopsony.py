import numpy as np
import pytest

from engines.conjectural.oligopsony import ENGINE
from tests.engines.conjectural import markets
from tests.engines.conjectural.markets import retailer
from tests.support.cases import assert_expected, case_params, solve, solve_through_json
from tests.support.refusals import refusal

SUPPLY = {"intercept": 20, "slope": 1}


@pytest.mark.parametrize("case", case_params("oligopsony"))
def test_reference_case(case):
    assert_expected(solve_through_json(ENGINE, case["request"]["input"]).model_dump(), case)


def test_examples():
    markets.assert_examples_fill_their_tables(ENGINE)


@pytest.mark.parametrize(
    ("retailers", "price", "purchases"),
    [
        ([retailer("A", 100)], 60, [40]),
        ([retailer("A", 100, max_mw=10)], 30, [10]),
        ([retailer("A", 100, -1, max_mw=100), retailer("B", 100, -1, max_mw=300)], 100, [20, 60]),
        ([retailer("A", 70, -1), retailer("B", 100)], 70, [20, 30]),
        ([retailer("A", 10)], 20, [0]),
        ([retailer("A", 1e15, max_mw=0.01)], 20.01, [0.01]),
    ],
)
def test_small_markets(retailers, price, purchases):
    result = solve(ENGINE, {"retailers": retailers, "supply": SUPPLY})
    assert result.price == pytest.approx(price)
    assert [r.purchase_mw for r in result.retailers] == pytest.approx(purchases)
    assert [w.code for w in result.warnings] == ([] if any(purchases) else ["no_trade"])


@pytest.mark.parametrize("seed", range(40))
def test_random_markets_balance_in_any_order_and_no_retailer_gains_by_deviating(seed):
    rng = np.random.default_rng(seed)
    supply = {"intercept": rng.uniform(-100, 50), "slope": 10 ** rng.uniform(-2, 1)}
    retailers = [
        retailer(
            f"R{i}",
            float(rng.integers(-1, 4) * 30),
            max(rng.uniform(-1.7, 0.5), -1),
            max_mw=rng.choice([None, 0, 20, 300]),
            fixed_cost=5,
        )
        for i in range(rng.integers(1, 7))
    ]
    given = {"retailers": retailers, "supply": supply}
    result = solve(ENGINE, given)
    bought = markets.quantities(result)
    assert markets.quantities(solve(ENGINE, markets.shuffled(given, rng))) == pytest.approx(bought)
    assert supply["intercept"] + supply["slope"] * sum(bought.values()) == pytest.approx(
        result.price
    )
    for buyer, settled in zip(retailers, result.retailers, strict=True):
        moves = np.array([0, -100, -1, -0.01, 0.01, 1, 100])
        tried = np.clip(settled.purchase_mw + moves, *markets.limits(buyer))
        price = result.price + supply["slope"] * (1 + buyer["cv"]) * (tried - settled.purchase_mw)
        profit = (buyer["retail_price"] - price) * tried - 5
        assert (profit[0], profit.max()) == pytest.approx((settled.profit, settled.profit))


def test_every_check_can_fail():
    changes = {
        "energy_balance": "quantity_mw",
        "money_balance": "total_profit",
        "limits": "retailers/0/purchase_mw",
        "price_on_supply": "price",
        "no_retailer_gains": "price",
    }
    given = {"retailers": [retailer("A", 100, max_mw=90)], "supply": SUPPLY}
    markets.assert_every_check_can_fail(ENGINE, given, changes)


def test_refusals():
    given = {"retailers": [retailer("A", 100, -2, max_mw=-1)], "supply": SUPPLY | {"slope": 0}}
    pointers = ["/retailers/0/cv", "/retailers/0/max_mw", "/supply/slope"]
    assert list(refusal(ENGINE.input_model, given)) == pointers
