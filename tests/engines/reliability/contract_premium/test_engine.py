import json
from operator import attrgetter

import pytest

from engines.reliability.contract_premium import ENGINE, sizing
from tests.support.cases import assert_expected, case_params, read_cases, solve, solve_through_json
from tests.support.contracts import consumer, generator, line, random_study, study
from tests.support.refusals import refusal

WEST_10, FOUR_BUSES = read_cases("contract")


def test_four_buses_agree_with_the_enumeration_of_every_outage():
    result = solve(ENGINE, FOUR_BUSES["request"]["input"] | {"scenarios": 6000})
    assert_expected(result.model_dump(), FOUR_BUSES)


def test_west_10_on_a_small_sample():
    given = ENGINE.examples["ieej_west_10"].input
    assert given == WEST_10["request"]["input"]
    result = solve(ENGINE, given | {"scenarios": 500, "pilot_scenarios": 500})
    assert_expected(result.model_dump(), WEST_10)


@pytest.mark.parametrize("case", case_params("refusal", engine="contract_premium"))
def test_reference_refusals(case):
    faults = refusal(ENGINE.input_model, case["request"]["input"])
    assert list(faults) == [case["refused"].removeprefix("/input")]


def with_slope(slope):
    return {"generators": [generator("G", 9, 9, bidding={"base_price": 1, "m1": slope, "m2": 0})]}


def committing(committed):
    units = [{"capacity_mw": 9, "forced_outage_rate": 0.1, "committed": committed}]
    return {"generators": [generator("G", 9, 9, units=units)]}


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"spot_compensation": 200}, "/consumers/0/compensation"),
        ({"consumers": [consumer("L", 1, load_mw=[1, 2])]}, "/consumers/0/load_mw"),
        ({"consumers": [consumer("L", 1e9)]}, "/consumers/0/load_mw"),
        ({"lines": [line(1, 2)]}, "/consumers/0/bus"),
        ({"lines": [line(1, 2), line(1, 2)]}, "/lines/1/name"),
        (
            {"lines": [line(1, 2, 0)], "consumers": [consumer("L", 1, bus=2)]},
            "/lines/0/capacity_mw",
        ),
        (committing([2]), "/generators/0/units/0/committed/0"),
        (committing([]), "/generators/0/units/0/committed"),
        (committing([1]) | {"scenarios": 1}, "/scenarios"),
        (with_slope({"distribution": "gamma"}), "/generators/0/bidding/m1"),
        (with_slope({"distribution": "normal", "mean": 1}), "/generators/0/bidding/m1/std"),
        (
            with_slope({"distribution": "uniform", "low": 2, "high": 1}),
            "/generators/0/bidding/m1/high",
        ),
        (
            {"patterns": [{"name": "p", "hours": 1, "price_forecast": [{"price": 1, "hours": 2}]}]},
            "/patterns/0/price_forecast",
        ),
    ],
)
def test_bad_input_is_refused_at_its_field(change, pointer):
    given = study([generator("G", 200, 80, 1)], [consumer("L", 100)]) | change
    assert list(refusal(ENGINE.input_model, given)) == [pointer]


def two_patterns(seed):
    given = random_study(seed, shifters=seed % 2)
    for buyer in given["consumers"]:
        buyer["load_mw"].append(buyer["load_mw"][0] / 2)
    given["patterns"].append({"name": "a night", "hours": 14})
    return given | {"scenarios": 60, "availability_gains": [0.5]}


@pytest.mark.parametrize("seed", range(6))
def test_the_order_of_lists_changes_no_figure(seed):
    given = two_patterns(seed)
    result = solve(ENGINE, given)
    for name in ("lines", "patterns", "generators", "consumers"):
        given[name].reverse()
    for inner in [c["load_mw"] for c in given["consumers"]] + [
        g["units"] for g in given["generators"]
    ]:
        inner.reverse()
    mirrored = solve(ENGINE, given)
    assert mirrored.consumers[::-1] == result.consumers
    assert mirrored.with_contract == result.with_contract
    assert [g.won_mw[::-1] for g in mirrored.generators[::-1]] == [
        g.won_mw for g in result.generators
    ]


def test_many_rounds_through_the_store_give_the_same_bits(monkeypatch):
    monkeypatch.setattr(sizing, "_MOST_PER_PART", 25)
    monkeypatch.setattr("engines.reliability.contract_premium.study._PARTS_PER_ROUND", 2)
    result = solve(ENGINE, two_patterns(3))
    assert result.scenarios == 60
    assert solve_through_json(ENGINE, two_patterns(3)) == result


@pytest.mark.parametrize("seed", range(8))
def test_extreme_prices_and_reactances_shed_the_same_load_and_pass_the_checks(seed):
    given = random_study(seed)
    for index, each in enumerate(given["lines"]):
        each["reactance"] = (1e-6, 1e4, 0.1)[index % 3]
    for buyer in given["consumers"]:
        buyer["contract_share"] = 0.05
    plain = solve(ENGINE, given).with_contract.eens_mwh.mean
    extreme = solve(ENGINE, given | {"price_cap": 1e15, "penalty": 1e15, "strike_price": -1e9})
    assert extreme.with_contract.eens_mwh.mean == pytest.approx(plain, abs=1e-4)


def test_the_seed_moves_the_sample_and_the_bids():
    one, other = (solve(ENGINE, two_patterns(2) | {"seed": seed}) for seed in (1, 2))
    assert one.supply_premium_total != other.supply_premium_total
    assert one.premium_total != other.premium_total


@pytest.fixture(scope="module")
def solved():
    given = ENGINE.examples["four_buses"].input | {"scenarios": 200}
    given = ENGINE.input_model.model_validate(given)
    return given, ENGINE.solve(given)


TAMPERINGS = {
    "energy_balance": ("generators", "with_contract.energy_mwh", "mean"),
    "bus_balance": (None, "residuals", "bus_balance"),
    "limits": (None, "residuals", "limits"),
    "flow_law": (None, "residuals", "flow_law"),
    "unserved_energy": (None, "without_contract.eens_mwh", "mean"),
    "money_balance": ("generators", "without_contract.revenue", "mean"),
    "operator_breaks_even": (None, "with_contract.operator_revenue", "mean"),
    "premium_ratios": ("consumers", "premium_per_mw", "mean"),
    "shortfall_beyond_value_at_risk": ("consumers", "with_contract.value_at_risk", "mean"),
}


def failed(given, result):
    return {check.name for check in ENGINE.check(given, result) if not check.passed}


@pytest.mark.parametrize("name", TAMPERINGS)
def test_a_check_fails_when_its_figure_is_tampered_with(solved, name):
    given, result = solved[0], solved[1].model_copy(deep=True)
    among, path, field = TAMPERINGS[name]
    holder = attrgetter(path)(getattr(result, among)[0] if among else result)
    setattr(holder, field, getattr(holder, field) + 1e5)
    assert name in failed(given, result)


def test_the_auction_checks_fail_when_an_award_is_tampered_with(solved):
    given, result = solved[0], solved[1].model_copy(deep=True)
    result.generators[0].won_mw[0] += 1
    assert failed(given, result) == {"contracts_cover_load", "paid_as_bid"}


def test_paying_average_prices_fails_the_check_that_winners_cover_their_costs(solved):
    given, result = solved[0], solved[1].model_copy(deep=True)
    for bid in result.generators[0].bids:
        bid.premium = sum(b.price * mw for b, mw in zip(bid.blocks, bid.block_won_mw, strict=True))
    assert "winners_cover_costs" in failed(given, result)


def test_a_result_of_version_1_shows_no_figure_that_it_lacks(solved):
    added = {"marginal_price", "make_whole", "revenue_change", "shared_premium_per_mw"}
    added |= {"supply_premium_estimate", "premium_estimate", "gain_standard_error"}
    added |= {"premium_standard_error", "won_standard_error_mw"}
    stored = json.loads(
        solved[1].model_dump_json(exclude={"cost_change"}),
        object_hook=lambda fields: {k: v for k, v in fields.items() if k not in added},
    )
    given, result = ENGINE.read_stored(solved[0].model_dump_json(), json.dumps(stored))
    tables = {table.name: list(table.rows()) for table in ENGINE.tables(given, result)}
    assert {row[-1] for row in tables["bids"] + tables["awards"]} == {None}
    assert "revenue_changes" not in tables
    assert "cost_change" not in {figure.name for figure in ENGINE.headline(result)}
    assert "cautious" in ENGINE.charts(given, result)[2].caption


def test_tables_are_rectangular_and_carry_the_result(solved):
    tables = {table.name: table for table in ENGINE.tables(*solved)}
    for table in tables.values():
        assert {len(row) for row in table.rows()} == {len({c.name for c in table.columns})}
    premium = solved[1].consumers[0].premium_per_mw
    assert next(iter(tables["premiums"].rows()))[:3] == ["L2", premium.mean, premium.standard_error]
    assert ENGINE.headline(solved[1])[0].value == solved[1].premium_total.mean
