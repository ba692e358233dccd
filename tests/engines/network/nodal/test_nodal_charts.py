"""The charts of a nodal market say what its result does."""

import numpy as np
import pytest

from engines.base.charts import CurveChart, NetworkChart
from engines.network.nodal import ENGINE
from tests.support.examples import solved_example
from tests.support.nodal import generator, line, market

PLANTS = [generator("Cheap", "A", 500, 10), generator("Dear", "B", 100, 50)]


def charts_of(*parts, **more):
    given = ENGINE.input_model.model_validate(market(*parts, **more))
    return {chart.title: chart for chart in ENGINE.charts(given, ENGINE.solve(given))}


def bars(chart, group=0):
    return dict(zip(chart.names, chart.groups[group].values, strict=True))


@pytest.mark.parametrize("example", ENGINE.examples)
def test_mean_prices_are_those_of_the_result(example):
    given, result = solved_example("nodal", example)
    prices = ENGINE.charts(given, result)[0]
    assert bars(prices, int(given.periods > 1)) == {b.name: b.mean_price for b in result.buses}


def test_the_diagram_shows_the_period_whose_prices_are_furthest_apart():
    found = charts_of([line("B", "A", 40, circuits=2)], PLANTS, {"B": [50, 120, 60]})
    diagram = found["Prices and flows on the network in period 2"]
    assert dict(zip(diagram.buses, diagram.values, strict=True)) == {"A": 10, "B": 50}
    assert (diagram.links[0].flow_mw, diagram.links[0].loading) == pytest.approx((-80, 1))
    dearest, cheapest = found["Prices through time"].curves
    assert list(dearest.x) == [0, 1, 2, 3]
    assert (list(dearest.y), list(cheapest.y)) == ([10, 50, 10, 10], [10] * 4)
    assert bars(found["The most loaded lines"]) == pytest.approx({"B-A": 100})
    assert bars(found["Congestion rent by line"]) == pytest.approx({"B-A": 80 * 40})


def test_a_summary_has_no_diagram_and_no_series():
    found = charts_of([line("A", "B", 80)], PLANTS, {"B": [50, 200]}, detail="summary")
    assert not any(isinstance(chart, CurveChart | NetworkChart) for chart in found.values())
    assert bars(found["Unserved energy by bus"]) == pytest.approx({"B": 20})


def test_lines_without_a_limit_are_shown_in_mw_or_said_to_be_left_out():
    found = charts_of([line("B", "A")], PLANTS, {"B": 70})
    assert bars(found["The lines that carry the most"]) == pytest.approx({"B-A": 70})
    lines = [line("A", "B"), line("B", "C", 140), line("C", "D", 0)]
    loaded = charts_of(lines, PLANTS, {"C": 70})["The most loaded lines"]
    assert bars(loaded) == pytest.approx({"C-D": 100, "B-C": 50})
    assert "left out: 1 of 3" in loaded.caption


def test_a_missing_price_is_a_gap_and_never_zero():
    found = charts_of([], PLANTS[:1], {"A": [50, 0]}, buses=["A", "Z"], start="2026-01-01T00:00Z")
    assert list(found) == ["Prices by bus", "Prices through time"]
    assert bars(found["Prices by bus"]) == {"A": 10}
    (curve,) = found["Prices through time"].curves
    assert [moment.hour for moment in curve.x] == [0, 1, 2]
    np.testing.assert_equal(curve.y, [10, np.nan, np.nan])
    assert charts_of([], [], {}, buses=["A"], load_scale=[1, 1]) == {}


def test_many_buses_become_a_sorted_curve():
    lines = [line(str(bus), str(bus + 1), 5 if bus == 29 else None) for bus in range(39)]
    plants = [generator("Cheap", "0", 500, 10), generator("Dear", "39", 100, 50)]
    (curve,) = charts_of(lines, plants, {"39": 50})["Prices by bus"].curves
    assert list(curve.x) == list(range(41))
    assert curve.y == pytest.approx([50] * 10 + [10] * 31)
