import json
import socket
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from cli.main import app
from tests.support.cases import read_cases
from tests.support.files import FLEET, load
from tests.support.requests import quick_pool, short_search


@pytest.fixture(params=["here", "on a server"])
def run(request, client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setattr("workers.logs.configure", lambda _: None)
    Path("fleet.csv").write_bytes(FLEET.replace(b"Gas", b"[red]Gas"))
    Path("load.csv").write_bytes(load(150, 150))
    where = [] if request.param == "here" else ["--server", str(client.base_url)]

    def run(*arguments, given=None):
        stdin = ["-"] if given else []
        return CliRunner().invoke(app, ["run", *where, *arguments, *stdin], json.dumps(given))

    return run


FILES = ["--file", "generators=fleet.csv", "--file", "demand_mw=load.csv"]


def test_files_alone_give_readable_tables(run):
    done = run("pool", *FILES, "--option", "demand_mw.timezone=Europe/Berlin")
    assert (done.exit_code, done.stderr) == (0, "")
    assert "7,500.00" in done.stdout


def test_json_takes_a_bare_input_or_a_whole_request(run):
    whole = run("bilateral", "--json", given=short_search())
    bare = run("bilateral", "--json", given=short_search()["input"])
    assert json.loads(whole.stdout)["total_profit"] == pytest.approx(145_081.5, abs=1)
    assert whole.stdout == bare.stdout


def test_out_follows_the_ending(run):
    for out in ("result.json", "result.xlsx", "main.csv", "tables", "report.html"):
        assert run("pool", *FILES, "--out", out).exit_code == 0
    assert json.loads(Path("result.json").read_text())["engine"] == "pool"
    assert "<svg" in Path("report.html").read_text(encoding="utf-8")
    assert len(openpyxl.load_workbook("result.xlsx").sheetnames) > 5
    assert Path("main.csv").read_bytes() == Path("tables/designs.csv").read_bytes()
    assert "[red]Gas" in Path("tables/generators.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "given", "code", "words"),
    [
        (["pool"], {**quick_pool()["input"], "voll": "x"}, 2, "/input/voll: Give a number"),
        (["pool", "--file", "demand_mw=absent.csv"], None, 2, "Cannot read absent.csv"),
        (["pool", *FILES, "--out", "result.pdf"], None, 2, "--out takes"),
        (["nodal"], quick_pool(), 2, "a request for pool"),
        (["bilateral"], read_cases("refusal")[-1]["request"], 1, "(infeasible)"),
    ],
)
def test_exit_codes(run, arguments, given, code, words):
    done = run(*arguments, given=given)
    assert (done.exit_code, done.stdout) == (code, "")
    assert words in done.stderr


def test_a_server_that_is_not_there_has_its_own_code(monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unheard.getsockname()[1]}"
        assert CliRunner().invoke(app, ["run", "pool", "--server", url]).exit_code == 3


def test_a_study_with_a_failed_point_is_saved_and_exits_1(run):
    request = read_cases("refusal")[-1]["request"]
    request = request | {"vary": {"/firms/A/resources/0/cost": [100, 900]}, "currency": "CNY"}
    done = run("bilateral", "--out", "study.csv", given=request)
    assert "1 of 2 points failed. Point 2 (infeasible)" in done.stderr
    assert done.exit_code == 1
    assert "CNY" in done.stdout
    assert len(Path("study.csv").read_text().splitlines()) == 3


@pytest.mark.parametrize("run", ["on a server"], indirect=True)
def test_flags_make_a_study_of_files(run):
    done = run("pool", *FILES, "--vary", "/generators/1/price=50,60", "--currency", "CHF")
    assert (done.exit_code, done.stderr) == (0, "")
    assert all(text in done.stdout for text in ("7,500", "9,000", "CHF", "[red]Gas: price"))
    refused = run("pool", *FILES, "--vary", "/voll=1,-1")
    assert (refused.exit_code, "~1" in refused.stderr) == (2, False)
