import pytest

from engines.catalog import ENGINES
from workers.forms import RunForm
from workers.requests import resolve
from workers.settings import WorkerSettings


@pytest.mark.parametrize("name", ENGINES)
def test_every_example_is_a_valid_request_that_states_its_assumptions(client, name):
    engine = client.get(f"/v1/engines/{name}").json()
    assert "checks" in engine["result_schema"]["properties"]
    assert engine["examples"]
    for example in engine["examples"]:
        request = client.get(example["url"]).json()
        assert resolve(RunForm(request).gathered(), WorkerSettings()).engine.name == name
        assert all(assumption in request["description"] for assumption in example["assumptions"])


def test_the_list_is_the_catalog(client):
    assert [engine["name"] for engine in client.get("/v1/engines").json()["items"]] == list(ENGINES)


def test_a_misspelt_name_is_corrected(client):
    response = client.get("/v1/engines/pool/examples/malaysia")
    assert response.status_code == 404
    assert "malaysia_sunday" in response.json()["detail"]
