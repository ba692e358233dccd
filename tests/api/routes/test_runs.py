import json
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.requests import WAIT, endless_study, finished, post, quick_pool, short_search
from tests.support.servers import eventually


def listed(client, **query):
    return client.get("/v1/runs", params=query).raise_for_status().json()


def assert_problem(response, status, code):
    assert response.headers["content-type"] == "application/problem+json"
    assert (response.status_code, response.json()["status"]) == (status, status)
    assert response.json()["code"] == code


def test_a_quick_run_comes_back_with_its_result(client):
    response = post(client, quick_pool(name="Tonight", labels={"region": "north"}))
    run = response.json()
    assert (response.status_code, run["status"], run["progress"]) == (201, "succeeded", 1)
    assert run["created_at"].endswith("Z")
    result = run.pop("result")
    assert result["designs"][0]["total_revenue"] == 7500
    assert client.get(response.headers["location"]).json() == run
    assert client.get(run["links"]["result"]).json() == result
    assert client.get(run["links"]["input"]).json()["voll"] == 10000


def test_respond_async_queues_a_quick_run_to_the_same_result(client):
    response = post(client, quick_pool(), {"Prefer": "handling=lenient, Respond-Async"})
    assert (response.status_code, response.json()["status"]) == (202, "queued")
    run = finished(client, response.json())
    assert client.get(run["links"]["result"]).json() == post(client, quick_pool()).json()["result"]


def test_a_drawn_seed_is_stored_and_repeats_the_run(client):
    run = post(client, short_search(seed=None), WAIT).json()
    stored = client.get(run["links"]["input"]).json()
    assert stored["seed"] == run["seed"] == run["result"]["seed"]
    again = post(client, {"engine": "bilateral", "input": stored}, WAIT)
    assert (again.status_code, again.json()["result"]) == (201, run["result"])


def test_a_long_run_shows_progress_and_can_be_cancelled(client):
    response = post(client, endless_study(), {"Prefer": "wait=0.05"})
    assert response.status_code == 202
    links = response.json()["links"]
    eventually(lambda: client.get(links["self"]).json()["progress"] > 0)
    assert_problem(client.get(links["result"]), 409, "no_result")
    assert_problem(client.delete(links["self"]), 409, "not_finished")

    cancelled = client.post(links["cancel"]).json()
    assert cancelled["status"] == "cancelled"
    assert client.post(links["cancel"]).json() == cancelled
    assert client.delete(links["self"]).status_code == 204
    assert_problem(client.get(links["self"]), 404, "not_found")


def test_a_finished_run_cannot_be_cancelled(client):
    run = post(client, quick_pool()).json()
    assert_problem(client.post(f"/v1/runs/{run['id']}/cancel"), 409, "already_finished")


def test_one_key_makes_one_run(client):
    key = str(uuid.uuid4())
    request = quick_pool(labels={"key": key})
    with ThreadPoolExecutor(10) as pool:
        posts = list(pool.map(lambda _: post(client, request, {"Idempotency-Key": key}), range(10)))
    assert len({response.text for response in posts}) == 1
    assert len(listed(client, label=f"key={key}")["items"]) == 1

    respaced = json.dumps(request, indent=2, sort_keys=True)
    again = client.post("/v1/runs", content=respaced, headers={"Idempotency-Key": key})
    assert (again.text, again.headers["idempotent-replayed"]) == (posts[0].text, "true")
    other = post(client, quick_pool(), {"Idempotency-Key": key})
    assert_problem(other, 422, "idempotency_key_reused")


def test_the_list_is_light_and_pages_newest_first(client):
    batch = str(uuid.uuid4())
    made = [post(client, quick_pool(labels={"batch": batch})).json()["id"] for _ in range(3)]
    query = {"label": f"batch:{batch}", "engine": "pool", "status": "succeeded", "limit": 2}
    first = listed(client, **query)
    second = listed(client, **query, cursor=first["next_cursor"])
    assert [run["id"] for run in first["items"] + second["items"]] == made[::-1]
    assert second["next_cursor"] is None
    assert not {"input", "result"} & first["items"][0].keys()
    assert listed(client, **query, created_before="2020-01-01")["items"] == []


@pytest.mark.parametrize(
    "query", ["cursor=abc", "limit=0", "status=done", "staus=failed", "engine=pol", "label=%00"]
)
def test_a_bad_filter_is_refused(client, query):
    response = client.get(f"/v1/runs?{query}")
    assert_problem(response, 422, "invalid_input")
    assert response.json()["errors"][0]["pointer"].startswith(f"/query/{query.split('=')[0]}")


@pytest.mark.parametrize(
    ("body", "pointer", "advice"),
    [
        ("", "", "Not JSON at line 1"),
        (b"\xff{}", "", "UTF-8"),
        ("[]", "", "JSON object"),
        pytest.param("[" * 100_000, "", "nested too deeply", id="deep"),
        ('{"engine": "pol", "input": {}}', "/engine", "Did you mean 'pool'?"),
        ('{"engine": "pool"}', "/input", "required"),
        ('{"engine": "pool", "input": {"voll": 1, "voll": 2}}', "/input/voll", "twice"),
        ('{"engine": "pool", "input": {"\\ud800": 1}}', "/input", "Unknown field"),
        (json.dumps(quick_pool(name="\ud800")), "/name", "unicode"),
        (json.dumps(quick_pool(name="a\0")), "/name", "U+0000"),
        (json.dumps(quick_pool(labels={"a": 1})), "/labels/a", "string"),
        (json.dumps(quick_pool(labels={"a=b": "c"})), "/labels/a=b", "may not hold"),
    ],
)
def test_a_bad_body_is_refused_and_nothing_is_stored(client, body, pointer, advice):
    newest = [run["id"] for run in listed(client, limit=1)["items"]]
    response = client.post("/v1/runs", content=body)
    assert_problem(response, 422, "invalid_input")
    (error,) = response.json()["errors"]
    assert error["pointer"].startswith(pointer)
    assert advice in error["message"]
    assert [run["id"] for run in listed(client, limit=1)["items"]] == newest


@pytest.mark.parametrize(
    ("method", "path", "status", "code"),
    [
        ("GET", "/v1/nothing", 404, "not_found"),
        ("GET", "/v1/runs/%00", 404, "not_found"),
        ("PUT", "/v1/runs", 405, "method_not_allowed"),
    ],
)
def test_every_error_is_a_problem(client, method, path, status, code):
    assert_problem(client.request(method, path), status, code)
