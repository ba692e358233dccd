import json
import threading

import pytest
import sqlalchemy as sa

from store import keys, tables
from tests.support.files import load
from tests.support.receiver import SECRET, Receiver
from tests.support.requests import endless_study, quick_pool
from tests.support.service import bearer, one_of_everything, serving

LONG_STUDY = {**endless_study(), "vary": {"/seed": [1, 2]}}
PLAN = {"name": "New year", "cron": "@yearly", "timezone": "UTC", "run": quick_pool()}
FORM = {"data": {"engine": "pool", "input": '{"demand_mw": [5], "designs": ["pool"]}'}}
FLEET = {"generators": ("fleet.csv", b"name,capacity_mw,price\nCoal,10,30\n")}
# Each changing operation, in an order that works: its action, and what is sent.
STUDY_FORM = {
    k: (None, v if k == "engine" else json.dumps(v))
    for k, v in quick_pool(vary={"/voll": [99]}).items()
}
CHANGES = {
    "POST /v1/runs/from-files": ("run.created", {**FORM, "files": FLEET}),
    "POST /v1/runs": ("run.created", {"json": endless_study()}),
    "POST /v1/runs/{id}/cancel": ("run.cancelled", {}),
    "DELETE /v1/runs/{id}": ("run.removed", {}),
    "POST /v1/studies/from-files": ("study.created", {"files": STUDY_FORM}),
    "POST /v1/studies": ("study.created", {"json": LONG_STUDY}),
    "POST /v1/studies/{id}/cancel": ("study.cancelled", {}),
    "DELETE /v1/studies/{id}": ("study.removed", {}),
    "PUT /v1/datasets/{name}": ("dataset.created", {"content": load(150, 50)}),
    "DELETE /v1/datasets/{name}": ("dataset.removed", {}),
    "POST /v1/schedules": ("schedule.created", {"json": PLAN}),
    "PATCH /v1/schedules/{id}": ("schedule.changed", {"json": {"cron": "0 3 1 1 *"}}),
    "POST /v1/schedules/{id}/pause": ("schedule.paused", {}),
    "POST /v1/schedules/{id}/resume": ("schedule.resumed", {}),
    "POST /v1/schedules/{id}/fire": ("schedule.fired", {}),
    "DELETE /v1/schedules/{id}": ("schedule.removed", {}),
    "POST /v1/deliveries/{id}/resend": ("delivery.resent", {}),
}
# Sent again, these change something again.
REPEATABLE = ("dataset.created", "delivery.resent")


def id_of(key):
    return key.split("_")[1]


def trail(client, **query):
    answer = client.get("/v1/audit", params={"limit": 500, **query})
    return answer.raise_for_status().json()["items"]


def stored(database):
    """What requests change, without what workers change meanwhile."""
    queries = [
        *(sa.select(t.c.id, t.c.status == "cancelled") for t in (tables.runs, tables.studies)),
        *(sa.select(t.c.id) for t in (tables.dataset_versions, tables.firings)),
        sa.select(*tables.schedules.c["id", "paused", "cron"]),
    ]
    with database.connect() as connection:
        return [set(connection.execute(query)) for query in queries]


@pytest.fixture
def fault(database):
    """While the event that it returns is set, a change breaks once its event is written."""
    armed = threading.Event()

    def fail(_connection, _cursor, statement, *_):
        if armed.is_set() and "INSERT INTO audit_events" in statement:
            raise ZeroDivisionError

    def fail_whole(connection, cursor, statement, *_):
        """PostgreSQL takes a solved run and its event in one statement, which commits itself."""
        if statement.startswith("WITH"):
            fail(connection, cursor, statement)

    sa.event.listen(database.engine, "before_cursor_execute", fail_whole)
    sa.event.listen(database.engine, "after_cursor_execute", fail)
    return armed


@pytest.fixture
def served(database, fault, monkeypatch):
    """A client with a key, the key's id, and one of everything that it made."""
    key = keys.create(database, "north")
    with Receiver() as receiver:
        monkeypatch.setenv("GRIDCLEAR_WEBHOOK_HOSTS", receiver.host)
        monkeypatch.setenv("GRIDCLEAR_WEBHOOK_SECRET", SECRET)
        with serving(database) as client:
            client.headers.update(bearer(key))
            yield client, id_of(key), one_of_everything(client, receiver.url)


def test_every_changing_route_is_walked(client):
    paths = client.get("/openapi.json").json()["paths"]
    described = {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    assert {label for label in described if not label.startswith("GET ")} == set(CHANGES)


def test_a_change_leaves_one_event_and_a_refusal_rollback_or_replay_none(served, database, fault):
    client, key, made = served
    reader = bearer(keys.create(database, "north", read_only=True))
    for label, (action, sent) in CHANGES.items():
        method, template = label.split()
        collection = template.split("/")[2]
        path = template.format(id=made[collection], name=made[collection])
        once = {"Idempotency-Key": label}
        before, state = trail(client), stored(database)

        assert client.request(method, path, headers=reader, **sent).status_code == 403
        absent = template.format(id="0" * 36, name="absent")
        assert client.request(method, absent).status_code in (400, 404, 415, 422), label
        fault.set()
        assert client.request(method, path, headers=once, **sent).status_code == 500, label
        fault.clear()
        assert (trail(client), stored(database)) == (before, state), label

        answer = client.request(method, path, headers=once, **sent).raise_for_status()
        if "{" not in template:
            made[collection] = answer.json()["id"]
        if action not in REPEATABLE:
            client.request(method, path, headers=once, **sent)
        event, *earlier = trail(client)
        assert earlier == before, label
        assert event.pop("at").endswith("Z")
        subject = made[collection] + ("@2" if method == "PUT" else "")
        assert event == {"key": key, "address": "127.0.0.1", "action": action, "subject": subject}

    everything, pages, query = trail(client), [], {"limit": 7}
    while query.get("cursor", "") is not None:
        page = client.get("/v1/audit", params=query).json()
        pages, query["cursor"] = pages + page["items"], page["next_cursor"]
    assert pages == everything
    assert trail(client, key=key) == [e for e in everything if e["action"] != "key.created"]
    history = [event["action"] for event in trail(client, subject=made["runs"])]
    assert history == ["run.removed", "run.cancelled", "run.created"]
    assert len(trail(client, action="key.created")) == 2
    assert client.get("/v1/audit?subject=%00").status_code == 422

    for collection in ("runs", "studies", "schedules"):
        assert {item["key"] for item in client.get(f"/v1/{collection}").json()["items"]} == {key}
    stranger = keys.create(database, "south")
    client.headers.update(bearer(stranger))
    assert [event["subject"] for event in trail(client)] == [id_of(stranger)]
