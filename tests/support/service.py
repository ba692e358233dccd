"""A service in this process, on a store of the test's own."""

from contextlib import contextmanager

import httpx

from api.server import Server
from api.settings import ApiSettings
from tests.support.files import load
from tests.support.requests import WAIT, post, quick_pool
from workers.settings import WorkerSettings


@contextmanager
def serving(database):
    server = Server(database, WorkerSettings(workers=1), ApiSettings(port=0))
    with (
        server.in_background() as url,
        httpx.Client(base_url=url, timeout=400, trust_env=False) as client,
    ):
        yield client


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def one_of_everything(client, webhook_url):
    """What names each in a path, by its collection."""
    client.put("/v1/datasets/private-load", content=load(150, 50)).raise_for_status()
    request = quick_pool(name="private", labels={"kind": "private"}, webhook_url=webhook_url)
    run = post(client, request, {"Idempotency-Key": "first"}).raise_for_status().json()
    sweep = quick_pool(name="private", vary={"/voll": [1000, 2000]})
    study = client.post("/v1/studies", json=sweep, headers=WAIT).raise_for_status().json()
    nightly = quick_pool(datasets={"demand_mw": "private-load"})
    plan = {"name": "private", "cron": "0 2 1 1 *", "timezone": "Europe/Berlin", "run": nightly}
    schedule = client.post("/v1/schedules", json=plan).raise_for_status().json()
    firing = client.post(f"/v1/schedules/{schedule['id']}/fire").raise_for_status().json()
    client.get(f"/v1/runs/{firing['run_id']}", headers=WAIT).raise_for_status()
    return {
        "runs": run["id"],
        "studies": study["id"],
        "datasets": "private-load",
        "schedules": schedule["id"],
        "deliveries": client.get("/v1/deliveries").json()["items"][0]["id"],
    }
