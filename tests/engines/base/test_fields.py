from typing import Annotated

import pytest

from engines.base import fields
from tests.support.refusals import refusal


class Unit(fields.InputModel):
    name: fields.Name
    capacity_mw: fields.NonNegativeVarying = 0
    count: Annotated[int, *fields.whole(1, 10)] = 1


class Fleet(fields.SeededInput):
    units: Annotated[list[Unit], fields.UniqueNames]


@pytest.mark.parametrize(
    ("unit", "pointer", "advice"),
    [
        ({"capacity_mw": -1}, "capacity_mw", "at least 0, not -1"),
        ({"capacity_mw": [1, float("nan")]}, "capacity_mw/1", "finite"),
        ({"capacity_mw": [1, 1e-320]}, "capacity_mw/1", "Too small"),
        ({"capacity_mw": 1e-320}, "capacity_mw", "Too small"),
        ({"capacity_mw": 1e308}, "capacity_mw", "at most 1e+15"),
        ({"capacity_mw": "5"}, "capacity_mw", "without quotes"),
        ({"capacity_mw": True}, "capacity_mw", "Give a number"),
        ({"capacity_mw": {}}, "capacity_mw", "Give a number"),
        ({"capacity": 1}, "capacity", "Did you mean 'capacity_mw'?"),
        ({"a/b": 1}, "a~1b", "Known fields: name"),
        ({"count": 1.5}, "count", "whole number"),
        ({"name": "a\0"}, "name", "U+0000"),
    ],
)
def test_a_refusal_points_at_the_field_and_says_what_is_right(unit, pointer, advice):
    faults = refusal(Fleet, {"units": [{"name": "A", **unit}]})
    assert advice in faults[f"/units/0/{pointer}"]


def test_a_missing_field_is_pointed_at():
    assert refusal(Fleet, {"units": [{}]}) == {"/units/0/name": "This field is required"}


def test_an_integer_name_is_its_string():
    assert (
        "already named '7'" in refusal(Fleet, {"units": [{"name": 7}, {"name": "7"}]}).popitem()[1]
    )


def test_a_whole_float_is_a_count():
    assert Unit(name="A", count=3.0).count == 3


def test_an_absent_seed_is_drawn_and_kept():
    fleets = [Fleet.model_validate({"units": [], "seed": None}) for _ in range(3)]
    assert len({fleet.seed for fleet in fleets}) > 1
    assert Fleet.model_validate_json(fleets[0].model_dump_json()) == fleets[0]
