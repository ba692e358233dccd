"""The tables, headline figures and charts of a day-ahead market."""

import json

import numpy as np
import pytest

from engines.catalog import ENGINES
from tests.support.examples import solved_example
from tests.support.pages import blocks
from tests.support.requests import example, finished, post_files, rolling_day
from tests.support.shared_data import SHARED

ENGINE = ENGINES["unit_commitment"]


def solved(given):
    given = ENGINE.read_input(given)
    return given, ENGINE.solve(given)


def evening_peak(**changes):
    return solved(example("unit_commitment", "evening_peak", **changes)["input"])


def tables(given, result):
    return {table.name: list(table.rows()) for table in ENGINE.tables(given, result)}


def charts(given, result):
    return {chart.title: chart for chart in ENGINE.charts(given, result)}


def test_the_examples_tables():
    given, result = solved_example("unit_commitment", "evening_peak")
    found = tables(given, result)
    bills = {design: paid for design, paid, _ in found["payments"]}
    capacity = (300 * 9000 + 200 * 7000 + 100 * 4000) * 24 / 720
    assert bills["single_buyer"] - bills["pay_as_bid"] == pytest.approx(capacity)
    assert bills["pay_as_bid"] < bills["pool"] < bills["single_buyer"]
    # The peaker starts for 500, and makes 40 MWh at 110 that sell for 52.
    assert [row[0] for row in found["make_whole"]] == ["Combined cycle", "Peaker"]
    assert found["make_whole"][1][1:] == pytest.approx([1, 4900, 2080, 2820])
    at_peak = {fuel: mw for period, fuel, mw in found["dispatch_by_fuel"] if period == 10}
    assert at_peak == pytest.approx({"Coal": 300, "Gas": 200, "Oil": 20, "Sun": 0})
    assert [10, "Peaker", pytest.approx(20), 1, pytest.approx(30)] in found["dispatch"]
    assert [row[1:3] for row in found["reserve"]] == [[30, 0]] * 12


def test_the_stack_meets_the_scaled_load_with_storage_and_what_is_shed():
    given, result = evening_peak(load_scale=1.3)
    stack = charts(given, result)["Dispatch by fuel"]
    assert [layer.label for layer in stack.layers[-2:]] == ["Storage", "Unserved"]
    load_mw = 1.3 * np.array(given.system.loads[0].demand_mw)
    assert stack.outline.values == pytest.approx(load_mw)
    assert sum(layer.values for layer in stack.layers) == pytest.approx(load_mw)


def test_the_headline_gives_the_worst_windows_gap():
    _, result = solved(rolling_day()["input"])
    result.windows[1].gap = 0.004
    (gap,) = (figure for figure in ENGINE.headline(result) if figure.name == "gap_pct")
    assert (gap.label, gap.value) == ("Proved gap of the worst window", pytest.approx(0.4))


def test_a_summary_has_the_same_totals_and_charts_of_them():
    given, result = evening_peak(detail="summary")
    brief, full = tables(given, result), tables(*solved_example("unit_commitment", "evening_peak"))
    assert brief.items() <= full.items()
    assert full.keys() - brief.keys() == {"dispatch", "dispatch_by_fuel", "storage", "prices"}
    assert charts(given, result)["Energy by fuel"].names == ["Coal", "Sun", "Gas", "Oil"]


def test_many_fuels_are_merged_in_the_chart_but_not_in_the_table():
    fleet = [{"name": f"G{n}", "fuel": f"F{n}", "max_mw": 20 - n, "cost": n} for n in range(10)]
    system = {"generators": fleet, "loads": [{"name": "Town", "demand_mw": 155}]}
    given, result = solved({"system": system})
    last = charts(given, result)["Dispatch by fuel"].layers[-1]
    assert (last.label, last.values) == ("3 others", pytest.approx([13 + 12 + 11]))
    assert len(tables(given, result)["dispatch_by_fuel"]) == 10


def test_the_manuals_answer_is_the_real_one(client):
    page = "docs/models/unit_commitment.md"
    posted = client.post("/v1/runs", content=blocks(page)[0].split("'")[-2])
    assert (posted.status_code, posted.json()["status"]) == (202, "queued")
    run = finished(client, posted.json())
    result = client.get(f"/v1/runs/{run['id']}/result").json()
    for field, shown in json.loads(blocks(page, "json")[0]).items():
        assert result[field] == pytest.approx(shown)


def test_a_pglib_uc_file_fills_the_system_and_its_units_go_by_kind(client):
    path = SHARED / "data/pglib-uc/2020-07-06.json"
    if not path.exists():
        pytest.skip(f"{path} is outside data, which is not committed")
    request = {"engine": "unit_commitment", "input": {"span": [1, 3]}}
    run = post_files(client, request, {"system": path.read_bytes()}).raise_for_status().json()
    assert finished(client, run)["status"] == "succeeded"
    table = client.get(f"/v1/runs/{run['id']}/tables/dispatch_by_fuel.csv").text
    rows = [line.split(",") for line in table.splitlines() if line.startswith("1,")]
    assert {row[1] for row in rows} == {"Slow units", "Quick units", "Always on", "Renewable"}
    demand_mw = json.loads(path.read_text())["demand"][0]
    assert sum(float(row[2]) for row in rows) == pytest.approx(demand_mw)
