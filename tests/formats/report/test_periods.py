from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from engines.base.charts import Axis, Lane, Layer, StackChart, TimelineChart
from formats.report.periods import draw_stack, draw_timeline
from tests.support.reports import Markup, assert_self_contained, page_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TIME, POWER = Axis("Time"), Axis("Power", "MW")
YEAR = [datetime(2027, 1, 1, tzinfo=UTC) + timedelta(hours=hour) for hour in range(8761)]


def areas(chart):
    drawn = [patch.get_data() for patch in draw_stack(chart).figure.axes[0].patches]
    return [(area.baseline.tolist(), area.values.tolist()) for area in drawn]


def test_layers_stack_upwards_and_what_is_negative_downwards():
    layers = [Layer("Coal", [5, 6]), Layer("Pump", [-1, 2]), Layer("Store", [-3, 0], "grey")]
    assert areas(StackChart("", TIME, POWER, np.arange(3.0), layers)) == [
        ([0, 0], [5, 6]),
        ([5, 6], [5, 8]),
        ([0, 0], [-1, 0]),
        ([-1, 0], [-4, 0]),
    ]


@pytest.mark.parametrize("edges", [YEAR, np.arange(8761.0)], ids=["times", "hours"])
def test_a_year_is_drawn_by_days_in_which_charging_does_not_cancel_discharge(edges):
    store = Layer("Store", np.tile([-8] * 12 + [6] * 12, 365))
    chart = StackChart("", TIME, POWER, edges, [store])
    assert [tops for _, tops in areas(chart)] == [[3] * 365, [-4] * 365]
    assert draw_stack(chart).notes == ["Each step is the mean of 24 periods."]


def test_a_lane_is_filled_just_where_it_is_on():
    chart = TimelineChart("", TIME, np.arange(6.0), ["Gas"], [Lane("A", 0, [1, 0, 0, 1, 1])])
    _off, on = draw_timeline(chart).figure.axes[0].patches
    boxes = on.get_path().to_polygons()
    assert [(box[:, 0].min(), box[:, 0].max()) for box in boxes] == [(0, 1), (3, 5)]


def test_of_many_lanes_those_that_switch_most_are_drawn_and_the_rest_counted():
    kinds = [[1, 1, 1]] * 100 + [[0, 0, 0]] * 450 + [[0, 1, 1]] * 12 + [[1, 0, 1]] * 48
    lanes = [Lane(f"U{at}", 0, on) for at, on in enumerate(kinds)]
    drawn = draw_timeline(TimelineChart("", TIME, np.arange(4.0), ["Gas"], lanes))
    names = [label.get_text() for label in drawn.figure.axes[0].get_yticklabels()]
    assert names == [f"U{at}" for at in range(562, 610)]
    assert drawn.notes == [
        "Of 610, these are left out: 100 on throughout, 450 never on, 12 switching less."
    ]


def test_one_period_is_drawn_and_names_stay_text():
    name = "</text><script>"
    page = page_of(
        StackChart("", TIME, POWER, YEAR[:2], [Layer(name, [0])], Layer("Load", [0])),
        TimelineChart("", TIME, YEAR[:2], [name], [Lane(name, 0, [1])]),
    )
    assert_self_contained(page)
    assert Markup(page).texts.count(name) == 3
