import pytest

from engines.catalog import ENGINES
from tests.support.files import FLEET, load
from tests.support.requests import endless_study, example, post, post_files, quick_pool
from workers.requests import RunRequest, validate

EXAMPLES = [(name, each) for name, engine in ENGINES.items() for each in engine.all_examples]


def compared(client, *requests):
    first, other = (post(client, request).json()["id"] for request in requests)
    return client.get(f"/v1/runs/{first}/compare/{other}")


@pytest.mark.parametrize(("engine", "name"), EXAMPLES)
def test_every_stored_input_reads_back_as_itself(engine, name):
    stored = ENGINES[engine].read_input(example(engine, name)["input"]).model_dump_json()
    assert ENGINES[engine].read_input(stored).model_dump_json() == stored


def test_the_request_of_a_run_from_files_repeats_it_without_them(client):
    about = {"engine": "pool", "name": "Mine", "labels": {"desk": "west"}, "currency": "CHF"}
    run = post_files(client, about, {"generators": FLEET, "demand_mw": load(150, 50)}).json()
    request = client.get(run["links"]["request"]).json()
    assert validate(RunRequest, request).model_dump(include=set(about)) == about
    again = post(client, request).json()
    assert again["result"]["designs"] == run["result"]["designs"]
    assert client.get(f"/v1/runs/{run['id']}/compare/{again['id']}").json()["inputs"] == []


def test_a_drawn_seed_is_repeated(client):
    request = endless_study()
    request["input"].pop("seed", None)
    run = post(client, request).json()
    client.post(run["links"]["cancel"])
    assert client.get(run["links"]["request"]).json()["input"]["seed"] == run["seed"]
    both = client.get(f"/v1/runs/{run['id']}/compare/{run['id']}").json()
    assert (both["figures"], both["warnings"][0]["code"]) == ([], "no_result")


def test_two_runs_differ_in_an_input_and_a_figure(client):
    dearer = quick_pool(currency="EUR")
    dearer["input"]["generators"][1]["price"] = 60
    both = compared(client, quick_pool(currency="EUR"), dearer).json()
    assert both["inputs"] == [
        {
            "pointer": "/generators/1/price",
            "label": "Gas: price",
            "value": 50,
            "other_value": 60,
            "note": None,
        }
    ]
    [revenue] = [figure for figure in both["figures"] if figure["name"] == "pool_revenue"]
    assert [revenue[key] for key in ("value", "other_value", "change", "unit")] == [
        7500,
        9000,
        1500,
        "EUR",
    ]


def test_money_in_two_currencies_is_not_subtracted(client):
    both = compared(client, quick_pool(currency="EUR"), quick_pool(currency="GBP")).json()
    assert [warning["code"] for warning in both["warnings"]] == ["mixed_currencies"]
    assert all((each["change"] is None) == ("EUR" in each["unit"]) for each in both["figures"])


def test_runs_of_two_engines_are_refused(client):
    refused = compared(client, quick_pool(), example("oligopoly", "shanxi"))
    assert (refused.status_code, refused.json()["code"]) == (409, "different_engines")
