import copy
import random

import pytest

from engines.base.pointers import InvalidInputError
from tests.support.files import resolved
from tests.support.mutation import mutated

SYSTEM = {
    "generators": [
        {"name": "Coal", "max_mw": 100, "cost": 20, "cost_slope": 0.1},
        {"name": 7, "blocks": [{"mw": 30, "price": 40}, {"mw": 20, "price": 50}]},
        {"name": "Wind", "max_mw": [5, 6], "cost": 0, "initial": {"on": True, "hours": 3}},
    ],
    "loads": [{"name": "Town", "demand_mw": 50}, {"name": "Port (kW)", "demand_mw": 9}],
}
EACH_LOAD = "system/loads/*/demand_mw"
MERGING = {"system/generators": {"merge": True}}


def merged(table):
    return resolved("pool", {"system": SYSTEM}, {"system/generators": table}, MERGING)


def spread(series, loads=SYSTEM["loads"], **options):
    given = {"system": {"generators": SYSTEM["generators"][:1], "loads": loads}}
    filled = resolved("pool", given, {EACH_LOAD: series}, {EACH_LOAD: options})
    return [load["demand_mw"] for load in filled.document["system"]["loads"]], filled


def codes(filled):
    return [warning.code for warning in filled.warnings]


def test_a_merge_changes_only_the_cells_that_it_fills():
    before = copy.deepcopy(SYSTEM)
    filled = merged("name,cost,fuel,initial.hours\nwind,,Air,8\nOil,9,,\nCoal,25,,\n")
    coal, untouched, wind = filled.document["system"]["generators"]
    assert coal == before["generators"][0] | {"cost": 25}
    assert untouched == before["generators"][1]
    assert wind == before["generators"][2] | {"fuel": "Air", "initial": {"on": True, "hours": 8}}
    assert (codes(filled), before) == (["names_unmatched"], SYSTEM)
    assert "'Oil'" in filled.warnings[0].message


def test_a_cost_and_blocks_take_each_others_place_with_a_warning():
    filled = merged("name,cost,max_mw,Block MW,Block price\n7,45,,,\nCoal,,,60,1\nCoal,,,40,2\n")
    coal, seven, _ = filled.document["system"]["generators"]
    assert seven == {"name": 7, "cost": 45, "max_mw": 50}
    blocks = [{"mw": 60, "price": 1}, {"mw": 40, "price": 2}]
    assert coal == {"name": "Coal", "max_mw": 100, "blocks": blocks}
    assert codes(filled) == ["field_replaced"] * 3
    assert "the series of max_mw of 'Wind'" in merged("name,max_mw\nWind,9").warnings[0].message


@pytest.mark.parametrize(
    ("table", "pointer", "words"),
    [
        ("name,cost\nCole,1", "/system~1generators", "No row names an item.*Did you mean 'Coal'"),
        ("name,cost\nCoal,1\nCOAL,2", "/system~1generators", "row 3.*named again, after row 2"),
        ("name,Kosten\nCoal,1", "/system~1generators", "No column beside the names"),
        ("name,EFOR\nOil,0\nWind,2", "/system~1generators", "row 3, column 'EFOR': Give at most"),
        ("name,initial.hours\nCoal,1", "/system~1generators", "row 2, `initial.on`: This field"),
        ("name,min_mw\nCoal,200", "/input/system/generators/0/max_mw", "this item, in row 2"),
    ],
)
def test_a_refusal_names_the_merged_cell(table, pointer, words):
    with pytest.raises(InvalidInputError, match=words) as caught:
        merged(table)
    assert caught.value.faults[0].pointer == pointer


@pytest.mark.parametrize(
    "series",
    [
        "Town,Port (kW)\n1.5,3\n2,4",
        "Loads\n\nperiod;PORT (KW);town\n1;3;1,5\n2;4;2",
        ",Town (GW),Port (kW) [kW]\n0,0.0015,3000\n1,0.002,4000",
        "time,Town_mw,Port (kW)\n2026-01-05 01:00,2,4\n2026-01-05 00:00,1.5,3",
        "time,Town,Port (kW)\n,MWh,MW\n2026-01-05 00:00,0.75,3\n2026-01-05 00:30,1,4",
    ],
)
def test_columns_fill_the_items_that_they_name(series):
    assert spread(series)[0] == [[1.5, 2], [3, 4]]


@pytest.mark.parametrize("lead", ["", "hour,", "time,"])
def test_names_may_be_numbers(lead):
    stamps = {"": ["", ""], "hour,": ["1,", "2,"], "time,": ["2026-01-05,", "2026-01-06,"]}[lead]
    loads = [{"name": 1}, {"name": "2"}, {"name": "3", "demand_mw": 9}]
    found, filled = spread(f"{lead}2,1,4\n{stamps[0]}1,2,3\n{stamps[1]}3,1,2", loads)
    assert (found, codes(filled)) == ([[2, 1], [1, 3], 9], ["columns_ignored"])


def test_a_name_is_found_however_an_export_spells_it():
    loads = [{"name": name} for name in ("K\u00f6ln", "101", "102")]
    series = "time,Ko\u0308ln,101.0,\uff11\uff10\uff12\n2026-01-05,1,2,3"
    assert spread(series, loads)[0] == [[1], [2], [3]]


def test_gaps_are_filled_in_each_column():
    found, filled = spread("Town,Port (kW)\n1,2\n,4\n3,\n4,8", gaps="interpolate")
    assert (found, codes(filled)) == ([[1, 2, 3, 4], [2, 4, 6, 8]], ["interpolated_gaps"] * 2)


@pytest.mark.parametrize(
    ("series", "words"),
    [
        ("Towne,Pier\n1,2", "No column names an item"),
        ("Town,town\n1,2", "columns A and B both name 'Town'"),
        ("Town,Port (kW)\n1,2\n3,x\n4,5", "row 3, column 'Port .kW.', 'x' is not a number"),
        ("Town,Port (kW)\n1,2\n3,\n4,5", "row 3, column 'Port .kW.', the value is missing"),
        ("Town;Port (kW)\n1.5;2,5", "one mark throughout"),
        ("Town;Port (kW)\n1.500;2", "may be 1.5 or 1500"),
        ("Town (EUR)\n1", "not a power"),
        ("Port (kW),Town\n1,2\n3,1e16", "system/loads/./demand_mw: At row 3, column 'Town'"),
    ],
)
def test_a_refusal_names_the_cell_of_a_series(series, words):
    with pytest.raises(InvalidInputError, match=words):
        spread(series)


def test_an_engines_own_list_takes_columns_too():
    files = {"generators/*/capacity_mw": "B,A\n1,2\n3,4", "generators": "name,price\nA,5\nB,6"}
    fleet = resolved("pool", {"demand_mw": [1, 1]}, files).document["generators"]
    assert [generator["capacity_mw"] for generator in fleet] == [[2, 4], [1, 3]]


def test_changed_files_give_an_input_or_a_refusal():
    rng, outcomes = random.Random(12), set()
    table = b"name;cost;swing;blocks.mw;blocks.price\nCoal;;yes;5;1,5\n7;2;0;;\n"
    series = b"time,Town,Port (kW)\n2026-01-05 00:00,1.5,3\n2026-01-05 01:00,2,4\n"
    for read, sample in [(merged, table), (spread, series)] * 100:
        try:
            read(mutated(sample, rng) if rng.random() < 0.9 else rng.randbytes(rng.randrange(60)))
            outcomes.add((read, "read"))
        except InvalidInputError:
            outcomes.add((read, "refused"))
    assert len(outcomes) == 4
