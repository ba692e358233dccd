import numpy as np
import pytest

from engines.spot.pool import ENGINE
from tests.support.crossings import assert_cross_at, charted
from tests.support.pool import fleet, random_market


def assert_agrees(given):
    result, (*charts, by_generator) = charted(ENGINE, given)
    (stack,) = (chart for chart in charts if chart.title.startswith("The supply stack"))
    over_time = [chart for chart in charts if chart.title.startswith("Revenue")]
    peak, first = np.argmax(given["demand_mw"]), result.designs[0]
    if first.unserved_mw[peak]:
        assert "MW short" in stack.caption
    elif first.smp[peak] is not None:
        assert_cross_at(stack, given["demand_mw"][peak], first.smp[peak])
    totals = pytest.approx([design.total_revenue for design in result.designs], abs=1e-6)
    assert [sum(bars.values) for bars in by_generator.groups] == totals
    if over_time and not given.get("start"):
        hours = {"h": 1, "days": 24}[over_time[-1].x_axis.unit]
        assert [hours * np.diff(c.x) @ c.y[:-1] for c in over_time[-1].curves] == totals
    return over_time


@pytest.mark.parametrize("name", ENGINE.examples)
def test_examples(name):
    assert_agrees(ENGINE.examples[name].input)


def test_random_markets():
    for seed in range(40):
        assert_agrees(random_market(seed) | {"detail": "summary"})


@pytest.mark.parametrize("detail", ["full", "summary"])
def test_prices_and_dispatch_through_time(detail):
    given = {"generators": fleet((50, 30), (100, 10), (10, 0)), "demand_mw": [60, 130, 200]}
    _, (prices, _, dispatch, *_) = charted(ENGINE, given | {"detail": detail, "voll": 900})
    assert list(prices.curves[0].y[:-1]) == [10, 30, 900]
    assert [(layer.label, list(layer.values)) for layer in dispatch.layers] == [
        ("C", [10, 10, 10]),
        ("B", [50, 100, 100]),
        ("A", [0, 20, 50]),
        ("Unserved", [0, 0, 40]),
    ]


def test_many_generators_are_stacked_in_bands_that_meet_demand():
    given = {"generators": fleet(*((10, price) for price in range(40))), "demand_mw": [95, 400]}
    _, (_, _, dispatch, *_) = charted(ENGINE, given)
    assert dispatch.layers[0].label == "5 generators bidding 0 to 4"
    assert np.sum([layer.values for layer in dispatch.layers], axis=0).tolist() == [95, 400]


def test_nothing_offered_and_one_period():
    assert not assert_agrees({"generators": fleet((0, 10)), "demand_mw": [5]})


def test_a_year_becomes_an_average_day_and_weeks():
    given = {"generators": fleet((100, 10)), "demand_mw": list(range(24)) * 365}
    day, weeks = assert_agrees(given | {"designs": ["pool"], "detail": "summary"})
    assert day.curves[0].y[:-1] == pytest.approx(10 * np.arange(24))
    assert len(weeks.curves[0].x) == 54


def test_the_average_day_follows_the_local_clock():
    given = {"generators": fleet((100, 10)), "demand_mw": ([50] + [0] * 23) * 4}
    day, _ = assert_agrees(given | {"start": "2026-01-05T06:00", "timezone": "Europe/Rome"})
    assert np.argmax(day.curves[0].y) == 6
