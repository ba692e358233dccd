import csv
import io
import json

import openpyxl
import pytest

from engines.catalog import ENGINES
from tests.support.cases import assert_expected, read_cases
from tests.support.requests import WAIT, endless_study, post, quick_pool, short_search


def finished_study(client, request):
    response = client.post("/v1/studies", json=request, headers=WAIT)
    assert response.status_code == 201, response.text
    return response.json(), client.get(response.json()["links"]["table"]).json()


def test_a_grid_gives_one_table_in_three_forms(client):
    vary = {"/demand_mw/0": [50, 150], "/generators/Gas/price": [50, 60]}
    study, table = finished_study(client, quick_pool(vary=vary))
    assert (study["status"], study["progress"], study["succeeded"]) == ("succeeded", 1, 4)
    revenues = [1500, 1500, 7500, 9000]
    assert [row["figures"]["pool_revenue"] for row in table["rows"]] == revenues
    assert table["rows"][1]["values"] == {"/demand_mw/0": 50, "/generators/Gas/price": 60}

    text = client.get(study["links"]["csv"]).content.decode("utf-8-sig")
    assert [float(row["pool_revenue"]) for row in csv.DictReader(io.StringIO(text))] == revenues
    workbook = openpyxl.load_workbook(io.BytesIO(client.get(study["links"]["workbook"]).content))
    assert [row[4] for row in workbook.worksheets[-1].values][1:] == revenues

    run = client.get(study["links"]["runs"]).json()["items"][0]
    assert run["id"] == table["rows"][-1]["run_id"]
    assert client.delete(run["links"]["self"]).json()["code"] == "in_study"
    assert client.post(f"{study['links']['self']}/cancel").status_code == 409
    assert client.delete(study["links"]["self"]).status_code == 204
    assert client.get(run["links"]["self"]).status_code == 404


def test_points_share_a_drawn_seed_and_a_failed_one_stops_no_other(client):
    request = short_search(seed=None) | {
        "vary": {"/bounds/supply_intercept": [[30, 600], [900, 901]]}
    }
    study, table = finished_study(client, request)
    assert (study["status"], study["succeeded"], study["failed"]) == ("succeeded", 1, 1)
    assert [row["error"] and row["error"]["code"] for row in table["rows"]] == [None, "infeasible"]
    runs = client.get(study["links"]["runs"]).json()["items"]
    assert [run["seed"] for run in runs] == [study["seed"]] * 2 != [None] * 2


def test_a_single_run_overtakes_a_study_which_can_then_be_cancelled(client):
    request = endless_study() | {"vary": {"/strike_price": list(range(50))}}
    key = {"Idempotency-Key": "sweep"}
    study, again = (client.post("/v1/studies", json=request, headers=key).json() for _ in range(2))
    assert (study["status"], study["id"]) == ("queued", again["id"])
    assert post(client, short_search(), WAIT).json()["status"] == "succeeded"
    assert client.delete(study["links"]["self"]).status_code == 409

    cancelled = client.post(study["links"]["cancel"]).json()
    assert (cancelled["status"], cancelled["cancelled"]) == ("cancelled", 50)
    assert client.post(study["links"]["cancel"]).json() == cancelled
    listed = client.get("/v1/studies", params={"status": "cancelled"}).json()["items"]
    assert cancelled in listed


@pytest.mark.parametrize(
    ("fields", "pointer", "advice"),
    [
        (
            {"vary": {"/generators/0/capacity_mw": [1, 2, -3]}},
            "/vary/~1generators~10~1capacity_mw/2",
            "at least 0",
        ),
        ({"vary": {"/vol": [1]}}, "/vary/~1vol/0", "Did you mean 'voll'?"),
        ({"vary": {"/deep/er": [1]}}, "/vary/~1deep~1er", "Unknown field"),
        ({"vary": {"voll": [1]}}, "/vary/voll", "JSON pointer"),
        ({"vary": {"/generators/2/price": [1]}}, "/vary/~1generators~12~1price", "has 2 items"),
        ({"vary": {"/generators/Gaz/price": [1]}}, "/vary/~1generators~1Gaz~1price", "'Gas'"),
        ({"vary": {"/demand_mw": [[1]], "/demand_mw/0": [1]}}, "/vary/~1demand_mw~10", "overlaps"),
        ({"vary": {"/voll": [1, 2], "/lolp": [0]}, "mode": "zip"}, "/vary/~1lolp", "give 2 values"),
        ({"vary": {"/voll": [1] * 101, "/lolp": [0] * 100}}, "/vary", "GRIDCLEAR_MAX_STUDY_POINTS"),
        ({"vary": {"/voll": []}}, "/vary/~1voll", "at least 1"),
        (
            {"vary": {"/lolp": [0, "computed"]}},
            "/input/generators/0/forced_outage_rate",
            "at point 2",
        ),
    ],
)
def test_one_bad_point_refuses_the_whole_study(client, fields, pointer, advice):
    response = client.post("/v1/studies", json=quick_pool(labels={"refused": ""}, **fields))
    error = response.json()["errors"][0]
    assert (response.status_code, error["pointer"]) == (422, pointer)
    assert advice in error["message"]
    assert client.get("/v1/runs?label=refused").json()["items"] == []


@pytest.mark.parametrize(
    ("engine", "cases", "table"),
    [
        ("oligopoly", "oligopoly", "5.2"),
        ("oligopoly", "oligopoly", "5.3"),
        ("network_oligopoly", "network_equilibrium", "5.15"),
        ("bilateral", "bilateral", "5.24"),
        ("bilateral", "bilateral", "5.25"),
    ],
)
def test_the_example_studies_give_kans_tables(client, engine, cases, table):
    name = f"kan_table_{table.replace('.', '_')}"
    _, comparison = finished_study(
        client, client.get(f"/v1/engines/{engine}/studies/{name}").json()
    )
    expected = [
        case for case in read_cases(cases) if case["title"].startswith(f"Kan Table {table}:")
    ]
    for row, case in zip(comparison["rows"], expected, strict=True):
        assert_expected(client.get(f"/v1/runs/{row['run_id']}/result").json(), case)


def test_more_solar_lowers_shanxis_price(client):
    request = ENGINES["oligopoly"].studies["shanxi_more_solar"].request("oligopoly")
    prices = [row["figures"]["price"] for row in finished_study(client, request)[1]["rows"]]
    assert prices[0] == pytest.approx(359)
    assert prices == sorted(set(prices), reverse=True)


def test_a_higher_strike_price_lowers_the_generators_premiums(client):
    request = client.get("/v1/engines/contract_premium/studies/west_10_strike_price").json()
    request["input"] |= {"scenarios": 20, "pilot_scenarios": 100}
    rows = finished_study(client, request)[1]["rows"]
    premiums = [row["figures"]["supply_premium_total"] for row in rows]
    assert premiums == sorted(set(premiums), reverse=True)
    assert rows[0]["standard_errors"]


def test_a_points_warnings_reach_the_table_and_the_report(client):
    study, table = finished_study(client, quick_pool(vary={"/demand_mw/0": [150, 250]}))
    assert [[w["code"] for w in row["warnings"]] for row in table["rows"]] == [
        [],
        ["unserved_demand"],
    ]
    assert "unserved_demand" in client.get(study["links"]["csv"]).text
    assert "Point 2 warned: Demand exceeds capacity" in client.get(study["links"]["report"]).text


def test_a_study_from_files_varies_what_they_hold(client):
    fleet = b"Name,Capacity (MW),Price (EUR/MWh)\nCoal,100,30\nGas,100,50\n"
    files = {"generators": fleet, "demand_mw": b"MW\n150\n"}

    def post_study(*prices):
        parts = {"engine": "pool", "vary": json.dumps({"/generators/Gas/price": prices})}
        headers = WAIT | {"Idempotency-Key": f"from files {prices}"}
        return client.post(
            "/v1/studies/from-files", data=parts, files=files, headers=headers
        ).json()

    study = post_study(50, 60)
    rows = client.get(study["links"]["table"]).json()["rows"]
    assert [row["figures"]["pool_revenue"] for row in rows] == [7500, 9000]
    assert (study["currency"], post_study(50, 60)["id"]) == ("EUR", study["id"])
    assert post_study(50, None)["detail"].startswith('/vary["/generators/Gas/price"]/1: ')
    listed = client.get("/v1/runs", params={"points": False}).json()["items"]
    assert not any(run["study_id"] for run in listed)
