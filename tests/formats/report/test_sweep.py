from engines.base.charts import Axis
from formats.report.sweep import Sweep


def chart_of(points, zipped=False):
    """Each point's figure is its index."""
    values = list(range(len(points)))
    return Sweep(points, zipped=zipped).chart(Axis("Cost"), values, values)


def test_a_grid_has_a_sorted_curve_for_each_value_of_the_other_axes():
    chart = chart_of([{"/rule": rule, "/cap": cap} for rule in "abcd" for cap in (30, 10, 20)])
    assert [curve.label for curve in chart.curves] == list("abcd")
    second = chart.curves[1]
    assert (second.x, second.y, second.margin) == ([10, 20, 30], [4, 5, 3], [4, 5, 3])


def test_values_that_are_not_numbers_are_bars():
    chart = chart_of([{"/on": on, "/cap": cap} for on in (True, False) for cap in (None, 1, [2])])
    assert chart.names == ["null", "1", "[2]"]
    assert {g.label: g.values for g in chart.groups} == {"true": [0, 1, 2], "false": [3, 4, 5]}


def test_long_values_are_told_apart():
    chart = chart_of([{"/load": [0] * 50 + [peak] + [0] * 50} for peak in (1, 2)])
    assert [name[:10] for name in chart.names] == ["As point 1", "As point 2"]


def test_zipped_axes_are_one_curve_unless_a_value_repeats():
    [curve] = chart_of([{"/a": n, "/b": -n} for n in range(3)], zipped=True).curves
    assert curve.y == [0, 1, 2]
    pairs = [{"/a": a, "/b": b} for a, b in ((1, 1), (1, 2), (2, 2))]
    assert chart_of(pairs, zipped=True).names == ["1, 1", "1, 2", "2, 2"]
