"""Markets small enough for a reader to work out."""

import pytest

from engines.base.errors import InfeasibleError
from engines.spot.auction import ENGINE
from tests.support.auction import auction, codes, line, quantities, steps
from tests.support.cases import assert_expected, case_params, solve, solve_through_json
from tests.support.refusals import refusal


@pytest.mark.parametrize("case", case_params("auction"))
def test_reference_case(case):
    assert_expected(solve(ENGINE, case["request"]["input"]).model_dump(), case)


@pytest.mark.parametrize("detail", ["full", "summary"])
@pytest.mark.parametrize("name", ENGINE.examples)
def test_an_example_survives_the_store_and_fills_its_tables(name, detail):
    document = ENGINE.examples[name].input | {"detail": detail}
    result = solve(ENGINE, document)
    assert solve_through_json(ENGINE, document) == result
    assert ("quantity_mw" in result.model_dump()["suppliers"][0]) == (detail == "full")
    assert all(figure.value > 0 for figure in ENGINE.headline(result))
    for table in ENGINE.tables(ENGINE.input_model.model_validate(document), result):
        assert {len(row) for row in table.rows()} == {len(table.columns)}


def test_at_the_edge_of_a_step_the_price_is_the_lowest_of_the_range():
    bids = steps("A", (100, 10), (100, 30))
    result = auction(bids, demand_mw=[50, 100, 200])
    assert result.price == [10, 10, 30]
    assert result.price_range == [[10, 10], [10, 30], [30, None]]
    assert auction(bids, demand_mw=[200], price_cap=99).price_range == [[30, 99]]


def test_the_greatest_volume_trades_at_a_shared_price():
    result = auction(steps("A", (100, 20)), buyers=[steps("X", (30, 20)), line("Y", 20, max_mw=90)])
    assert (result.price, result.volume_mw) == ([20], [100])
    assert quantities(result.buyers) == pytest.approx([25, 75])


def test_fixed_demand_and_buyers_add_up():
    result = auction(line("A", 10, 0.1), buyers=[line("X", 100, 0.2)], demand_mw=[150])
    assert (result.price, result.volume_mw) == (pytest.approx([50]), pytest.approx([400]))
    assert (result.supplier_surplus, result.buyer_surplus) == pytest.approx((8000, 6250))


def test_pay_as_bid_settles_the_area_under_each_bid():
    result = auction(
        line("A", 10, 0.1), buyers=[line("X", 100, 0.2)], demand_mw=[150], pricing="pay_as_bid"
    )
    assert (result.total_revenue, result.demand_payment) == pytest.approx((12_000, 150 * 30))
    assert (result.buyers[0].payment, result.exchange_surplus) == pytest.approx((18_750, 11_250))


def test_local_generation_is_paid_for_what_demand_takes():
    market = {"demand_mw": [100, 10], "local_generation_mw": 40}
    result = auction(line("A", 0, 1), **market, local_generation_price=5)
    assert (result.price, result.local_generation_mw) == ([60, None], [40, 10])
    assert (result.total_revenue, result.total_payment) == (3600, 3850)
    unpriced = auction(line("A", 0, 1), **market)
    assert unpriced.total_payment is None
    assert codes(unpriced) == {"no_trade", "local_generation_unused", "unpriced_local_generation"}


def test_the_cap_stops_a_linear_supplier_and_fixed_demand_goes_first():
    result = auction(line("A", 0, 1), buyers=[line("X", 200, 1)], demand_mw=[30, 80], price_cap=50)
    assert (result.price, result.unserved_mw) == ([50, 50], [0, 30])
    assert result.buyers[0].quantity_mw == pytest.approx([20, 0])
    assert codes(result) == {"unserved_demand", "buyers_rationed", "offer_above_voll"}


def test_the_floor_rations_suppliers_and_bounds_what_they_are_paid():
    bids = line("A", -30, 1), line("B", -10, 1)
    result = auction(*bids, demand_mw=[20], price_floor=0, pricing="pay_as_bid")
    assert (result.price, result.total_revenue) == ([0], 0)
    assert quantities(result.suppliers) == pytest.approx([15, 5])
    assert codes(result) == {"suppliers_rationed"}


@pytest.mark.parametrize(
    ("limits", "expected", "warned"),
    [
        ("enforce", [50, 45, 0], {"bidder_dropped"}),
        ("exclude", [0, 95, 0], {"bidder_excluded"}),
        ("ignore", [60, 30, 5], set()),
    ],
)
def test_the_three_limit_rules_on_each_side(limits, expected, warned):
    bids = [("A", 1, {"max_mw": 50}), ("B", 2, {}), ("C", 12, {"min_mw": 20})]
    selling = auction(*(line(n, 0, s, **own) for n, s, own in bids), demand_mw=[95], limits=limits)
    buyers = [line(name, 500, slope, **own) for name, slope, own in bids]
    buying = auction(steps("S", (95, 0)), buyers=buyers, limits=limits)
    assert quantities(selling.suppliers) == pytest.approx(expected)
    assert quantities(buying.buyers) == pytest.approx(expected)
    assert codes(selling) == codes(buying) == warned


def test_the_bidder_furthest_under_goes_first_and_may_rescue_the_next():
    bids = line("A", 0, 1, min_mw=25), line("B", 0, 1, min_mw=40), line("C", 0, 1)
    assert quantities(auction(*bids, demand_mw=[60]).suppliers) == pytest.approx([30, 0, 30])


def test_a_needed_supplier_is_held_sets_no_price_and_is_made_whole():
    result = auction(steps("A", (90, 10)), line("B", 50, 1, min_mw=30), demand_mw=[100])
    held = result.suppliers[1]
    assert (result.price, quantities(result.suppliers), held.status) == ([10], [70, 30], ["held"])
    assert (held.revenue, held.make_whole, result.total_payment) == pytest.approx(
        (1950, 1650, 2650)
    )
    assert codes(result) == {"held_at_minimum"}


def test_a_minimum_that_oversupplies_is_dropped_and_one_that_just_fits_sets_no_price():
    result = auction(
        steps("A", (10, 5)), line("B", 50, min_mw=30), demand_mw=[20, 30], price_cap=99
    )
    assert (result.price, result.unserved_mw) == ([99, None], [10, 0])
    assert result.price_range[1] == [None, 5]
    assert result.suppliers[1].revenue_by_period == [0, 1500]


def test_a_held_supplier_is_freed_rather_than_leave_demand_unserved():
    bids = line("A", 10, min_mw=50, max_mw=80), line("B", 50, min_mw=60, max_mw=100)
    result = auction(*bids, demand_mw=[100])
    assert (result.price, quantities(result.suppliers)) == ([50], [0, 100])


def test_exclude_drops_a_flat_bidder_that_would_trade_without_bound():
    bids, buyers = (line("A", 10, max_mw=5), steps("B", (40, 20))), [line("X", 30)]
    assert quantities(auction(*bids, buyers=buyers, limits="exclude").suppliers) == [0, 40]
    with pytest.raises(InfeasibleError, match='set limits to "enforce"'):
        auction(*bids, buyers=buyers, limits="ignore")


@pytest.mark.parametrize("slope", [1e-40, 1e-15, 1e-9])
def test_a_nearly_flat_bid_loses_no_quantity(slope):
    result = auction(line("A", 0, 1), buyers=[line("X", 30, slope)])
    assert result.price + result.volume_mw == pytest.approx([30, 30], rel=1e-8)
    result = auction(line("A", 30, slope, max_mw=100), line("B", 0, 1), demand_mw=[70])
    assert quantities(result.suppliers) == pytest.approx([40, 30], rel=1e-8)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"demand_mw": None}, "/demand_mw"),
        ({"suppliers": [{"name": "A"}]}, "/suppliers/0/slope"),
        ({"suppliers": [steps("A", (1, 1)) | {"slope": 0}]}, "/suppliers/0/slope"),
        ({"suppliers": [line("A", 0, min_mw=2, max_mw=1)]}, "/suppliers/0/min_mw"),
        ({"buyers": [steps("X", ([1], 1))]}, "/buyers/0/blocks/0/mw"),
        ({"buyers": [steps("X", (1, [5, 11]))], "price_cap": 10}, "/buyers/0/blocks/0/price/1"),
        ({"price_floor": 6}, "/suppliers/0/blocks/0/price"),
        ({"price_floor": 6, "price_cap": 5}, "/price_floor"),
    ],
)
def test_refusal(change, pointer):
    given = {"suppliers": [steps("A", (10, 5))], "demand_mw": [1, 2]} | change
    assert list(refusal(ENGINE.input_model, given)) == [pointer]
