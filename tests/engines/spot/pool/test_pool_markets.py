"""Published cases, and markets small enough for a reader to work out."""

import pytest

from engines.spot.pool import ENGINE
from tests.support.cases import assert_expected, case_params, solve, solve_through_json
from tests.support.pool import fleet

TWO = fleet((100, 10), (100, 30), capacity_price_per_mw_month=720, efficiency=0.5)


def settle(design, generators, demand_mw, **options):
    given = {"generators": generators, "demand_mw": demand_mw, "designs": [design], **options}
    result = solve(ENGINE, given)
    return result.designs[0], {notice.code: notice.message for notice in result.warnings}


def outputs(design, period=0):
    return pytest.approx([generator.dispatch_mw[period] for generator in design.generators])


@pytest.mark.parametrize("case", case_params("pool"))
def test_reference_case(case):
    assert_expected(solve(ENGINE, case["request"]["input"]).model_dump(), case)


@pytest.mark.parametrize("detail", ["full", "summary"])
@pytest.mark.parametrize("name", ENGINE.examples)
def test_example_survives_the_store_and_fills_its_tables(name, detail):
    given = ENGINE.input_model.model_validate(ENGINE.examples[name].input | {"detail": detail})
    result = ENGINE.solve(given)
    assert solve_through_json(ENGINE, given) == result
    assert ("dispatch_mw" in result.model_dump_json()) == (detail == "full")
    for table in ENGINE.tables(given, result):
        assert {len(row) for row in table.rows()} == {len(table.columns)}
    assert ENGINE.headline(result)[0].value == result.designs[0].total_revenue


@pytest.mark.parametrize(
    ("name", "revenue"),
    [
        ("single_buyer", [500 + 200, 1000 + 1500 + 200]),
        ("pay_as_bid", [500, 1000 + 1500]),
        ("pool", [500, 150 * 30]),
        # Each runs 25 MW at 10; at the peak A adds 75 MW and B 25 MW, as bid.
        ("base_load_sharing", [500, 500 + 750 + 750]),
        # The line is 120 MW, at 30. A covers the 30 MW above it.
        ("demand_sharing", [500 + 100, 3600 + 300]),
        # A alone covers 100 MW of the line, and B the other 50 MW as bid.
        ("pool_hybrid", [500 + 100, 3000 + 1500]),
    ],
)
def test_two_generators_under_each_design(name, revenue):
    design, _ = settle(name, TWO, [50, 150])
    assert design.smp == [10, 30]
    assert design.revenue == pytest.approx(revenue)
    assert design.demand_payment == pytest.approx([sum(revenue) / 4, sum(revenue) * 3 / 4])
    assert design.average_price == pytest.approx(sum(revenue) / 200)
    assert design.change_from_pool_pct == pytest.approx(sum(revenue) / 50 - 100)


def test_ties():
    tied = fleet((100, 20), (300, 20))
    assert outputs(settle("pool", tied, [200])[0]) == [50, 150]
    assert outputs(settle("pool", tied, [200], tie_break="listed_order")[0]) == [100, 100]


def test_an_empty_offer_sets_no_price_and_is_not_the_dearest():
    generators = fleet((0, 5), (100, 10), (100, 30), (0, 99), efficiency=1)
    design, _ = settle("pool_hybrid", generators, [100])
    assert design.smp == [10]
    assert outputs(design) == [0, 100, 0, 0]


def test_a_residue_starts_no_generator():
    generators = fleet((0.1, 1), (0.7, 2), (5, 900), capacity_price_per_mw_month=720)
    design, _ = settle("demand_sharing", generators, [0.8], reference_share=1)
    assert design.smp == [2]
    assert design.generators[2].participation == 0
    assert design.generators[2].capacity_payment == 5


def test_demand_on_the_line_is_not_above_it():
    assert 0.7 * 90 < 63
    assert outputs(settle("demand_sharing", TWO, [63, 90], reference_share=0.7)[0]) == [63, 0]


def test_a_huge_period_does_not_blur_a_tiny_one():
    design, _ = settle("pool", fleet(([1e15, 1e-6], 1), (1, 2)), [1e15, 3e-6])
    assert design.smp == [1, 2]
    assert design.generators[1].dispatch_mw == pytest.approx([0, 2e-6], rel=1e-12, abs=0)


def test_no_demand_gives_nulls_and_says_so():
    design, warnings = settle("single_buyer", TWO, [0])
    assert design.smp == design.purchase_price == design.demand_payment == [None]
    assert (design.total_revenue, design.average_price) == (200, None)
    assert set(warnings) == {
        "zero_demand",
        "nothing_served",
        "no_pool_revenue",
        "payment_without_load",
    }


def test_no_capacity():
    design, warnings = settle("base_load_sharing", fleet((0, 10)), [40], voll=900)
    assert (design.smp, design.unserved_mw, design.total_revenue) == ([900], [40], 0)
    assert {"unserved_demand", "no_capacity"} <= set(warnings)


def test_running_below_the_bid_is_a_warning():
    assert "pays B less" in settle("base_load_sharing", TWO, [50])[1]["paid_below_bid"]
    assert not settle("pool", TWO, [50, 150])[1]


def test_the_day_of_a_clock_change_has_23_hours():
    demand = [80] * 23 + [20]
    when = {"start": "2026-03-29T00:00", "timezone": "Europe/Berlin"}
    assert outputs(settle("base_load_sharing", TWO, demand, **when)[0]) == [40, 40]
    assert outputs(settle("base_load_sharing", TWO, demand)[0]) == [70, 10]


def test_computed_lolp_follows_each_period():
    generators = fleet((100, 10), ([100, 100, 0], 30), forced_outage_rate=0.1)
    design, _ = settle("pool", generators, [100, 150, 100], lolp="computed", voll=1010)
    assert design.purchase_price == pytest.approx([20, 30 + 0.19 * 980, 110])


def test_a_rounded_outage_table_is_a_warning():
    generators = fleet(*[(100 * 1.03**i, i) for i in range(25)], forced_outage_rate=0.1)
    assert "outage_table_rounded" in settle("pool", generators, [3000], lolp="computed")[1]


def test_market_power_and_figures_that_only_some_generators_have():
    a, b, c = fleet((100, 10), (200, 20), (100, 30))
    a |= {"company": "Big", "cost": 4, "efficiency": 0.4}
    result = solve(ENGINE, {"generators": [a, c, b | {"company": "Big"}], "demand_mw": [100, 200]})
    big, small = result.market_power.companies
    assert result.market_power.hhi == 75**2 + 25**2
    assert (big.residual_supply_index_by_period, big.pivotal_periods) == ([1, 0.5], 1)
    assert (small.name, small.residual_supply_index, small.pivotal_periods) == ("C", 1.5, 0)
    assert [generator.profit for generator in result.designs[2].generators] == [2200, None, None]
    assert {"design_skipped", "no_cost"} <= {notice.code for notice in result.warnings}
    assert len(result.designs) == 5
