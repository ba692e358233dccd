"""A chronological study from files, and in a sweep."""

import pytest

from tests.support.requests import WAIT, post_files

UNITS = "name,capacity_mw,forced_outage_rate,mean_repair_hours\nGas,100,0,30\nWind,50,0,\n"


def csv(text):
    return ("data.csv", text.encode())


@pytest.mark.parametrize(
    ("given", "demand"),
    [
        ({}, {"demand_mw": csv("demand_mw\n120\n120\n120\n")}),
        (
            {"loads": [{"name": "Town"}, {"name": "Mill"}]},
            {"loads/*/demand_mw": csv("Mill,Town\n20,100\n30,90\n40,80\n")},
        ),
    ],
)
def test_units_capacities_and_demand_come_from_files(client, given, demand):
    request = {"engine": "adequacy", "input": {"chronological": True, "scenarios": 2, **given}}
    files = {"units": csv(UNITS), "units/*/capacity_mw": csv("Wind\n50\n5\n0\n"), **demand}
    run = post_files(client, request, files, headers=WAIT).json()
    assert run.get("status") == "succeeded", run
    assert run["result"]["expected_unserved_mw"] == [0, 15, 20]
    stored = client.get(f"/v1/runs/{run['id']}/input").json()
    assert stored["units"][0]["mean_repair_hours"] == 30


def test_a_sweep_names_a_horizon_only_if_its_points_share_it(client):
    units = [{"capacity_mw": 100, "forced_outage_rate": 0}]
    given = {"chronological": True, "scenarios": 1, "units": units, "demand_mw": [120]}
    labels = []
    for vary in ({"/demand_mw/0": [110, 130]}, {"/period_hours": [1, 2]}):
        request = {"engine": "adequacy", "input": given | {"period_hours": 1}, "vary": vary}
        study = client.post("/v1/studies", json=request, headers=WAIT).json()
        labels.append(client.get(study["links"]["table"]).json()["figures"][2]["label"])
    assert labels == ["Expected unserved energy, over 1 hour", "Expected unserved energy"]
