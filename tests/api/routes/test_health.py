import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest

from store import schema
from store.database import Database
from tests.support.disks import filled, small_disk
from tests.support.requests import post, quick_pool
from tests.support.servers import POSTGRES_URL, eventually, own_database
from tests.support.service import serving
from workers.embedded import EmbeddedPool


def test_readiness_tells_the_schema_from_the_store(database):
    with serving(database) as client:
        ready = {"status": "ok", "store": "ok", "schema": "ok", "broker": "not_used"}
        assert client.get("/readyz").json() == ready
        with database.transaction() as connection:
            connection.exec_driver_sql("UPDATE gridclear_version SET version_num = '9999'")
        response = client.get("/readyz")
        assert response.status_code == 503
        assert response.json().items() >= {"store": "ok", "schema": "newer"}.items()
        assert client.get("/healthz").status_code == 200


def assert_refusing(client, state, words):
    ready, refused = client.get("/readyz"), post(client, quick_pool(description="x" * 10_000))
    assert (ready.status_code, ready.json()["store"]) == (503, state)
    assert (refused.status_code, refused.json()["code"]) == (503, "store_unavailable")
    assert words in refused.json()["detail"]


def assert_ready(client):
    assert client.get("/readyz").json()["status"] == "ok"
    assert post(client, quick_pool()).is_success


def test_a_full_disk_is_not_ready():
    with small_disk(4) as disk:
        database = Database(f"sqlite:///{disk}/store.db")
        schema.migrate(database)
        with serving(database) as client:
            with filled(disk):
                assert_refusing(client, "full", "no room")
            assert_ready(client)


def test_a_read_only_database_is_not_ready():
    with own_database() as url, psycopg.connect(POSTGRES_URL, autocommit=True) as admin:
        with closing(Database(url)) as database:
            schema.migrate(database)
        alter = f"ALTER DATABASE {database.engine.url.database}"
        admin.execute(f"{alter} SET default_transaction_read_only = on")
        with serving(Database(url)) as client:
            assert_refusing(client, "read_only", "read-only")
            admin.execute(f"{alter} RESET ALL")
            eventually(lambda: client.get("/readyz").is_success)
            assert_ready(client)


def test_readiness_waits_for_no_writer(tmp_path, monkeypatch):
    database = Database(f"sqlite:///{tmp_path}/store.db")
    schema.migrate(database)
    waiting, transaction = set(), database.transaction
    monkeypatch.setattr(
        database, "transaction", lambda: waiting.add(threading.current_thread()) or transaction()
    )
    with serving(database) as client, ThreadPoolExecutor(45) as callers:
        with transaction():
            posts = [callers.submit(post, client, quick_pool()) for _ in range(45)]
            # Every thread that the routes have.
            eventually(lambda: len(waiting) >= 40)
            assert client.get("/readyz", timeout=10).json()["status"] == "ok"
        assert all(posted.result().is_success for posted in posts)


@pytest.mark.parametrize("state", ["down", "read_only"])
def test_a_broker_that_takes_no_message_degrades_the_service(client, monkeypatch, state):
    monkeypatch.setattr(EmbeddedPool, "broker_state", lambda _: state)
    assert client.get("/readyz").json().items() >= {"status": "degraded", "broker": state}.items()
