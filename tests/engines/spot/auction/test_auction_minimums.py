"""Who runs when bidders have minimums: worked markets, and random ones against brute force."""

import numpy as np
import pytest

from engines.spot.auction import ENGINE, limits, totals, window
from engines.spot.auction.clearing import Market
from engines.spot.auction.solve import solve
from tests.support.auction import auction, codes, line, quantities, random_auction, steps
from tests.support.auction_choices import best_choice, cleared, market_with_minimums
from tests.support.crossings import assert_cross_at, charted

BASE = line("Base", 10, max_mw=200)
MID = line("Mid", 60, min_mw=100, max_mw=200)
LARGE = line("Large", 70, min_mw=320, max_mw=400)


def rigid(name, price, mw):
    return line(name, price, min_mw=mw, max_mw=mw)


def test_a_supplier_too_large_to_run_is_counted_on_for_nothing():
    result = auction(BASE, MID, LARGE, demand_mw=[250, 750], price_cap=3000)
    assert (result.price, result.unserved_mw) == ([10, 70], [0, 0])
    assert quantities(result.suppliers) == [150, 100, 0]
    assert [each.status[0] for each in result.suppliers] == ["cleared", "held", "dropped"]
    assert "runners_searched" not in codes(result)


def test_a_buyer_too_large_to_be_served_makes_no_room_for_a_supplier():
    result = auction(BASE, MID, LARGE, buyers=[rigid("X", 500, 600)], demand_mw=[250])
    assert quantities(result.suppliers) + quantities(result.buyers) == [150, 100, 0, 0]
    assert "runners_searched" not in codes(result)


def test_a_supplier_that_fits_only_alone_causes_no_shortage():
    bids = rigid("A", 10, 60), line("B", 20, min_mw=30, max_mw=50), rigid("C", 30, 80)
    result = auction(*bids, rigid("D", 5, 35), demand_mw=[110], price_cap=3000)
    assert (result.unserved_mw, quantities(result.suppliers)) == ([0], [60, 50, 0, 0])
    assert "runners_searched" in codes(result)


def test_a_shortage_that_cannot_be_avoided_is_the_least_there_can_be():
    result = auction(rigid("A", 10, 60), rigid("B", 20, 90), demand_mw=[100], price_cap=3000)
    assert (result.price, result.unserved_mw) == ([3000], [10])


@pytest.mark.parametrize("pricing", ["uniform", "pay_as_bid"])
def test_a_buyer_that_a_needed_supplier_needs_is_held_and_pays_only_its_bid(pricing):
    given = {
        "suppliers": [line("A", 60, min_mw=100, max_mw=200)],
        "buyers": [rigid("X", 40, 80)],
        "demand_mw": [50],
        "pricing": pricing,
    }
    result, (crossing, *_) = charted(ENGINE, given)
    (buyer,) = result.buyers
    assert (result.price, result.volume_mw, buyer.status) == ([60], [130], ["held"])
    assert (buyer.payment, buyer.make_whole) == (80 * 40, 80 * 20)
    assert result.demand_payment == pytest.approx(50 * 60 + 80 * 20)
    assert_cross_at(crossing, 130, 60)


def test_a_large_fleet_of_all_or_nothing_suppliers_meets_demand_exactly():
    sizes_mw = np.random.default_rng(1).integers(50, 400, 600).tolist()
    bids = [rigid(f"S{rank}", rank, mw) for rank, mw in enumerate(sizes_mw)]
    result = auction(*bids, demand_mw=[sum(sizes_mw[:400]) + 7])
    assert (result.unserved_mw, "runners_searched" in codes(result)) == ([0], True)


def test_a_search_that_was_cut_short_says_so(monkeypatch):
    bids = [rigid(f"S{power}", power, 2 * 3**power) for power in range(8)]
    assert "shortage_not_proven" not in codes(auction(*bids, demand_mw=[5001]))
    monkeypatch.setattr(totals, "_MOST_RANGES", 0)
    assert "shortage_not_proven" in codes(auction(*bids, demand_mw=[5001]))


@pytest.mark.parametrize("buyers", [False, True])
def test_no_choice_of_who_runs_serves_more_or_beats_the_brute_force(buyers):
    searched = 0
    for seed in range(120):
        given = market_with_minimums(seed, buyers)
        (least_mw, least_cost), (result, cost, _) = best_choice(given), cleared(given)
        assert result.unserved_mw == pytest.approx([least_mw], abs=1e-6), seed
        assert cost >= least_cost - 1e-4, seed
        searched += "runners_searched" in codes(result)
    assert searched


def test_the_compiled_rounds_drop_and_hold_the_same_bidders(monkeypatch):
    for seed in range(40):
        market = Market.of(ENGINE.input_model.model_validate(random_auction(seed)))
        plain = limits.Rounds(market, "enforce").run()
        with monkeypatch.context() as patch:
            patch.setattr(limits, "MANY_MINIMUMS", 0)
            patch.setattr(limits, "_FEW_ROUNDS", 0)
            patch.setattr(window, "_HALF_WIDTH", 1 + seed % 5)
            compiled = limits.Rounds(market, "enforce").run()
        np.testing.assert_equal(vars(compiled), vars(plain))


def test_thousands_of_minimums_take_few_clearings_of_the_whole_market(monkeypatch):
    whole, clear = [], limits.Rounds.clear
    monkeypatch.setattr(limits.Rounds, "clear", lambda *args: whole.append(1) or clear(*args))
    bids = [line(f"S{rank}", rank, min_mw=5, max_mw=10) for rank in range(3000)]
    result = auction(*bids, demand_mw=[10_002])
    # Each in turn is offered the last 2 MW and dropped, until the dearest is needed.
    assert quantities(result.suppliers) == [10] * 999 + [7] + [0] * 1999 + [5]
    assert len(whole) < 10


def test_fifty_thousand_suppliers_are_taken_beside_buyers():
    given = {
        "suppliers": [{"name": rank, "slope": 1} for rank in range(50_000)],
        "buyers": [steps("X", (1, 1))],
        "demand_mw": [1] * 96,
    }
    assert ENGINE.input_model.model_validate(given).bids == 50_001


@pytest.mark.parametrize("detail", ["full", "summary"])
def test_the_chart_of_a_version_1_result_shows_the_market_as_it_cleared(detail, monkeypatch):
    given = ENGINE.input_model.model_validate(
        {"suppliers": [BASE, MID, LARGE], "demand_mw": [250], "price_cap": 3000, "detail": detail}
    )
    with monkeypatch.context() as patch:
        patch.setattr(limits.Rounds.__init__, "__defaults__", (False,))
        stored = solve(given)
    assert_cross_at(ENGINE.charts(given, stored)[0], 200, 3000)
