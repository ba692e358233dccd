"""What users stored with any release opens, whole, in this one."""

import json
import sqlite3
from contextlib import closing

import psycopg
import pytest

from store import schema
from store.database import Database
from tests.support.files import load
from tests.support.keep_store import STORES
from tests.support.requests import WAIT
from tests.support.service import bearer, serving


def assert_holds(now, then, path):
    """Fields may have been added; none may have gone or changed."""
    if isinstance(then, dict):
        for field in then:
            assert_holds(now[field], then[field], f"{path}/{field}")
    elif isinstance(then, list):
        for now_item, then_item in zip(now, then, strict=True):
            assert_holds(now_item, then_item, path)
    else:
        assert now == then, path


def restore(dump, url):
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as connection:
            connection.executescript(dump)
            return connection.execute("SELECT run_id, input, result FROM run_documents").fetchall()
    with psycopg.connect(url) as connection:
        connection.execute(dump)
        return connection.execute("SELECT run_id, input, result FROM run_documents").fetchall()


@pytest.mark.parametrize("revision", sorted({path.stem[:4] for path in STORES.iterdir()}))
def test_a_stored_release_opens_whole(revision, database_url, monkeypatch):
    # Years later the stored schedule is overdue, and would add to what is compared.
    monkeypatch.setattr("workers.chores.fire_due", lambda *_: None)
    stem = STORES / f"{revision}-{database_url.partition(':')[0]}"
    documents = restore(stem.with_suffix(".sql").read_text(encoding="utf-8"), database_url)
    recorded = json.loads(stem.with_suffix(".json").read_text())
    unfinished = [recorded["unfinished"], *recorded.get("queued", ())]
    database = Database(database_url)
    schema.migrate(database)

    with serving(database) as client:
        client.headers.update(bearer(recorded["key"]))
        for path, answer in recorded["answers"].items():
            assert_holds(client.get(path).json(), answer, path)
        assert client.get("/v1/datasets/private-load/content").content == load(150, 50)
        for run_id, given, result in documents:
            run = client.get(f"/v1/runs/{run_id}", headers=WAIT).json()
            assert run["status"] == "succeeded"
            assert (result is None) == (run_id in unfinished)
            # A report is slow to draw, and is drawn alike from either database.
            is_drawn = database.is_sqlite or run_id == documents[0][0]
            links = {name: at for name, at in run["links"].items() if is_drawn or name != "report"}
            fetched = {name: client.get(link).raise_for_status() for name, link in links.items()}
            assert fetched["input"].json() == json.loads(given)
            assert result is None or fetched["result"].json() == json.loads(result)
