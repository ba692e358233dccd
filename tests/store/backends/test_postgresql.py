import os
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from urllib.parse import quote

import psycopg
import pytest
import sqlalchemy as sa
from typer.testing import CliRunner

from cli.main import app
from store import schema, writable
from store.database import Database
from store.errors import StoreError, StoreFullError, StoreReadOnlyError
from store.records import now
from tests.support.disks import filled, small_disk
from tests.support.own_servers import Postgres, free_port
from tests.support.pooler import pooled
from tests.support.requests import WAIT, post, quick_pool
from tests.support.servers import own_database
from tests.support.service import serving
from tests.support.stored import queued_run, read

ODD_DEFAULTS = {
    "DateStyle": "SQL, DMY",
    "TimeZone": "Asia/Kathmandu",
    "default_transaction_isolation": "serializable",
}


def execute(url, *statements):
    with psycopg.connect(url, autocommit=True) as connection:
        for statement in statements:
            connection.execute(statement)


@pytest.mark.parametrize(
    ("route", "defaults"),
    [(pooled, {}), (pooled, ODD_DEFAULTS), (nullcontext, ODD_DEFAULTS)],
    ids=["pooled", "pooled and odd", "odd"],
)
def test_every_post_succeeds_behind_a_pooler_and_with_other_defaults(route, defaults):
    with own_database() as direct:
        alter = f"ALTER DATABASE {sa.make_url(direct).database} SET"
        execute(direct, *(f"{alter} {name} = '{value}'" for name, value in defaults.items()))
        with route(direct) as url:
            database = Database(url)
            schema.migrate(database)
            moment = now()
            assert read(database, queued_run(database, created_at=moment)).created_at == moment
            with database.transaction() as connection:
                limit = connection.exec_driver_sql("SHOW idle_in_transaction_session_timeout")
                assert limit.scalar() == "20s"
            # One with labels is stored in a transaction, and one without in a lone statement.
            requests = [quick_pool(), quick_pool(), quick_pool(labels={"a": "b"})] * 15
            with serving(database) as client, ThreadPoolExecutor(8) as callers:
                posted = list(callers.map(lambda request: post(client, request, WAIT), requests))
                assert [answer.status_code for answer in posted] == [201] * 45
                listed = client.get("/v1/runs?status=succeeded&limit=100").json()["items"]
                assert {(run["id"], run["created_at"]) for run in listed} == {
                    (answer.json()["id"], answer.json()["created_at"]) for answer in posted
                }
                assert client.get("/readyz").json()["status"] == "ok"


def test_a_role_that_cannot_create_tables_is_told_so_in_one_line():
    role = f"gridclear_test_{uuid.uuid4().hex}"
    with own_database() as url:
        execute(url, f"CREATE ROLE {role}", "REVOKE CREATE ON SCHEMA public FROM PUBLIC")
        try:
            limited = {"GRIDCLEAR_DATABASE_URL": f"{url}?options=-crole%3D{role}"}
            refused = CliRunner().invoke(app, "migrate", env=limited)
        finally:
            execute(url, f"DROP ROLE {role}")
    [line] = refused.stderr.splitlines()
    assert refused.exit_code == 1
    assert "may not create or alter tables (permission denied for schema public)" in line


@pytest.mark.parametrize("hosts", ["one:x,two", "one:x", "[::1,two"])
def test_faulty_hosts_are_refused_without_showing_the_password(hosts):
    with pytest.raises(StoreError, match="GRIDCLEAR_DATABASE_URL must be") as refusal:
        Database(f"postgresql://user:hunter2@{hosts}/db")
    assert "hunter2" not in str(refusal.value)


@pytest.fixture(scope="module")
def server():
    """On a small disk, and with a socket there."""
    with small_disk(80) as disk:
        server = Postgres(disk)
        server._command += ["-k", str(disk)]
        server.disk, server.port = disk, sa.make_url(server.url).port
        server.start()
        try:
            with closing(Database(server.url)) as database:
                schema.migrate(database)
            yield server
        finally:
            server.crash()


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://postgres@127.0.0.1:{dead},127.0.0.1:{port}/postgres",
        "postgres://postgres:p%40ss@[::1]:{dead},127.0.0.1:{port}/postgres?application_name=a",
        "postgresql://postgres@/postgres?host=127.0.0.1,127.0.0.1&port={dead},{port}",
        "postgresql+psycopg://postgres@/postgres?host=127.0.0.1:{dead}&host=127.0.0.1:{port}",
        "postgresql://postgres@{escaped}:{port}/postgres",
        "postgresql:///postgres?host={folder}&port={port}&user=postgres",
        "postgresql://postgres@:{port}/postgres?host={folder}",
    ],
)
def test_a_url_may_name_several_hosts_or_a_socket(server, form):
    escaped = quote(str(server.disk), safe="")
    url = form.format(dead=free_port(), port=server.port, folder=server.disk, escaped=escaped)
    with closing(Database(url)) as database:
        assert (database.url, schema.state(database)) == (url, "ok")
        with database.connect() as connection:
            connection.connection.driver_connection.connect_again().close()


def test_a_full_disk_is_seen_before_a_write_fails_on_it(server):
    with closing(Database(server.url)) as database:
        writable.require(database)
        with filled(server.disk):
            with pytest.raises(StoreFullError, match="No space left"):
                writable.require(database)
            with pytest.raises(StoreFullError, match="No space left"):
                queued_run(database, given={"bulk": os.urandom(50_000).hex()})
        writable.require(database)


def test_a_standby_is_read_only_until_it_is_promoted(server):
    with closing(Database(server.url)) as database:
        with server.down():
            (server.disk / "data" / "standby.signal").touch()
        assert schema.state(database) == "ok"
        for write in (writable.require, queued_run):
            with pytest.raises(StoreReadOnlyError):
                write(database)
        server.query("SELECT pg_promote()")
        writable.require(database)
        queued_run(database)
