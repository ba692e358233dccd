"""Adds a dump of a populated store to tests/data/stores, with what the API says of it.

Run `python -m tests.support.keep_store` when a release adds a migration. Dumps are never edited.
"""

import json
import os
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from engines.catalog import ENGINES
from store import keys, queue, schema
from store.database import Database
from tests.support.receiver import SECRET, Receiver
from tests.support.requests import WAIT, example, post, short_search
from tests.support.servers import eventually, own_database
from tests.support.service import bearer, one_of_everything, serving
from tests.support.stored import queued_run
from workers import jobs

STORES = Path(__file__).parent.parent / "data/stores"
_SMALLER = {
    "adequacy": {"scenarios": 200},
    "contract_premium": {"scenarios": 20, "pilot_scenarios": 20},
    "pool": {"detail": "summary", "designs": ["pool"]},
}
_ALSO_KEPT = {"adequacy": "ieej_west_10", "nodal": "congested_mesh"}


def _small_requests():
    """Each engine's smallest example, and those whose results have another shape."""
    for name, engine in ENGINES.items():
        smallest = min(engine.examples, key=lambda e: len(str(engine.examples[e].input)))
        for kept in dict.fromkeys([smallest, _ALSO_KEPT.get(name, smallest)]):
            yield example(name, kept, **_SMALLER.get(name, {})) | {"description": None}
    # Bids above the default price cap, which a stored input has written out.
    dear = example("contract_premium", "four_buses", scenarios=20, pilot_scenarios=20)
    dear["input"]["generators"][0]["bidding"]["base_price"] = 15_000
    yield dear | {"description": None}


def _populate(database):
    schema.migrate(database)
    key = keys.create(database, "default")
    with Receiver() as receiver:
        os.environ |= {"GRIDCLEAR_WEBHOOK_HOSTS": receiver.host, "GRIDCLEAR_WEBHOOK_SECRET": SECRET}
        with serving(database) as client:
            client.headers.update(bearer(key))
            made = one_of_everything(client, receiver.url)
            for request in _small_requests():
                post(client, request, WAIT).raise_for_status()
            eventually(lambda: not client.get("/v1/deliveries?status=pending").json()["items"])
            paths = [f"/v1/{collection}/{name}" for collection, name in made.items()]
            paths += [f"{paths[1]}/table", f"{paths[3]}/firings", f"{paths[3]}/request"]
            paths += [run["links"]["self"] for run in client.get("/v1/runs").json()["items"]]
            answers = {path: client.get(path).raise_for_status().json() for path in paths}
    unfinished = _half_computed(database)
    queued = [_queued(database, request) for request in _small_requests()]
    return {"key": key, "answers": answers, "unfinished": unfinished, "queued": queued}


def _queued(database, request):
    engine = ENGINES[request["engine"]]
    given = engine.input_model.model_validate(request["input"]).model_dump(mode="json")
    return queued_run(database, engine.name, given, engine_version=engine.version)


def _half_computed(database):
    engine, run_id = ENGINES["bilateral"], _queued(database, short_search())
    versions = {engine.name: engine.version}
    for _ in range(2):
        held = queue.claim(database, versions, 60)
        queue.commit(database, held, jobs.perform(queue.begin(database, held, versions)[0]), 0, 60)
    return run_id


def _keep(url, dump):
    with closing(Database(url)) as database, database.connect() as connection:
        recorded = _populate(database)
        revision = connection.exec_driver_sql("SELECT version_num FROM gridclear_version").scalar()
        name = f"{revision}-{database.engine.name}"
    with (STORES / f"{name}.sql").open("x", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in dump())
    (STORES / f"{name}.json").write_text(json.dumps(recorded, separators=(",", ":")) + "\n")


def _pg_dump(url):
    command = ["pg_dump", "--inserts", "--no-owner", "--no-privileges", url]
    lines = subprocess.check_output(command, text=True).splitlines()
    return [line for line in lines if line and not line.startswith(("--", "\\", "SET ", "SELECT "))]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, own_database() as postgres:
        _keep(f"sqlite:///{folder}/s.db", lambda: sqlite3.connect(f"{folder}/s.db").iterdump())
        _keep(postgres, lambda: _pg_dump(postgres))
