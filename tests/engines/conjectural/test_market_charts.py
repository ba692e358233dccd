import numpy as np
import pytest

from engines.conjectural import bilateral, implied_cv, oligopoly, oligopsony
from tests.engines.conjectural.markets import firm, random_firms, retailer
from tests.support.crossings import assert_cross_at, assert_shares, charted, passes_through

DEMAND = {"intercept": 100, "slope": 1}


def test_oligopoly_offers_cross_demand_at_the_price_and_costs_at_the_competitive_price():
    rng = np.random.default_rng(1)
    markets = [example.input for example in oligopoly.ENGINE.examples.values()]
    markets += [
        {"firms": random_firms(rng), "demand": DEMAND, "carbon_price": 9} for _ in range(40)
    ]
    for given in markets:
        result, (crossing, *shares) = charted(oligopoly.ENGINE, given)
        if result.quantity_mw:
            assert_cross_at(crossing, result.quantity_mw, result.price)
            assert_shares(shares[0], [each.output_mw for each in result.firms])
            ideal = result.competitive
            assert passes_through(crossing.curves[2], ideal.quantity_mw, ideal.price)


def test_oligopsony_bids_cross_supply_at_the_price():
    rng = np.random.default_rng(2)
    markets = [example.input for example in oligopsony.ENGINE.examples.values()]
    for _ in range(30):
        retailers = [
            retailer(
                name, rng.uniform(110, 200), rng.choice([-1.0, 0]), max_mw=rng.choice([None, 9])
            )
            for name in "ABC"
        ]
        markets.append({"retailers": retailers, "supply": DEMAND})
    for given in markets:
        result, (crossing, shares) = charted(oligopsony.ENGINE, given)
        assert_cross_at(crossing, result.quantity_mw, result.price)
        assert_shares(shares, [each.purchase_mw for each in result.retailers])


@pytest.mark.parametrize(
    ("engine", "given"),
    [
        (oligopoly.ENGINE, {"firms": [firm("A", 0, cost=150)], "demand": DEMAND}),
        (oligopoly.ENGINE, {"firms": [firm("A", 0, cost=5, max_mw=0)], "demand": DEMAND}),
        (oligopsony.ENGINE, {"retailers": [retailer("A", 50)], "supply": DEMAND}),
    ],
)
def test_no_trade_has_no_mark_and_no_shares(engine, given):
    _, (crossing,) = charted(engine, given)
    assert not crossing.marks
    assert "Nothing is traded" in crossing.caption


def test_bilateral_shows_the_crossing_the_search_and_the_active_bounds():
    given = bilateral.ENGINE.examples["kan_table_5_21"].input | {"restarts": 1}
    result, (crossing, sold, bought, search, bounds) = charted(bilateral.ENGINE, given)
    assert_cross_at(crossing, result.quantity_mw, result.price)
    assert_shares(sold, [each.output_mw for each in result.firms])
    assert_shares(bought, [each.purchase_mw for each in result.retailers])
    assert search.curves[0].y == result.best_profit_by_generation
    binding = {span.label.lower().replace(" ", "_") for span in bounds.spans if span.binds}
    assert binding == {bound.name for bound in result.active_bounds if not bound.firm} != set()


def test_bilateral_without_trade_has_no_search_to_show():
    given = bilateral.ENGINE.examples["kan_table_5_21"].input
    idle = {"firms": [firm("A", 0, cost=500)], "retailers": [retailer("R", 400)]}
    _, (crossing, bounds) = charted(bilateral.ENGINE, given | idle)
    assert not crossing.marks
    assert len(bounds.spans) == 4


def test_implied_conjectures_stand_against_both_marks_without_those_who_did_not_trade():
    idle = {"name": "Idle", "purchase_mw": 0, "retail_price": 60}
    busy = {"name": "Busy", "purchase_mw": 20, "retail_price": 60}
    given = {"price": 50, "slope": 1, "retailers": [idle, busy]}
    _, (by_name, by_size) = charted(implied_cv.ENGINE, given)
    assert (by_name.names, by_name.groups[0].values) == (("Busy",), (-0.5,))
    assert [curve.y[0] for curve in by_size.curves] == [-0.5, 0, -1]
    assert charted(implied_cv.ENGINE, given | {"retailers": [idle]})[1] == []
