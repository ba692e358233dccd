"""Generated requests, valid and not, find no 500 and no response outside the OpenAPI document.

TEST_FUZZ_EXAMPLES and TEST_FUZZ_SEED make a longer or another search.
"""

import json
import os
from contextlib import closing, contextmanager
from dataclasses import dataclass

import httpx
import pytest
import requests
import schemathesis
from hypothesis import Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from api.server import Server
from api.settings import ApiSettings
from engines.catalog import ENGINES
from store import outbox, runs, schema
from store.database import Database
from store.tables import DEFAULT_WORKSPACE
from tests.support.requests import WAIT, endless_study, quick_pool
from tests.support.servers import own_database
from workers.settings import WorkerSettings

pytestmark = pytest.mark.xdist_group("schemathesis")

EXAMPLES = int(os.environ.get("TEST_FUZZ_EXAMPLES", "8"))
SEED = int(os.environ.get("TEST_FUZZ_SEED", "1"))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
STUDY = quick_pool(vary={"/generators/Gas/price": [40, 60]})
SCHEDULE = {"name": "Leap day", "cron": "0 2 29 2 *", "timezone": "UTC", "run": quick_pool()}
FORM = {"engine": "pool", "input": json.dumps(quick_pool()["input"])}
LOAD = b"demand_mw\n150\n120\n"
# Chance seldom makes a body that the service accepts.
ACCEPTED = {
    "GET /v1/audit": {"query": {"action": "run.created"}},
    "POST /v1/runs": {"body": quick_pool()},
    "POST /v1/studies": {"body": STUDY},
    "POST /v1/schedules": {"body": SCHEDULE},
    "PUT /v1/datasets/{name}": {"body": LOAD, "media_type": "application/octet-stream"},
    "PATCH /v1/schedules/{id}": {"body": {"cron": "0 3 29 2 *"}},
    "POST /v1/runs/from-files": {"body": FORM, "media_type": "multipart/form-data"},
    "POST /v1/studies/from-files": {
        "body": FORM | {"vary": json.dumps(STUDY["vary"])},
        "media_type": "multipart/form-data",
    },
}


@contextmanager
def serving(database, **limits):
    # With no host allowed, no generated URL is ever called.
    workers = WorkerSettings(workers=1, broker_url=None, webhook_hosts="", **limits)
    with Server(database, workers, ApiSettings(host="127.0.0.1", port=0)).in_background() as url:
        yield url


def fill(client, database):
    """Real path parameters, by the start of the paths that take them; the first match counts."""

    def made(path, body=None, headers=None):
        return {"id": client.post(path, json=body, headers=headers).raise_for_status().json()["id"]}

    run, study = made("/v1/runs", quick_pool(), WAIT), made("/v1/studies", STUDY, WAIT)
    schedule = made("/v1/schedules", SCHEDULE)
    made(f"/v1/schedules/{schedule['id']}/fire")
    stopped_run = made("/v1/runs", endless_study())
    made(f"/v1/runs/{stopped_run['id']}/cancel")
    stopped_study = made("/v1/studies", {**endless_study(), "vary": {"/seed": [1]}})
    made(f"/v1/studies/{stopped_study['id']}/cancel")
    client.put("/v1/datasets/load", content=LOAD).raise_for_status()
    record = runs.get(database, DEFAULT_WORKSPACE, run["id"])
    with database.transaction() as connection:
        outbox.add(connection, DEFAULT_WORKSPACE, str(client.base_url), "run.succeeded", record)
    engine = next(engine for engine in ENGINES.values() if engine.studies)
    return {
        "/v1/runs/{id}/cancel": stopped_run,
        "/v1/runs/{id}/tables/": {**run, "name": "checks"},
        "/v1/runs/{id}/compare/": {**run, "other": run["id"]},
        "/v1/runs/{id}": run,
        "/v1/studies/{id}/cancel": stopped_study,
        "/v1/studies/{id}": study,
        "/v1/schedules/{id}": schedule,
        "/v1/datasets/{name}": {"name": "load"},
        "/v1/deliveries/{id}": {"id": client.get("/v1/deliveries").json()["items"][0]["id"]},
        "/v1/engines/{name}/examples": {"name": engine.name, "example": min(engine.examples)},
        "/v1/engines/{name}/studies": {"name": engine.name, "example": min(engine.studies)},
        "/v1/engines/{name}": {"name": engine.name},
        "/v1/systems/{name}": {"name": "lakeland"},
    }


@dataclass
class Target:
    url: str
    session: requests.Session
    real: dict

    def document(self):
        return self.session.get(f"{self.url}/openapi.json").json()

    def parameters(self, operation):
        return next((v for start, v in self.real.items() if operation.path.startswith(start)), {})

    def check(self, case):
        response = case.call(self.url, session=self.session, allow_redirects=False, timeout=120)
        case.validate_response(response, checks=CHECKS)
        return response.status_code

    def check_accepted(self, operation):
        given = ACCEPTED.get(operation.label, {})
        return self.check(operation.Case(path_parameters=self.parameters(operation), **given))


@pytest.fixture(scope="module")
def target():
    with own_database() as database_url, closing(Database(database_url)) as database:
        schema.migrate(database)
        # What is to be cancelled must be long, which the limits below would refuse.
        with (
            serving(database) as url,
            httpx.Client(base_url=url, timeout=400, trust_env=False) as client,
        ):
            real = fill(client, database)
        with (
            serving(database, max_estimated_seconds=0.5, time_limit_seconds=2) as url,
            requests.Session() as session,
        ):
            session.trust_env = False
            yield Target(url, session, real)


def fuzz(target, operation):
    @seed(SEED)
    @settings(max_examples=EXAMPLES, phases=[Phase.generate])
    @given(st.one_of(*map(operation.as_strategy, schemathesis.GenerationMode)), st.booleans())
    def check(case, real):
        if real:
            case.path_parameters = target.parameters(operation)
        target.check(case)

    check()


@pytest.mark.parametrize(
    ("part", "wrong", "complaint"),
    [
        (None, None, "Undocumented status code"),
        ("content", {"text/csv": {}}, "Undocumented Content-Type"),
        (
            "headers",
            {"ETag": {"required": True, "schema": {}}},
            "Missing required response headers",
        ),
        ("content", {"application/json": {"schema": {"required": ["no"]}}}, "violates schema"),
    ],
)
def test_a_wrong_document_is_caught(target, part, wrong, complaint):
    document = target.document()
    responses = document["paths"]["/v1/runs/{id}"]["get"]["responses"]
    if part is None:
        del responses["200"]
    else:
        responses["200"][part] = wrong
    with pytest.raises(FailureGroup) as caught:
        target.check_accepted(schemathesis.openapi.from_dict(document)["/v1/runs/{id}"]["GET"])
    assert complaint in caught.value.message


def test_every_response_is_in_the_document(target, subtests):
    # A made-up key would be refused before the route is reached.
    config = schemathesis.Config.from_dict({"generation": {"with-security-parameters": False}})
    described = schemathesis.openapi.from_dict(target.document(), config=config)
    operations = [found.ok() for found in described.get_all_operations()]
    assert {operation.label for operation in operations} > ACCEPTED.keys()
    for operation in sorted(operations, key=lambda operation: operation.method == "delete"):
        with subtests.test(operation.label):
            assert 200 <= target.check_accepted(operation) < 300
            fuzz(target, operation)
