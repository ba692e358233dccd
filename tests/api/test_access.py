import re
from contextlib import closing

import pytest

from api.server import ListenError, Server
from api.settings import ApiSettings
from store import keys, schema
from store.database import Database
from tests.support.receiver import SECRET, Receiver
from tests.support.requests import post, quick_pool
from tests.support.service import bearer, one_of_everything, serving
from workers.settings import WorkerSettings

PUBLIC = {"/healthz", "/readyz", "/metrics"}


def operations(client, made):
    """Every operation of the OpenAPI document, with its path naming things that exist."""
    for template, methods in client.get("/openapi.json").json()["paths"].items():
        collection = template.split("/")[2] if template not in PUBLIC else None
        if collection == "systems":
            path = template.format(name="lakeland")
        elif collection == "engines":
            example = "kan_table_5_2" if "/studies/" in template else "shanxi"
            path = template.format(name="oligopoly", example=example)
        else:
            path = re.sub(r"\{\w+\}", lambda _, c=collection: made[c], template, count=1)
            path = path.replace("{name}", "summary").replace("{other}", made["runs"])
        for method in methods:
            yield method.upper(), path, collection in made and "{" in template


def test_no_route_leaks_across_workspaces_or_lets_a_read_only_key_write(database, monkeypatch):
    owner, stranger = (bearer(keys.create(database, name)) for name in ("north", "south"))
    reader = bearer(keys.create(database, "north", read_only=True))
    with Receiver() as receiver:
        monkeypatch.setenv("GRIDCLEAR_WEBHOOK_HOSTS", receiver.host)
        monkeypatch.setenv("GRIDCLEAR_WEBHOOK_SECRET", SECRET)
        with serving(database) as client:
            client.headers.update(owner)
            made = one_of_everything(client, receiver.url)
            del client.headers["Authorization"]
            walked = list(operations(client, made))
            assert len(walked) > 35
            assert ("GET", "/v1/audit", False) in walked

            for method, path, names_a_thing in walked:
                anonymous = client.request(method, path)
                assert anonymous.status_code == (200 if path in PUBLIC else 401), path
                read = client.request(method, path, headers=reader)
                assert read.status_code == (200 if method == "GET" else 403), path
                foreign = client.request(method, path, headers=stranger)
                # A PUT makes the stranger's own dataset of that name, or fails to.
                if names_a_thing and method != "PUT":
                    assert foreign.status_code == 404, path
                else:
                    assert not any(
                        mark in foreign.text for mark in ["private", "north", *made.values()]
                    ), path

            for query in ("study={studies}", "schedule={schedules}", "label=kind"):
                listed = client.get(f"/v1/runs?{query.format(**made)}", headers=stranger)
                assert listed.json()["items"] == []
            borrowed = quick_pool(datasets={"demand_mw": made["datasets"]})
            assert post(client, borrowed, stranger).status_code == 422
            same_key = post(client, quick_pool(), {**stranger, "Idempotency-Key": "first"})
            assert (same_key.status_code, same_key.json()["name"]) == (201, None)
            for collection, name in made.items():
                assert client.get(f"/v1/{collection}/{name}", headers=owner).status_code == 200


@pytest.fixture
def fresh(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path / 'store.db'}")) as database:
        schema.migrate(database)
        yield database


def test_the_first_key_closes_the_service_and_revoking_it_does_not_open_it(fresh):
    with serving(fresh) as client:
        before = post(client, quick_pool()).json()["links"]["self"]
        key = keys.create(fresh, "default")
        refused = client.get(before)
        assert (refused.status_code, refused.headers["www-authenticate"]) == (401, "Bearer")
        named = {**bearer(key), "Host": "gridclear.example"}
        assert client.get(before, headers=named).status_code == 200
        assert client.get(before, headers=bearer(key[:-1])).status_code == 401

        keys.revoke(fresh, key.split("_")[1])
        assert client.get(before, headers=bearer(key)).status_code == 401
        assert client.get(before).status_code == 401
    assert key.split("_")[2] not in "".join(fresh.engine.raw_connection().iterdump())


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1.rebound.example"}, 403),
        ({"Origin": "https://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"X-Forwarded-For": "192.0.2.1"}, 403),
        ({"X-Forwarded-For": "127.0.0.1"}, 403),
        ({"X-Forwarded-Host": "grid.example"}, 403),
        ({"Forwarded": "for=192.0.2.1"}, 403),
        ({"X-Real-IP": "192.0.2.1"}, 403),
        ({"Via": "1.1 gateway"}, 403),
        ({"Connection": "close"}, 200),
        (bearer("a key of some other service"), 401),
    ],
)
def test_without_keys_only_this_machine_is_answered(client, headers, status):
    assert client.get("/v1/runs", headers=headers).status_code == status


def test_without_keys_it_will_not_listen_elsewhere(fresh):
    with pytest.raises(ListenError, match="gridclear keys create"):
        Server(fresh, WorkerSettings(), ApiSettings(host="0.0.0.0", port=0))
