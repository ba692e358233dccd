"""Systems whose answer a reader can work out, the reference cases, and refusals."""

import math

import pytest

from engines.network.nodal import ENGINE, stages
from tests.support.cases import assert_expected, case_params, solve, solve_through_json
from tests.support.nodal import by_name, clear, codes, generator, line, market
from tests.support.refusals import refusal

LINK = [line("A", "B")]
BLOCKS = [{"mw": 40, "price": 30}, {"mw": 60, "price": 10}]


@pytest.mark.parametrize("case", case_params("nodal"))
def test_reference_cases(case):
    assert_expected(solve(ENGINE, case["request"]["input"]).model_dump(), case)


@pytest.mark.parametrize("detail", ["full", "summary"])
@pytest.mark.parametrize("name", ENGINE.examples)
def test_examples_give_the_same_result_and_whole_tables_in_parts(name, detail, monkeypatch):
    document = {**ENGINE.examples[name].input, "detail": detail}
    given, whole = ENGINE.input_model.model_validate(document), solve(ENGINE, document)
    monkeypatch.setattr(stages, "_part_length", lambda first, each: 1)
    assert len(ENGINE.stages.plan(given).parts) == given.periods
    result = solve_through_json(ENGINE, document)
    assert result == solve(ENGINE, document)
    figures = [figure.value for figure in ENGINE.headline(whole)]
    assert [figure.value for figure in ENGINE.headline(result)] == pytest.approx(figures)
    assert whole.congestion_rent > 0
    assert "optimal_dispatch" in {check.name for check in result.checks}
    assert ("price" in result.model_dump()["buses"][0]) == (detail == "full")
    for table in ENGINE.tables(given, result):
        assert {len(row) for row in table.rows()} == {len(table.columns)}


def test_a_double_circuit_carries_what_one_can_and_a_spur_is_skipped():
    lines = [line("A", "B", 50, circuits=2), line("B", "C", 90)]
    fleet = [generator("cheap", "A", 100, 10), generator("dear", "B", 100, 50)]
    result = clear(lines, fleet, {"C": 80}, security="n-1")
    assert result.lines[0].flow_mw == pytest.approx([50])
    assert result.skipped_outages == ["B-C"]
    (row,) = result.security_constraints
    assert (row.period, row.line, row.outage) == (1, "A-B", "A-B")
    assert (row.flow_mw, row.shadow_price) == pytest.approx((50, 40))


@pytest.mark.parametrize(
    ("more", "expected_mw"),
    [
        ({"tap_ratio": 2}, 30),
        ({"reactance": -0.3}, -45),
        ({"shift_degrees": 3}, 45 - 500 * math.radians(3)),
    ],
)
def test_taps_negative_reactances_and_shifters_steer_the_flow(more, expected_mw):
    lines = [line("A", "B", name="steered", **more), *LINK]
    result = clear(lines, [generator("G", "A", 100, 10)], {"B": 90})
    assert result.lines[0].flow_mw == pytest.approx([expected_mw])


@pytest.mark.parametrize(
    ("least_mw", "demand_mw", "price", "cost"),
    [
        (0, 70, 30, 900),
        (20, 50, 10, 500),
        (60, 60, 30, 600),
        (-70, 20, 30, 600),
        (-70, -30, 10, -500),
    ],
)
def test_blocks_stack_from_zero_or_from_a_negative_minimum(least_mw, demand_mw, price, cost):
    offer = generator("G", "A", None, blocks=BLOCKS, min_mw=least_mw, fixed_cost=7)
    result = clear(LINK, [offer], {"B": demand_mw})
    assert (result.buses[1].price, result.total_cost) == ([price], pytest.approx(cost + 7))


def test_output_stops_at_the_lesser_of_max_mw_and_the_blocks():
    result = clear(LINK, [generator("G", "A", [80, 120], blocks=BLOCKS)], {"B": 110})
    assert result.generators[0].dispatch_mw == [80, 100]
    assert "capacity_not_offered" in codes(result)


def test_a_shortage_is_shared_pro_rata_after_a_bid_at_voll_has_run():
    result = clear(LINK, [generator("G", "A", 60, 500)], {"A": 25, "B": 75}, voll=500)
    assert by_name(result.buses, "unserved_mwh") == pytest.approx({"A": 10, "B": 30})


def test_twin_lines_share_a_shadow_price_and_energy_is_weighted_by_demand():
    lines = [line("A", "B", 20), line("B", "A", 20)]
    fleet = [generator("cheap", "A", 100, 10), generator("dear", "B", 100, 50)]
    result = clear(lines, fleet, {"A": 25, "B": 75})
    assert [item.shadow_price[0] for item in result.lines] == pytest.approx([40, -40])
    assert [bus.congestion_price[0] for bus in result.buses] == pytest.approx([-30, 10])
    assert "price_not_unique" not in codes(result)


def test_fixed_outputs_alone_have_no_price_and_so_no_revenue():
    result = clear(LINK, [generator("pump", "A", -5, 10, min_mw=-5)], {"B": -5})
    assert (result.buses[0].price, result.generators[0].revenue) == ([None], None)
    assert codes(result) == {"no_price", "no_revenue"}


@pytest.mark.parametrize("slope", [0, 0.1])
def test_far_limits_cost_no_precision(slope):
    fleet = [generator("grid", "A", 1e15, 20, min_mw=-1e15, cost_slope=slope)]
    result = clear(LINK, [*fleet, generator("sun", "B", 30.1, 0)], {"B": 10}, voll=1e9)
    assert result.generators[0].dispatch_mw == pytest.approx([-20.1], rel=1e-10)
    assert result.buses[1].price == pytest.approx([20 - 20.1 * slope], rel=1e-10)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"bus": "Z"}, "bus"),
        ({"cost": None}, "cost"),
        ({"blocks": BLOCKS}, "cost"),
        ({"max_mw": None}, "max_mw"),
        ({"max_mw": [9, 9, 9]}, "max_mw"),
        ({"max_mw": [9, 1], "min_mw": 2}, "max_mw/1"),
        ({"cost": None, "blocks": BLOCKS, "max_mw": None, "min_mw": 101}, "min_mw"),
    ],
)
def test_a_bad_generator_is_refused(change, pointer):
    given = market(LINK, [{**generator("G", "A", 100, 10), **change}], {"B": [1, 2]})
    assert list(refusal(ENGINE.input_model, given)) == [f"/system/generators/0/{pointer}"]


def test_a_repeated_bus_and_a_missing_one_are_refused():
    for buses, pointer in ((["A", "B", "A"], "buses/2"), (["A"], "lines/0/to_bus")):
        assert list(refusal(ENGINE.input_model, market(LINK, [], {}, buses))) == [
            f"/system/{pointer}"
        ]
