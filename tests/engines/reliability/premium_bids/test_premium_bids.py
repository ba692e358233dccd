import random

import pytest

from engines.reliability.premium_bids import ENGINE
from tests.support.cases import assert_expected, case_params, solve, solve_through_json
from tests.support.refusals import refusal

SMALL = {
    "units": [{"capacity_mw": 100, "count": 2, "forced_outage_rate": 0.1}],
    "hours": 10,
    "strike_price": 60,
    "penalty": 100,
    "price_forecast": [{"price": 110, "hours": 2}, {"price": 20, "hours": 8}],
    "offered_share": 1,
    "blocks": 2,
}


@pytest.mark.parametrize("case", case_params("premium_bid"))
def test_reference_case(case):
    assert_expected(solve(ENGINE, case["request"]["input"]).model_dump(), case)


def test_example_survives_the_store_and_fills_its_tables():
    given = ENGINE.input_model.model_validate(ENGINE.examples["west10_g1"].input)
    result = ENGINE.solve(given)
    assert solve_through_json(ENGINE, given) == result
    assert [len(list(table.rows())) for table in ENGINE.tables(given, result)] == [5, 9, 1]
    assert ENGINE.headline(result)[0].value == 6000


def test_two_units():
    # The gain is 100. 1% of the first 100 MW is expected out, and 10% of all 200 MW.
    blocks = solve(ENGINE, SMALL).blocks
    assert [block.opportunity_cost for block in blocks] == pytest.approx([99, 90])
    assert [block.price for block in blocks] == pytest.approx([99 + 10, 90 + 100])
    assert [block.marginal_price for block in blocks] == pytest.approx([109, 2 * 190 - 109])
    assert ENGINE.headline(solve(ENGINE, SMALL))[2].value == pytest.approx(200 * 190)


def test_a_marginal_price_is_raised_to_the_one_before():
    blocks = solve(ENGINE, SMALL | {"penalty": 0}).blocks
    assert [block.marginal_price for block in blocks] == pytest.approx([99, 99])


def test_a_result_of_version_1_shows_no_marginal_price():
    given, result = ENGINE.input_model.model_validate(SMALL), solve(ENGINE, SMALL)
    stored = result.model_dump_json(exclude={"blocks": {"__all__": {"marginal_price"}}})
    given, result = ENGINE.read_stored(given.model_dump_json(), stored)
    assert [row[-1] for row in ENGINE.tables(given, result)[0].rows()] == [None, None]
    assert len(ENGINE.charts(given, result)[0].groups) == 3
    assert ENGINE.headline(result)[2].value == pytest.approx(100 * (109 + 190))


@pytest.mark.parametrize(
    "change", [{"offered_share": 0}, {"units": [SMALL["units"][0] | {"count": 0}]}]
)
def test_nothing_to_offer(change):
    result = solve(ENGINE, SMALL | change)
    assert (result.blocks, result.warnings[0].code) == ([], "nothing_offered")
    assert ENGINE.headline(result)[1].value is None


@pytest.mark.parametrize("seed", range(40))
def test_any_fleet_passes_its_checks_in_any_order(seed):
    draw = random.Random(seed)
    units = [
        {
            "capacity_mw": draw.choice([0, 1e-50, 0.1, 100 / 3, 50, draw.random(), 1e15]),
            "count": draw.choice([0, 1, 1, 3, 12]),
            "forced_outage_rate": draw.choice([0, 1e-50, 0.05, 0.5, 1 - 1e-16, 1]),
        }
        for _ in range(draw.randint(1, 5))
    ]
    given = SMALL | {"offered_share": draw.choice([1e-50, 0.75, 1])}
    assert solve(ENGINE, given | {"units": units}) == solve(ENGINE, given | {"units": units[::-1]})


@pytest.mark.parametrize(
    ("name", "rows", "field"),
    [
        ("probabilities_sum_to_one", "outage_table", "probability"),
        ("mean_available_capacity", "outage_table", "available_mw"),
        ("offered_capacity", "blocks", "quantity_mw"),
        ("break_even_prices", "blocks", "price"),
        ("marginal_prices", "blocks", "marginal_price"),
    ],
)
def test_each_check_catches_tampering(name, rows, field):
    given = ENGINE.input_model.model_validate(SMALL)
    result = ENGINE.solve(given)
    row = getattr(result, rows)[0]
    setattr(row, field, getattr(row, field) * 1.001)
    assert name in {check.name for check in ENGINE.check(given, result) if not check.passed}


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"hours": 9}, "/price_forecast"),
        ({"blocks": 0}, "/blocks"),
        ({"units": []}, "/units"),
        ({"units": [{"capacity_mw": 1, "forced_outage_rate": 7}]}, "/units/0/forced_outage_rate"),
    ],
)
def test_refusal(change, pointer):
    assert list(refusal(ENGINE.input_model, SMALL | change)) == [pointer]
