import pytest

from workers.rerun.inputs import differences

COAL, GAS, WIND = ({"name": name, "max_mw": 10, "price": 5} for name in ("Coal", "Gas", "Wind"))


def found(first, other):
    return [tuple(each.model_dump().values()) for each in differences(first, other)]


def test_items_are_matched_by_name():
    assert found(
        {"generators": [COAL, GAS]}, {"generators": [WIND, COAL, GAS | {"max_mw": 7}]}
    ) == [
        ("/generators/1/max_mw", "Gas: max (MW)", 10, 7, None),
        ("/generators/0", "Wind", None, WIND, "Only the other run has it"),
    ]
    [(*_, note)] = found({"generators": [COAL, GAS]}, {"generators": [GAS, COAL]})
    assert note == "The items are in another order"


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ([1.0] * 99 + [3.0], ("/load/99", 1, 3, None)),
        ([2.5] * 100, ("/load", None, None, "100 of 100 values differ. The mean goes from 1")),
        ([2.0] * 60, ("/load", None, None, "to 60 values with a mean of 2")),
        (4.5, ("/load", None, 4.5, "From 100 values with a mean of 1")),
    ],
)
def test_a_long_series_is_one_difference(other, expected):
    [(pointer, _, *values, note)] = found({"load": [1.0] * 100}, {"load": other})
    assert (pointer, *values) == expected[:3]
    assert expected[3] in note if expected[3] else note is None
