import json
import re

import jsonschema_rs
import pytest

from engines.catalog import ENGINES
from tests.support.examples import EXAMPLES, solved_example
from tests.support.requests import quick_pool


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
