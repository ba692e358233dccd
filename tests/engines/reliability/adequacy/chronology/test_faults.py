"""What a chronological input refuses, and what other inputs keep."""

import json

import pytest

from engines.reliability.adequacy import ENGINE
from tests.support.chronology import run, unit
from tests.support.refusals import refusal

STORE = {"name": "S", "power_mw": 5, "energy_mwh": 10}
LINK = {"name": "K", "from_bus": "A", "to_bus": "B", "capacity_mw": 10}
LOAD = {"name": "L", "bus": "B", "demand_mw": [8, 12]}
FAILS = {"forced_outage_rate": 0.1}
OWN = {"chronological": True, "units": [unit("G", 10, 0.1, bus="A")], "loads": [LOAD]}
GENERATOR = {"name": "G", "bus": "A", "max_mw": 10, "mean_repair_hours": 4} | FAILS
SYSTEM = {"generators": [GENERATOR], "loads": [LOAD]}
PLAIN = {"units": [unit("G", 10, 0.1)], "demand_mw": [8, 12]}


def pointers(given):
    return list(refusal(ENGINE.model_for(given), given))


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"units": [unit("G", 10, 0.1, None)]}, "/units/0/mean_repair_hours"),
        ({"units": [unit("G", [1, 2, 3])]}, "/units/0/capacity_mw"),
        ({"storage": [STORE | FAILS]}, "/storage/0/mean_repair_hours"),
        ({"storage": [STORE | {"initial_mwh": 11}]}, "/storage/0/initial_mwh"),
        ({"storage": [STORE], "links": [LINK]}, "/storage/0/bus"),
        ({"links": [LINK | FAILS]}, "/links/0/mean_repair_hours"),
        ({"links": [LINK | {"reverse_capacity_mw": [1] * 3}]}, "/links/0/reverse_capacity_mw"),
        ({"links": [LINK | {"to_bus": "C"}]}, "/loads/0/bus"),
        ({"demand_mw": [1, 2]}, "/demand_mw"),
        ({"loads": []}, "/demand_mw"),
        ({"load_shares": {"A": 1}}, "/load_shares"),
        ({"scenarios": 1}, "/scenarios"),
        ({"capacity_credit": ["H"]}, "/capacity_credit/0"),
        ({"capacity_credit": ["G", "G"]}, "/capacity_credit/1"),
        ({"capacity_credit": ["G"], "storage": [STORE | {"name": "G"}]}, "/capacity_credit/0"),
    ],
)
def test_own_lists_are_refused_at_the_field(changes, pointer):
    assert pointers(OWN | changes) == [pointer]


@pytest.mark.parametrize(
    ("lists", "settings", "pointer"),
    [
        (
            {"generators": [GENERATOR | {"mean_repair_hours": None}]},
            {},
            "/system/generators/0/mean_repair_hours",
        ),
        ({"storage": [STORE | FAILS]}, {}, "/system/storage/0/mean_repair_hours"),
        ({"links": [LINK | FAILS]}, {}, "/system/links/0/mean_repair_hours"),
        ({}, {"capacity_credit": ["H"]}, "/capacity_credit/0"),
        ({}, {"storage": [STORE]}, "/storage"),
        ({}, {"chronological": False, "capacity_credit": ["G"]}, "/capacity_credit"),
    ],
)
def test_a_system_is_refused_at_the_field(lists, settings, pointer):
    assert pointers({"chronological": True, "system": SYSTEM | lists} | settings) == [pointer]


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"storage": [STORE]}, "/storage"),
        ({"links": [LINK]}, "/links"),
        ({"loads": [LOAD]}, "/loads"),
        ({"capacity_credit": ["G"]}, "/capacity_credit"),
        ({"units": [unit("G", [1, 2])]}, "/units/0/capacity_mw"),
    ],
)
def test_the_additions_need_the_flag(changes, pointer):
    assert pointers(PLAIN | changes) == [pointer]


def test_without_the_flag_repair_times_change_nothing():
    bare = PLAIN | {"units": [unit("G", 10, 0.1, None)]}
    assert run(PLAIN, chronological=False) == run(bare, chronological=False)


def test_an_input_without_the_additions_is_stored_without_them():
    stored = json.loads(ENGINE.read_input(ENGINE.examples["small_fleet"].input).model_dump_json())
    assert not set(stored) & {"chronological", "storage", "links", "loads", "capacity_credit"}
    assert "mean_repair_hours" not in stored["units"][0]


def test_a_system_gives_what_its_lists_give():
    lists = {"storage": [STORE | {"bus": "B"}], "links": [LINK | FAILS | {"mean_repair_hours": 2}]}
    settings = {"scenarios": 300, "capacity_credit": ["S", "G"]}
    assert run({"system": SYSTEM | lists} | settings) == run(OWN | lists | settings)


def test_a_link_of_no_real_limit_hides_no_loss():
    given = OWN | {"units": [unit("G", 11.99, bus="A")], "links": [LINK | {"capacity_mw": 1e12}]}
    assert run(given, scenarios=1).eens_mwh.mean == pytest.approx(0.01)
