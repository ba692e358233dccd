import numpy as np
import pytest

from engines.spot.pool import ENGINE
from tests.support.crossings import assert_cross_at, charted
from tests.support.pool import fleet, random_market


def assert_agrees(given):
    result, (stack, *over_time, by_generator) = charted(ENGINE, given)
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
