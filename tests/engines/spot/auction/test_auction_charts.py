import numpy as np
import pytest

from engines.spot.auction import ENGINE
from tests.support.auction import line, random_auction, steps
from tests.support.crossings import assert_cross_at, assert_shares, charted


def assert_agrees(given):
    result, (crossing, *rest) = charted(ENGINE, given)
    peak = np.add(result.volume_mw, result.unserved_mw).argmax()
    if result.price[peak] is None:
        assert not crossing.marks
    else:
        assert_cross_at(crossing, result.volume_mw[peak], result.price[peak])
    supply, demand = crossing.curves
    for rising in (supply.x, supply.y, demand.x, -demand.y):
        assert (np.diff(rising) >= -1e-9).all()
    if any(result.volume_mw):
        shares = next(chart for chart in rest if "supplier's share" in chart.title)
        assert_shares(shares, [supplier.energy_mwh for supplier in result.suppliers])


@pytest.mark.parametrize("name", ENGINE.examples)
def test_examples(name):
    assert_agrees(ENGINE.examples[name].input)


@pytest.mark.parametrize("limits", ["enforce", "exclude", "ignore"])
def test_random_curves_cross_at_the_price_even_in_a_summary(limits):
    for seed in range(30):
        given = random_auction(seed, periods=1 + seed % 2, minimums=True)
        if limits != "enforce":
            given["buyers"] = [buyer for buyer in given["buyers"] if "blocks" in buyer]
        assert_agrees(given | {"limits": limits, "detail": "summary"})


def test_a_shortage_is_told_and_leaves_a_gap_in_the_price():
    given = {"suppliers": [steps("A", (10, 5))], "demand_mw": [4, 25, 6], "period_hours": 0.5}
    _, (crossing, price, volume, _) = charted(ENGINE, given)
    assert "period 2" in crossing.title
    assert "15 MW short" in crossing.caption
    np.testing.assert_equal(price.curves[0].y, [5, np.nan, 5, 5])
    assert list(price.curves[0].x) == [0, 0.5, 1, 1.5]
    assert [curve.label for curve in volume.curves] == ["Sold", "Unserved"]


def test_no_trade_shows_the_curves_apart_and_no_shares():
    _, (chart,) = charted(ENGINE, {"suppliers": [line("A", 50)], "buyers": [line("B", 40, 1)]})
    supply, demand = chart.curves
    assert (min(supply.y), max(demand.y)) == (50, 40)
    assert "Nothing is traded" in chart.caption
