"""Faults that users of other market tools have reported, tried on the auction and the pool."""

from typing import NamedTuple

import pytest

from engines.base.errors import InfeasibleError
from engines.spot import pool
from tests.support.auction import auction, codes, line, steps
from tests.support.cases import solve
from tests.support.pool import fleet


class Cleared(NamedTuple):
    price: list
    output_mw: list
    revenue: float
    warnings: set


def in_auction(offers, demand_mw, **rest):
    bids = (steps(f"G{index}", offer) for index, offer in enumerate(offers))
    result = auction(*bids, demand_mw=demand_mw, **rest)
    output_mw = [supplier.quantity_mw for supplier in result.suppliers]
    return Cleared(result.price, output_mw, result.total_revenue, codes(result))


def in_pool(offers, demand_mw, **rest):
    given = {"generators": fleet(*offers), "demand_mw": demand_mw, "designs": ["pool"], **rest}
    result = solve(pool.ENGINE, given)
    (design,) = result.designs
    output_mw = [generator.dispatch_mw for generator in design.generators]
    return Cleared(design.smp, output_mw, design.total_revenue, codes(result))


both = pytest.mark.parametrize("clear", [in_auction, in_pool])


@both
def test_a_residue_sets_no_price(clear):
    assert clear([(100, 10), (100, 900)], [100 + 1e-14, 100 + 1e-8]).price == [10, 10]
    assert clear([(0.1, 5), (0.7, 10), (1, 900)], [0.8]).price == [10]
    assert clear([(100, 10), (1e-14, 900)], [100 + 1e-14]).price == [10]


def test_a_residue_of_net_demand_or_of_a_bid_is_no_trade():
    assert in_auction([(1, 10)], [0.1 + 0.2], local_generation_mw=0.3).price == [None]
    assert auction(steps("A", (1e-14, 5)), buyers=[steps("X", (100, 80))]).price == [None]
    assert auction(steps("A", (9, 10)), buyers=[steps("X", (1e-14, 80), (9, 5))]).price == [None]


@both
def test_the_first_listed_bid_does_not_win_a_tie(clear):
    assert clear([(100, 10), (300, 10)], [100]).output_mw == [[25], [75]]
    assert clear([(300, 10), (100, 10)], [100]).output_mw == [[75], [25]]


@pytest.mark.parametrize("names", ["AB", "BA"])
def test_list_order_does_not_choose_who_is_dropped(names):
    result = auction(*(line(name, 0, 1, min_mw=20) for name in names), demand_mw=[30])
    assert {each.name: each.energy_mwh for each in result.suppliers} == pytest.approx(
        {"A": 30, "B": 0}
    )


@both
def test_a_price_stays_in_its_period(clear):
    result = clear([(100, [10, 11, 12, -13]), (100, 900)], [150, 50, 0, 50])
    assert result.price == [900, 11, None, -13]


def test_a_dropped_bidder_is_back_in_the_next_period():
    result = auction(line("A", 10, min_mw=20), line("B", 40), demand_mw=[30, 5, 30])
    assert result.price == [10, 40, 10]


@both
def test_a_bid_of_zero_volume_sets_no_price(clear):
    result = clear([(0, 1), (100, 10), (0, 20), (100, 30), (0, 900)], [100, 101, 200])
    assert result.price == [10, 30, 30]


def test_a_bid_of_zero_volume_does_not_narrow_the_range():
    result = auction(steps("A", (100, 10), (0, 20), (100, 30)), demand_mw=[100])
    assert result.price_range == [[10, 30]]


@both
def test_a_missing_price_is_null_and_a_price_of_zero_is_zero(clear):
    assert clear([(100, 0)], [0, 50]).price == [None, 0]


def test_a_shortage_without_a_cap_has_no_price_and_no_revenue():
    result = in_auction([(100, 10)], [150])
    assert result == ([None], [[100]], None, {"unserved_demand", "unpriced_energy"})


@both
def test_five_minute_periods_scale_money_and_not_prices(clear):
    result = clear([(100, 60)], [50] * 12, period_hours=1 / 12)
    assert (result.price, result.revenue) == ([60] * 12, pytest.approx(3000))


@both
def test_zero_load_divides_by_nothing(clear):
    result = clear([(100, 10), (0, 5)], [0, 0])
    assert (result.price, result.revenue) == ([None, None], 0)
    assert result.warnings & {"no_trade", "zero_demand"}


@both
def test_a_shortage_is_a_warning_and_not_a_failure(clear):
    assert "unserved_demand" in clear([(100, 10)], [50, 150]).warnings


def test_infeasibility_names_its_cause():
    with pytest.raises(InfeasibleError, match=r"period 2: supplier 'A' .* buyer 'X' .* max_mw"):
        auction(line("A", 10), buyers=[line("X", [5, 20])])
