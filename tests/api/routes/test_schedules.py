import uuid

import pytest

from tests.support.requests import WAIT, quick_pool

LATER = {"demand_mw": "not-uploaded"}


def body(**fields):
    given = {"name": "Leap day", "cron": "0 2 29 2 *", "timezone": "Asia/Tokyo"}
    return {**given, "run": quick_pool(), **fields}


def test_a_schedule_is_made_paused_fired_and_removed(client):
    key = {"Idempotency-Key": uuid.uuid4().hex}
    first, again = (client.post("/v1/schedules", json=body(), headers=key) for _ in range(2))
    made, here = first.json(), first.headers["location"]
    assert (first.status_code, made["next_fire_at"][4:]) == (201, "-02-28T17:00:00Z")
    assert (again.json(), again.headers["idempotent-replayed"]) == (made, "true")
    assert client.get("/v1/schedules?limit=1").json()["items"] == [made]
    assert client.get(made["links"]["request"]).json() == quick_pool()

    paused = client.post(made["links"]["pause"]).json()
    assert (paused["paused"], paused["next_fire_at"]) == (True, None)
    assert client.post(paused["links"]["resume"]).json() == made

    once = {"Idempotency-Key": uuid.uuid4().hex}
    fired = [client.post(f"{here}/fire", headers=sent).json() for sent in (once, once, None)]
    assert fired[0]["id"] == fired[1]["id"] != fired[2]["id"]
    for firing in fired:
        assert client.get(firing["links"]["run"], headers=WAIT).json()["schedule_id"] == made["id"]
    assert client.get(here).json()["last_firing"]["status"] == "succeeded"

    client.delete(fired[0]["links"]["run"]).raise_for_status()
    cursor = client.get(f"{here}/firings?limit=1").json()["next_cursor"]
    (oldest,) = client.get(f"{here}/firings", params={"cursor": cursor}).json()["items"]
    assert (oldest["status"], oldest["links"]) == ("removed", {"schedule": here})

    assert client.delete(here).status_code == 204
    assert client.get(here).status_code == client.post(f"{here}/fire").status_code == 404
    assert client.get(fired[2]["links"]["run"]).status_code == 200


def test_a_dataset_that_is_yet_to_come_is_a_warning(client):
    run = {"engine": "pool", "input": {}, "datasets": {**LATER, "generators": "no-fleet"}}
    made = client.post("/v1/schedules", json=body(run=run)).json()
    assert {notice["code"] for notice in made["warnings"]} == {"dataset_missing", "partly_checked"}
    assert client.post(made["links"]["fire"]).json()["error"]["code"] == "dataset_missing"


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"cron": "0 0 2 * * *"}, "/cron"),
        ({"cron": "@reboot"}, "/cron"),
        ({"cron": "61 2 * * *"}, "/cron"),
        ({"cron": "0 2 30 2 *"}, "/cron"),
        ({"cron": "0 2 */20 * 1#2"}, "/cron"),
        ({"timezone": "Europe/Berlim"}, "/timezone"),
        ({"max_dataset_age_hours": 0}, "/max_dataset_age_hours"),
        ({"run": None}, "/run"),
        ({"study": quick_pool(vary={"/demand_mw": [[1]]})}, "/study"),
        ({"run": None, "study": quick_pool(vary={"/nope": [1]})}, "/study/vary/~1nope/0"),
        ({"run": quick_pool(input={"demand_mw": [1]})}, "/run/input/generators"),
        ({"run": quick_pool(webhook_url="ftp://127.0.0.1/")}, "/run/webhook_url"),
        ({"run": quick_pool(datasets={"demand": "not-uploaded"})}, "/run/datasets/demand"),
        ({"run": quick_pool(datasets=LATER, input={"detail": 3})}, "/run/input/detail"),
        ({"run": quick_pool(datasets=LATER, input={"detial": 3})}, "/run/input/detial"),
    ],
)
def test_a_fault_is_refused_at_its_field(client, fields, pointer):
    answer = client.post("/v1/schedules", json=body(**fields))
    assert (answer.status_code, answer.json()["errors"][0]["pointer"]) == (422, pointer)
