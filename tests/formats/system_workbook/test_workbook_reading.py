import random
from datetime import datetime

import pytest

from engines.base.pointers import InvalidInputError
from formats.system_workbook import write_system_workbook
from tests.support.files import resolved, workbook_of
from tests.support.mutation import mutated, with_mutated_part

MIDNIGHT, ONE = datetime.fromisoformat("2026-01-05"), datetime.fromisoformat("2026-01-05T01:00")
SHEETS = {
    "Generators": [["Our fleet"], ["Unit", "Pmax (GW)", "Cost"], [" Coal ", 0.1, 20], [101]],
    "generators.blocks": [["name", "MW", "Price"], [101, 5, 1], [101, 6, 2]],
    "loads": [["name"], ["Town"]],
    "loads.demand_mw": [["Time", "Town"], [MIDNIGHT, 50], [ONE, 60]],
    "system": [["Base MVA", 10], ["timezone", "Asia/Tokyo"]],
}


def read(**changes):
    return resolved("pool", {}, {"system": workbook_of(**SHEETS | changes)})


def test_a_workbook_typed_by_hand():
    filled = read(**{"loads.demand": [["Town"], [1]]})
    blocks = [{"mw": 5, "price": 1}, {"mw": 6, "price": 2}]
    fleet = [{"name": "Coal", "max_mw": 100, "cost": 20}, {"name": "101", "blocks": blocks}]
    loads = [{"name": "Town", "demand_mw": [50, 60]}]
    assert filled.document == {
        "system": {"base_mva": 10, "generators": fleet, "loads": loads},
        **{"period_hours": 1, "start": "2026-01-05T00:00:00+09:00", "timezone": "Asia/Tokyo"},
    }
    [warning] = filled.warnings
    assert "Ignored the sheet 'loads.demand'. Did you mean 'loads.demand_mw'?" in warning.message


@pytest.mark.parametrize(
    ("sheet", "rows", "words"),
    [
        (
            "Generators",
            [["name", "max_mw", "cost"], [101, 1, 1]],
            "'Generators', row 2, column 'co",
        ),
        ("generators.blocks", [["name", "mw", "price"], [101, 1, 1], [101, -1, 1]], "row 3, col"),
        ("loads.demand_mw", [["Town"], [1], [1e16]], "sheet 'loads.demand_mw', row 3, column 'T"),
        ("loads.demand_mw", [["Town"], [1], ["#REF!"]], "Sheet 'loads.demand_mw': In row 3"),
        ("loads", [["name"]], "There are no loads"),
        ("loads ", [["name"], ["Port"]], "The sheet 'loads' holds this too"),
        ("system", [["base_mva", 0]], "sheet 'system', row 1, column B: Give at least"),
        ("system", [["time zone", "UTC"]], "Did you mean 'timezone'"),
        ("system", [["start", "soon"]], "row 1, column B: Give an ISO 8601 time"),
        ("system", [["start", ONE]], "Give every sheet the same periods"),
    ],
)
def test_a_refusal_names_the_sheet_and_the_cell(sheet, rows, words):
    with pytest.raises(InvalidInputError, match=words):
        read(**{sheet: rows})


def test_changed_workbooks_give_an_input_or_a_refusal():
    rng, outcomes = random.Random(3), set()
    document = read().document
    book = write_system_workbook(document["system"], document)
    contents = [mutated(book, rng) for _ in range(10)]
    contents += [with_mutated_part(book, rng) for _ in range(35)]
    for _ in range(15):
        sheets = {name: [list(row) for row in rows] for name, rows in SHEETS.items()}
        row = rng.choice(rng.choice(list(sheets.values())))
        row[rng.randrange(len(row))] = rng.choice([None, "x", -1, ONE, True, "=A1", "name", 1e300])
        contents.append(workbook_of(**sheets))
    for content in contents:
        try:
            outcomes.add(bool(resolved("pool", {}, {"system": content}).document))
        except InvalidInputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
