"""The machine's PostgreSQL and Redis, with a database and a key prefix for each user of them."""

import os
import time
import uuid
from contextlib import contextmanager

import psycopg
import pytest
import redis
import sqlalchemy as sa

POSTGRES_URL = os.environ.get("TEST_POSTGRES_URL", "postgresql://postgres@127.0.0.1:5432/postgres")
REDIS_URL = os.environ.get("TEST_REDIS_URL", "redis://127.0.0.1:6379/0")


def unavailable(reason):
    """Skip the test, unless this is CI, where a skip would hide that nothing was tested."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@contextmanager
def own_database(server_url=POSTGRES_URL):
    name = f"gridclear_test_{uuid.uuid4().hex}"
    try:
        with psycopg.connect(server_url, autocommit=True, connect_timeout=3) as admin:
            admin.execute(f"CREATE DATABASE {name}")
    except psycopg.Error as error:
        cause = str(error).partition("\n")[0]
        unavailable(f"No PostgreSQL to make a database on (set TEST_POSTGRES_URL): {cause}")
    try:
        yield sa.make_url(server_url).set(database=name).render_as_string(hide_password=False)
    finally:
        with psycopg.connect(server_url, autocommit=True) as admin:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def own_prefix():
    prefix = f"gridclear-test-{uuid.uuid4().hex}:"
    with redis.Redis.from_url(REDIS_URL, socket_connect_timeout=3) as client:
        try:
            client.ping()
        except redis.RedisError as error:
            unavailable(f"No Redis (set TEST_REDIS_URL): {error}")
        try:
            yield prefix
        finally:
            for key in client.scan_iter(f"{prefix}*"):
                client.delete(key)


@contextmanager
def cluster_environment():
    with own_database() as database_url, own_prefix() as prefix:
        yield {
            "GRIDCLEAR_DATABASE_URL": database_url,
            "GRIDCLEAR_BROKER_URL": REDIS_URL,
            "GRIDCLEAR_BROKER_PREFIX": prefix,
        }


def eventually(probe, seconds=60):
    """The first true value of `probe`. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := probe()):
        assert time.monotonic() < deadline, "the awaited state never came"
        time.sleep(0.02)
    return value
