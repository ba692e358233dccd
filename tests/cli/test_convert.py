import json
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from cli.main import app

SYSTEM = {
    "generators": [{"name": "007", "max_mw": 100, "scheduled_mw": 40}],
    "loads": [{"name": "Town", "demand_mw": [30, 50]}],
}


@pytest.fixture
def gridclear(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("workers.logs.configure", lambda _: None)
    Path("grid.json").write_text(json.dumps(SYSTEM))
    Path("costs.csv").write_text("name,cost\n007,21\n008,5\n")
    return lambda line: CliRunner().invoke(app, line.split())


def test_costs_are_added_in_a_spreadsheet(gridclear):
    assert "generators without a cost 1" in gridclear("convert grid.json grid.xlsx").stdout
    book = openpyxl.load_workbook("grid.xlsx")
    sheet = book["generators"]
    assert (sheet["E1"].value, sheet["E2"].value, sheet.freeze_panes) == ("cost", None, "B2")
    sheet["E2"] = 21
    book.save("grid.xlsx")
    done = gridclear("run nodal --file system=grid.xlsx --json")
    assert json.loads(done.stdout)["total_cost"] == pytest.approx(21 * 80)


def test_tables_are_folded_in(gridclear):
    done = gridclear("convert grid.json out.json --file generators=costs.csv --option merge=true")
    assert "names_unmatched" in done.stderr
    generators = [SYSTEM["generators"][0] | {"cost": 21}]
    assert json.loads(Path("out.json").read_text()) == {
        "system": SYSTEM | {"generators": generators}
    }


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("grid.json out.csv", "ends in .xlsx or .json"),
        ("grid.json grid.json", "another name"),
        ("grid.json nowhere/out.xlsx", "Cannot write in"),
        ("costs.csv out.xlsx", "holds no system"),
        ("none out.xlsx --file generators=costs.csv", "/generators: At row 2, `max_mw`"),
    ],
)
def test_a_refusal_writes_nothing(gridclear, line, words):
    done = gridclear(f"convert {line}")
    assert (done.exit_code, sorted(map(str, Path().iterdir()))) == (2, ["costs.csv", "grid.json"])
    assert words in done.stderr


def test_where_keeps_some_rows(gridclear):
    Path("loads.csv").write_text(
        "Hour,Case,Name,MW\n1,a,Town,1\n1,b,Town,2\n2,a,Town,3\n2,b,Town,4"
    )
    flags = "--file loads/*/demand_mw=loads.csv --option loads/*/demand_mw.where=Case=b"
    gridclear(f"convert grid.json out.json {flags}")
    assert json.loads(Path("out.json").read_text())["system"]["loads"][0]["demand_mw"] == [2, 4]
