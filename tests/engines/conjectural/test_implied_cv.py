import pytest

from engines.conjectural import oligopsony
from engines.conjectural.implied_cv import ENGINE
from tests.support.cases import assert_expected, case_params, solve, solve_through_json
from tests.support.refusals import refusal

KAN = ENGINE.examples["kan_table_5_4"].input


@pytest.mark.parametrize("case", case_params("implied_cv"))
def test_reference_case(case):
    assert_expected(solve_through_json(ENGINE, case["request"]["input"]).model_dump(), case)


def test_it_recovers_the_conjectures_behind_an_oligopsony():
    market = oligopsony.ENGINE.examples["kan_table_5_17"].input
    traded = solve(oligopsony.ENGINE, market)
    retailers = [
        {"name": each.name, "purchase_mw": each.purchase_mw, "retail_price": 650}
        for each in traded.retailers
    ]
    given = {"price": traded.price, "slope": traded.supply.slope, "retailers": retailers}
    result = solve(ENGINE, given)
    assert [r.cv for r in result.retailers] == pytest.approx([r["cv"] for r in market["retailers"]])
    (table,) = ENGINE.tables(given, result)
    assert (table.name, len(list(table.rows()))) == ("retailers", 4)


def test_no_output_gives_null_and_a_loss_is_flagged():
    firms = [
        {"name": name, "output_mw": mw, "marginal_cost": cost}
        for name, mw, cost in (("A", 0, 10), ("B", 1e-14, 10), ("C", 10, 60), ("D", 20, 10))
    ]
    result = solve(ENGINE, {"price": 50, "slope": 2, "firms": firms})
    assert [firm.cv for firm in result.firms] == [None, None, -1.5, 0]
    assert [warning.code for warning in result.warnings] == ["zero_quantity", "negative_margin"]
    assert [figure.value for figure in ENGINE.headline(result)] == [-1.5, 0]


@pytest.mark.parametrize(
    ("field", "value", "name"),
    [
        ("cv", -0.69, "first_order_condition"),
        ("cv", None, "null_at_zero_quantity"),
        ("margin", 1, "margins"),
    ],
)
def test_each_check_fails_on_a_tampered_result(field, value, name):
    given = ENGINE.input_model.model_validate(KAN)
    result = ENGINE.solve(given)
    setattr(result.firms[0], field, value)
    assert name in {check.name for check in ENGINE.check(given, result) if not check.passed}


def test_exactly_one_side_is_given():
    retailers = [{"name": "R", "purchase_mw": 1, "retail_price": 1}]
    assert list(refusal(ENGINE.input_model, KAN | {"retailers": retailers})) == ["/retailers"]
    assert list(refusal(ENGINE.input_model, {"price": 1, "slope": 1})) == ["/firms"]
