import json
import re
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

from api.app import create_app
from api.settings import ApiSettings
from api.throttle import Allowances
from formats.settings import FormatSettings
from store import schema
from store.database import Database
from tests.support.requests import endless_study, post, quick_pool
from workers.service import Service
from workers.settings import WorkerSettings

QUEUE = {"Prefer": "respond-async"}


@pytest.fixture
def limited(tmp_path):
    """Makes a client of a service with these limits and no workers, so that runs stay queued."""

    @contextmanager
    def client(api=None, **settings):
        with closing(Database(f"sqlite:///{tmp_path / 'store.db'}")) as database:
            schema.migrate(database)
            idle = SimpleNamespace(wake=lambda: None, close=lambda: None)
            service = Service(database, WorkerSettings(**settings), idle)
            app = create_app(contextmanager(lambda: (yield service))(), ApiSettings(**api or {}))
            with TestClient(app, "http://127.0.0.1", client=("127.0.0.1", 1)) as made:
                yield made

    return client


def refusal(response, status, setting):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert f"GRIDCLEAR_{setting}" in response.json()["detail"]
    return [fault["pointer"] for fault in response.json()["errors"]]


def study(points):
    return quick_pool(vary={"/generators/1/price": list(range(40, 40 + points))})


def test_a_declared_length_is_refused_before_the_body_is_sent(client):
    with closing(HTTPConnection(client.base_url.host, client.base_url.port, timeout=30)) as link:
        link.request("POST", "/v1/runs", headers={"Content-Length": str(2**30)})
        response = link.getresponse()
        assert (response.status, json.load(response)["code"]) == (413, "body_too_large")


def test_size_limits_name_their_setting(limited):
    with limited({"max_body_bytes": 50_000}, max_list_items=30, max_scenarios=100) as client:
        chunks = (b" " * 1000 for _ in range(51))
        refusal(client.post("/v1/runs", content=chunks), 413, "MAX_BODY_BYTES")
        refusal(client.post("/v1/runs", content=b"[" * 33), 422, "MAX_JSON_DEPTH")
        long = quick_pool()
        long["input"]["generators"][1]["price"] = [50] * 31
        assert refusal(post(client, long), 422, "MAX_LIST_ITEMS") == ["/input/generators/1/price"]
        assert refusal(post(client, endless_study()), 422, "MAX_SCENARIOS") == ["/input/scenarios"]


@pytest.mark.parametrize(("items", "faults"), [(3, 3), (100, 50), (10_000, 1)])
def test_a_list_of_bad_items_gives_a_short_list_of_faults(client, items, faults):
    request = quick_pool()
    request["input"]["generators"] = [{"name": "A", "capacity_mw": 1, "prise": 1}] * items
    errors = post(client, request).json()["errors"]
    assert len(errors) == faults
    assert errors[0] == {
        "pointer": "/input/generators/0/prise",
        "message": "Unknown field. Did you mean 'price'?",
    }


def test_a_full_queue_refuses_only_what_would_join_it(limited):
    keyed = {**QUEUE, "Idempotency-Key": "first"}
    with limited(max_queued_runs=3) as client:
        never = client.post("/v1/studies", json=study(4))
        assert refusal(never, 422, "MAX_QUEUED_RUNS") == ["/vary"]
        first = post(client, quick_pool(), keyed).json()
        refusal(client.post("/v1/studies", json=study(3)), 429, "MAX_QUEUED_RUNS")
        assert client.post("/v1/studies", json=study(2)).status_code == 202

        full = post(client, quick_pool(), QUEUE)
        refusal(full, 429, "MAX_QUEUED_RUNS")
        assert (full.json()["code"], full.headers["Retry-After"]) == ("queue_full", "10")
        assert post(client, quick_pool(), keyed).json()["id"] == first["id"]
        assert post(client, quick_pool()).status_code == 201

        body = {"name": "N", "cron": "0 2 * * *", "timezone": "UTC", "run": quick_pool()}
        schedule = client.post("/v1/schedules", json=body).json()
        firing = client.post(f"/v1/schedules/{schedule['id']}/fire").json()
        assert firing["status"] == "failed"
        assert "GRIDCLEAR_MAX_QUEUED_RUNS" in firing["error"]["message"]

        client.post(f"/v1/runs/{first['id']}/cancel").raise_for_status()
        assert post(client, quick_pool(), QUEUE).status_code == 202


def test_requests_past_the_rate_are_told_when_to_return(limited):
    with limited({"max_requests_per_second": 0.001, "max_request_burst": 2}) as client:
        assert [client.get("/v1/runs").status_code for _ in range(2)] == [200, 200]
        refusal(third := client.get("/v1/runs"), 429, "MAX_REQUESTS_PER_SECOND")
        assert 0 < int(third.headers["Retry-After"]) <= 1000
        assert client.get("/healthz").status_code == 200


def test_each_workspace_has_an_allowance_that_refills_up_to_the_burst():
    take = Allowances(per_second=2, burst=2).take
    assert [take("east", now) for now in (0, 0, 0, 0.25, 0.5)] == [0, 0, 0.5, 0.25, 0]
    assert take("west", 0.5) == 0
    assert [take("east", 100) for _ in range(3)] == [0, 0, 0.5]


def test_every_limit_is_in_the_manual():
    page = (Path(__file__).parents[2] / "docs" / "limits.md").read_text()
    names = {*ApiSettings.model_fields, *WorkerSettings.model_fields, *FormatSettings.model_fields}
    limits = {name.upper() for name in names if name.startswith(("max_", "time_limit", "builder"))}
    assert set(re.findall(r"^\| `GRIDCLEAR_(\w+)`", page, re.MULTILINE)) == limits
