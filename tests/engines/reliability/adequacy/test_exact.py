from itertools import product

import numpy as np
import pytest

from engines.reliability import outage_table
from engines.reliability.adequacy import ENGINE, report
from engines.reliability.premium_bids import ENGINE as PREMIUM_BIDS
from tests.support.cases import assert_expected, solve, solve_through_json
from tests.support.shared_data import shared_case_params

PAIR = [{"capacity_mw": 100, "count": 2, "forced_outage_rate": 0.1}]


def indices(result):
    return [result.lole_hours.mean, result.lole_days.mean, result.eens_mwh.mean]


def fleet(sizes, rate):
    return [{"capacity_mw": mw, "forced_outage_rate": rate} for mw in sizes.tolist()]


@pytest.mark.parametrize("case", shared_case_params("adequacy"))
def test_reference_case(case):
    given = case["request"]["input"]
    # A tenth of the scenarios still meets the case's limit on the standard error.
    given = given | {"scenarios": given.get("scenarios", 10) // 10}
    assert_expected(solve(ENGINE, given).model_dump(), case)


def test_capacity_equal_to_demand_is_no_loss_and_a_seed_changes_nothing():
    given = {"units": PAIR, "demand_mw": [0, 100, 150, 200]}
    result = solve(ENGINE, given)
    assert result.loss_probability == pytest.approx([0, 0.01, 0.19, 0.19])
    assert indices(result) == pytest.approx([0.39, 0.19, 1 + 10.5 + 20])
    assert (result.method, result.eens_mwh.standard_error, result.warnings) == ("exact", 0, [])
    assert solve_through_json(ENGINE, given | {"seed": 5, "scenarios": 1}) == result


@pytest.mark.parametrize("sizes", [[100.0, 100.0], np.random.default_rng(3).uniform(5, 15, 20)])
def test_a_net_demand_under_zero_is_no_demand(sizes):
    given = {"units": fleet(np.array(sizes), 0.1), "period_hours": 12}
    result = solve(ENGINE, given | {"demand_mw": [150, -20, -1, -60]})
    assert result == solve(ENGINE, given | {"demand_mw": [150, 0, 0, 0]})
    assert result.method == ("exact" if len(sizes) == 2 else "rounded")


def test_five_minute_periods_count_a_twelfth():
    result = solve(ENGINE, {"units": PAIR, "demand_mw": [150] * 576, "period_hours": 1 / 12})
    assert indices(result) == pytest.approx([48 * 0.19, 2 * 0.19, 48 * 10.5])


def test_days_are_local():
    given = {"units": PAIR, "demand_mw": [150] * 25}
    autumn = {"start": "2026-10-25T00:00", "timezone": "Europe/Berlin"}
    assert solve(ENGINE, given).lole_days.mean == pytest.approx(0.38)
    assert solve(ENGINE, given | autumn).lole_days.mean == pytest.approx(0.19)


@pytest.mark.parametrize("points", [40, 2000])
@pytest.mark.parametrize("rate", [0.03, 0.5, 0.95])
def test_bounds_hold_the_truth_even_at_the_edge_of_a_state(rate, points, monkeypatch):
    monkeypatch.setattr(outage_table, "_MOST_LISTED_STATES", 10)
    monkeypatch.setattr(report, "GRID_POINTS", points)
    draw = np.random.default_rng(points)
    sizes, up = draw.uniform(20, 600, 12), np.array(list(product([0, 1], repeat=12)))
    chance = np.where(up, 1 - rate, rate).prod(axis=1)
    for demand in [0, 0.01, sizes.sum(), sizes.sum() + 0.01, *draw.choice(up @ sizes, 8)]:
        result = solve(ENGINE, {"units": fleet(sizes, rate), "demand_mw": [float(demand)]})
        short = demand - up @ sizes
        truths = [(short > 1e-6) @ chance] * 2 + [short.clip(0) @ chance]
        for truth, (_, (low, high)) in zip(truths, result.bounds, strict=True):
            assert low * (1 - 1e-9) - 1e-12 <= truth <= high * (1 + 1e-9) + 1e-12


def test_a_large_table_is_thinned_and_its_rounded_twin_brackets_it(monkeypatch):
    sizes = np.random.default_rng(1).uniform(20, 200, 200).round(1)
    given = {"units": fleet(sizes, 0.06), "demand_mw": np.linspace(0, 0.9 * sizes.sum()).tolist()}
    exact = solve(ENGINE, given)
    assert (exact.method, exact.warnings[0].code) == ("exact", "outage_table_thinned")
    assert len(exact.outage_table) <= 2000
    monkeypatch.setattr(outage_table, "_MOST_GRID_STATES", 10)
    rounded = solve(ENGINE, given)
    assert solve(ENGINE, given | {"units": given["units"][::-1]}) == rounded
    for truth, (_, (low, high)) in zip(indices(exact), rounded.bounds, strict=True):
        assert 0.97 * truth < low < truth < high < 1.03 * truth
    rounded.bounds.lole_days[1] = 0
    failed = ENGINE.check(ENGINE.input_model.model_validate(given), rounded)
    assert [check.name for check in failed if not check.passed] == ["indices_within_bounds"]


def test_premium_bids_keep_exact_prices_beside_a_thinned_table():
    sizes = np.random.default_rng(2).uniform(20, 200, 60).round(1)
    terms = {"hours": 1, "strike_price": 0, "penalty": 1e6, "price_forecast": [], "blocks": 1000}
    result = solve(PREMIUM_BIDS, terms | {"units": fleet(sizes, 0.1), "offered_share": 1})
    assert len(result.outage_table) <= 3000
    assert [notice.code for notice in result.warnings] == ["outage_table_thinned"]
    assert result.blocks[-1].price == pytest.approx(1e5, rel=1e-10)


@pytest.mark.parametrize("seed", range(30))
def test_extreme_fleets_pass_their_checks(seed):
    draw = np.random.default_rng(seed)
    sizes = [0, 1e-50, 0.1, 100 / 3, 50, draw.random(), 1e15]
    units = [
        {
            "capacity_mw": float(draw.choice(sizes)),
            "count": int(draw.choice([0, 1, 3, 12])),
            "forced_outage_rate": float(draw.choice([0, 1e-50, 0.05, 0.5, 1 - 1e-16, 1])),
        }
        for _ in range(4)
    ]
    assert solve(ENGINE, {"units": units, "demand_mw": sizes}).loss_probability[0] == 0
