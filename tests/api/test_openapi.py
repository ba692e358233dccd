import json
import re
from contextlib import closing

import jsonschema_rs
import pytest
import sqlalchemy as sa

from engines.catalog import ENGINES
from store.database import Database
from store.schema import migrate
from store.tables import deliveries
from tests.support.examples import EXAMPLES, solved_example
from tests.support.receiver import SECRET, Receiver
from tests.support.requests import quick_pool
from tests.support.service import serving


@pytest.fixture(scope="module")
def document(client):
    return client.get("/openapi.json").json()


@pytest.fixture(scope="module")
def faults(document):
    def faults(component, body):
        schema = {"$ref": f"#/components/schemas/{component}", "components": document["components"]}
        validator = jsonschema_rs.Draft202012Validator(schema)
        return [(e.instance_path, e.message[-200:]) for e in validator.iter_errors(body)]

    return faults


def test_every_engine_has_a_typed_request_and_result(client):
    response = client.get("/openapi.json")
    document = response.json()
    schemas = document["components"]["schemas"]
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', response.text)) <= schemas.keys()
    for request in ("CompleteRunRequest", "CompleteStudyRequest"):
        assert schemas[request]["discriminator"]["mapping"].keys() == ENGINES.keys()
    result = document["paths"]["/v1/runs/{id}/result"]["get"]["responses"]["200"]
    mapping = result["content"]["application/json"]["schema"]["discriminator"]["mapping"]
    assert mapping.keys() == ENGINES.keys()
    # Two models of one name would be told apart by their module paths.
    assert [name for name in schemas if "__" in name] == []


def test_the_documentation_needs_no_internet(client):
    assets = re.findall(r'(?:src|href)="([^"]+)"', client.get("/docs").text)
    assert len(assets) >= 2
    for asset in assets:
        assert asset.startswith("/")
        assert client.get(asset).status_code == 200


@pytest.mark.parametrize(("name", "example"), EXAMPLES)
def test_an_example_and_its_result_fit_the_document(faults, name, example):
    engine = ENGINES[name]
    given, result = solved_example(name, example)
    stored = {"engine": name, "input": json.loads(given.model_dump_json())}
    assert faults("CompleteRunRequest", engine.all_examples[example].request(name)) == []
    assert faults("CompleteRunRequest", stored) == []
    assert faults(engine.result_model.__name__, json.loads(result.model_dump_json())) == []


@pytest.mark.parametrize(
    "name",
    [name for name, engine in ENGINES.items() if "detail" in engine.input_model.model_fields],
)
def test_a_summary_result_fits_the_document(faults, name):
    engine = ENGINES[name]
    given, _ = solved_example(name, next(iter(engine.examples)))
    result = engine.solve(given.model_copy(update={"detail": "summary"}))
    assert faults(engine.result_model.__name__, json.loads(result.model_dump_json())) == []


def test_the_example_studies_fit_the_document(faults):
    studies = [study.request(name) for name in ENGINES for study in ENGINES[name].studies.values()]
    assert studies
    for study in studies:
        assert faults("StudyRequest", study) == []


def test_only_a_request_with_datasets_may_leave_out_required_input(faults):
    request = quick_pool()
    del request["input"]["generators"]
    schedule = {"name": "Nightly", "cron": "0 2 * * *", "timezone": "UTC"}
    assert faults("RunRequest", request)
    assert faults("ScheduleRequest", {**schedule, "run": request})
    request["datasets"] = {"generators": "fleet@2"}
    assert faults("RunRequest", request) == []
    assert faults("ScheduleRequest", {**schedule, "run": request}) == []


def test_client_generators_meet_no_oddities(document):
    for name, schema in document["components"]["schemas"].items():
        assert schema.get("title", name) == name
    operations = [found for path in document["paths"].values() for found in path.values()]
    assert len({operation["operationId"] for operation in operations}) == len(operations)
    for operation in operations:
        for parameter in operation.get("parameters", []):
            assert {"type": "null"} not in parameter["schema"].get("anyOf", [])
            assert parameter["in"] != "header" or parameter["schema"]["type"] == "string"
        for response in operation["responses"].values():
            if csv := response.get("content", {}).get("text/csv"):
                assert csv["schema"] == {"type": "string"}


@pytest.mark.parametrize(
    ("path", "allowed"),
    [
        ("/v1/runs", "GET, HEAD, POST"),
        ("/v1/runs/from-files", "POST"),
        ("/v1/runs/1/cancel", "POST"),
        ("/v1/datasets/load", "DELETE, GET, HEAD, PUT"),
    ],
)
def test_a_405_names_every_method_of_the_path(client, path, allowed):
    response = client.patch(path)
    assert (response.status_code, response.headers["allow"]) == (405, allowed)


@pytest.mark.parametrize("path", ["/healthz", "/v1/engines", "/v1/engines/none"])
def test_head_is_get_without_the_body(client, path):
    head, get = client.head(path), client.get(path)
    assert (head.status_code, head.content) == (get.status_code, b"")
    assert head.headers["content-length"] == get.headers["content-length"]


def test_the_first_body_that_the_documentation_shows_is_accepted(client, document):
    schedule = None
    for method, path in [
        ("post", "/v1/runs"),
        ("post", "/v1/studies"),
        ("post", "/v1/schedules"),
        ("patch", "/v1/schedules/{id}"),
    ]:
        content = document["paths"][path][method]["requestBody"]["content"]["application/json"]
        body = next(iter(content["examples"].values()))["value"]
        answer = client.request(method, path.format(id=schedule), json=body).raise_for_status()
        schedule = answer.json()["id"]
    client.delete(f"/v1/schedules/{schedule}").raise_for_status()


def test_each_webhook_that_is_sent_fits_the_document(document, faults, tmp_path, monkeypatch):
    with Receiver() as receiver, closing(Database(f"sqlite:///{tmp_path / 'store.db'}")) as store:
        monkeypatch.setenv("GRIDCLEAR_WEBHOOK_HOSTS", receiver.host)
        monkeypatch.setenv("GRIDCLEAR_WEBHOOK_SECRET", SECRET)
        migrate(store)
        with serving(store) as client:
            run = quick_pool(webhook_url=receiver.url)
            client.post("/v1/runs", json=run)
            study = client.post("/v1/studies", json=run | {"vary": {"/voll": [900]}}).json()
            client.post(f"/v1/studies/{study['id']}/cancel")
            plan = {"name": "N", "cron": "@yearly", "timezone": "UTC"}
            plan["run"] = run | {"datasets": {"demand_mw": "absent"}}
            client.post(client.post("/v1/schedules", json=plan).json()["links"]["fire"])
            receiver.wait_for(3)
        with store.connect() as connection:
            events = list(map(json.loads, connection.scalars(sa.select(deliveries.c.body))))
    assert {event["type"].split(".")[0] for event in events} == document["webhooks"].keys()
    for event in events:
        body = document["webhooks"][event["type"].split(".")[0]]["post"]["requestBody"]
        component = body["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
        assert faults(component, event) == []
        described = document["components"]["schemas"][f"{component}Data"]["properties"]
        assert event["data"].keys() == described.keys()
