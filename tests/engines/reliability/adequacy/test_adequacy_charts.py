"""The charts of an adequacy study say what its result does."""

import pytest

from engines.reliability.adequacy import ENGINE
from tests.support.examples import solved_example


def charts_of(demand_mw, count=2, rate=0.1):
    units = [{"capacity_mw": 100, "count": count, "forced_outage_rate": rate}]
    given = ENGINE.input_model.model_validate({"units": units, "demand_mw": demand_mw})
    return ENGINE.charts(given, ENGINE.solve(given))


def test_two_units_against_their_demand():
    risk, table = charts_of([50, 150, 150, 50])
    assert risk.curves[0].y == pytest.approx([1, 19, 19, 1, 1])
    assert risk.curves[0].margin is None
    capacity, demand = table.curves
    assert capacity.x[1:] == [0, 100, 200, 200]
    assert capacity.y[1:] == pytest.approx([1, 19, 100, 100])
    assert (list(demand.x), list(demand.y[:2])) == ([0, 50, 150], [100, 50])
    assert (table.marks[0].x, table.marks[0].y) == pytest.approx((150, 19))


@pytest.mark.parametrize(
    ("demand_mw", "count", "rate"),
    [([0], 1, 0), ([-5, -9], 2, 0.1), ([500], 1, 1), ([10, 20], 400, 0.05)],
)
def test_the_logarithmic_axis_holds_no_zero_and_few_decades(demand_mw, count, rate):
    _, table = charts_of(demand_mw, count, rate)
    for curve in table.curves:
        assert len(curve.x) == len(curve.y)
        assert list(curve.x) == sorted(curve.x)
        assert 1e-4 <= min(curve.y) <= max(curve.y) <= 100


def test_a_sampled_study_has_intervals_and_buses():
    given, result = solved_example("adequacy", "ieej_west_10")
    risk, table, buses = ENGINE.charts(given, result)
    periods = next(t for t in ENGINE.tables(given, result) if t.name == "periods")
    margins = [196 * row[-1] for row in periods.rows()]
    assert risk.curves[0].margin[:-1] == pytest.approx(margins, rel=1e-4)
    # The network's risk does not lie on the fleet's curve.
    assert not table.marks
    assert sum(buses.groups[0].values) == pytest.approx(result.eens_mwh.mean)
