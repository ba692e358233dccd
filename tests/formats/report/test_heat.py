import pytest

from engines.base.charts import Axis, HeatChart
from formats.report.heat import draw_heat
from tests.support.reports import assert_self_contained, page_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def heat(*rows):
    names = [f"<b>{at}" for at in range(len(rows))]
    return HeatChart("Risk", Axis("Risk", "%"), Axis("Hour"), ["0", "1", "2"], names, rows)


def test_each_cell_has_the_shade_that_the_legend_gives_its_value():
    drawn = draw_heat(heat([0, 1e-9, None], [2, 2.5, 6]))
    labels = {key.colour: key.label for key in drawn.keys}
    shaded = {
        (round(y), round(x)): labels["#" + bytes(round(255 * c) for c in colour[:3]).hex()]
        for patch in drawn.figure.axes[0].patches
        for colour in [patch.get_facecolor()]
        for x, y in patch.get_path().vertices[::5]
    }
    assert shaded == {
        (0, 0): "0",
        (0, 1): "Up to 1 %",
        (1, 0): "1 to 2 %",
        (1, 1): "2 to 3 %",
        (1, 2): "5 to 6 %",
    }


def test_zeros_have_one_shade_and_gaps_alone_are_not_drawn():
    assert [key.label for key in draw_heat(heat([0, 0, 0])).keys] == ["0"]
    assert draw_heat(heat([None] * 3)).figure is None


def test_the_page_holds_no_image_and_names_stay_text():
    page = page_of(heat([1, 2, 3]))
    assert_self_contained(page)
    assert "&lt;b&gt;0" in page
    assert "<image" not in page
