import csv
import io

import openpyxl

from tests.support.requests import WAIT, large_pool, post, quick_pool


def test_tables_and_workbook_hold_the_result_and_keep_names_as_text(client):
    request = quick_pool(name="=1+1")
    request["input"]["generators"][0]["name"] = "=SUM(A1)"
    run = post(client, request).json()

    tables = {table["name"]: table for table in client.get(run["links"]["tables"]).json()["items"]}
    assert {"name": "energy_mwh", "unit": "MWh"} in tables["generators"]["columns"]
    text = client.get(tables["generators"]["url"]).content.decode("utf-8-sig")
    rows = [(row["generator"], float(row["revenue"])) for row in csv.DictReader(io.StringIO(text))]
    assert rows == [("'=SUM(A1)", 5000), ("Gas", 2500)]

    workbook = openpyxl.load_workbook(io.BytesIO(client.get(run["links"]["workbook"]).content))
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row]
    assert {"=SUM(A1)", "=1+1", run["id"], 7500} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}

    assert client.get(f"{run['links']['tables']}/nothing.csv").status_code == 404


def test_runs_and_studies_have_reports_that_may_load_nothing(client):
    sweep = quick_pool(name="<b>Sweep</b>", vary={"/demand_mw/0": [50, 150]})
    study = client.post("/v1/studies", json=sweep, headers=WAIT).json()
    for made in (study, client.get(study["links"]["runs"]).json()["items"][0]):
        report = client.get(made["links"]["report"])
        assert report.headers["content-security-policy"].startswith("default-src 'none'")
        assert "<svg" in report.text
        assert "&lt;b&gt;Sweep" in report.text
        assert "<b>Sweep" not in report.text


def test_a_large_result_with_no_overview_gets_one_from_a_builder(client):
    run = post(client, large_pool(8, 500)).json()
    assert run["status"] == "succeeded"
    listed = [client.get(run["links"]["tables"]).json() for _ in range(2)]
    assert listed[0] == listed[1]
    assert [table["name"] for table in listed[0]["items"]][:2] == ["summary", "designs"]
    assert client.get(run["links"]["result"]).json() == run["result"]
