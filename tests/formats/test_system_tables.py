import itertools
import json

import pytest

from engines.base.pointers import InvalidInputError
from tests.support.files import resolved

LOADS = {"system/loads": "name,bus,demand_mw\nTown,A,5"}
FLEET = {"system/generators": "name,bus,max_mw,cost\nCoal,A,100,20"}


def generators(table, engine="pool"):
    filled = resolved(engine, {}, LOADS | {"system/generators": table})
    return filled.document["system"]["generators"], [notice.code for notice in filled.warnings]


def test_flags_units_and_nested_fields():
    [coal], warnings = generators(
        "name,max_mw,cost,Committable,must run,Ramp up (MW/min),Min up (h),initial.on,"
        "Initial output (GW),bidding.base_price,m1,bidding.m2.distribution,bidding.m2.mean,"
        "bidding.m2.std,start_costs.hours_off,start_costs.cost (EUR)\n"
        "Coal,100,20,yes,FALSE,2,4,1,0.05,9,3,normal,5,1,0,70\n"
        "Coal,,,,,,,,,,,,,,8,90\n"
    )
    assert warnings == []
    assert coal == {
        **{"name": "Coal", "max_mw": 100, "cost": 20, "committable": True, "must_run": False},
        **{"ramp_up_mw_per_hour": 120, "min_up_hours": 4, "initial": {"on": True, "output_mw": 50}},
        "bidding": {
            "base_price": 9,
            "m1": 3,
            "m2": {"distribution": "normal", "mean": 5, "std": 1},
        },
        "start_costs": [{"hours_off": 0, "cost": 70}, {"hours_off": 8, "cost": 90}],
    }


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Efficiency", "45"),
        ("Owner,Operator", "North,South"),
        ("start_cost", "500"),
        ("Renewable", "partly"),
        ("Emissions (lb/MMBtu)", "117"),
        ("Steps", "3"),
    ],
)
def test_a_column_that_a_dispatch_does_not_need_stops_only_other_engines(headers, cells):
    table = (
        f"Unit,Node,Pmax,Cost,Fuel,Status,Hours,On,{headers}\nCoal,A,100,20,Lignite,1,8,x,{cells}"
    )
    [coal], warnings = generators(table, "nodal")
    assert coal == {"name": "Coal", "bus": "A", "max_mw": 100, "cost": 20, "fuel": "Lignite"}
    assert warnings == ["columns_ignored"] * 2
    with pytest.raises(InvalidInputError, match=r"row \d"):
        generators(table)


def test_a_column_that_changes_a_dispatch_is_never_passed_over():
    with pytest.raises(InvalidInputError, match="row 2, column 'committable', 'ja!' is neither"):
        generators("name,max_mw,cost,committable\nCoal,100,20,ja!", "nodal")


def test_files_apply_from_the_widest_field_whatever_their_order():
    files = {
        "system": json.dumps({"generators": [{"name": "Coal", "max_mw": 9, "cost": 1}]}),
        "loads": "name,bus\nTown,A\nPort of Saint Mary,A",
        "system/loads/*/demand_mw": "Town,Port of Saint Mary\n1,2\n3,4",
        "loads/Town/demand_mw": "MW\n5\n6",
    }
    for order in itertools.permutations(files):
        loads = resolved("pool", {}, {n: files[n] for n in order}).document["system"]["loads"]
        assert [load["demand_mw"] for load in loads] == [[5, 6], [2, 4]]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (FLEET | {"loads": "name,bus\nTown,A"}, "No column gives `demand_mw`"),
        (
            FLEET | {"loads": "name\nTown\nPort", "loads/*/demand_mw": "Town\n1"},
            "/loads: At row 3, `demand_mw`: This field is required",
        ),
        (FLEET | {"loads/*/demand_mw": "Town\n1"}, "There are no loads"),
        (FLEET | {"generators/*/cost": "Coal\n1"}, "It can fill: min_mw, max_mw, scheduled_mw"),
        (
            {"system": '{"generators": [{"name": "A"}]}', "generators": "name,cost\nA,1"},
            "row 2, `max_mw`.*set the option `merge`",
        ),
    ],
)
def test_what_no_file_fills_is_refused(files, words):
    with pytest.raises(InvalidInputError, match=words):
        resolved("pool", {}, files)


def test_a_files_start_stays_its_instant_in_the_inputs_zone():
    system = {"generators": [{"name": "A", "max_mw": 1, "cost": 1}]}
    file = json.dumps({"system": system, "start": "2026-01-05T09:00", "timezone": "Asia/Tokyo"})
    document = resolved("pool", {"timezone": "UTC"}, LOADS | {"system": file}).document
    assert (document["start"], document["timezone"]) == ("2026-01-05T09:00:00+09:00", "UTC")
