import uuid

import pytest

from store import idempotency
from store.idempotency import Idempotency, KeyTakenError
from store.tables import idempotency_keys
from tests.support.requests import post, quick_pool


def made_by(database, key):
    return idempotency.made_by(database, "north", Idempotency(key, "same"))


def take(database, key, made):
    with database.transaction() as connection:
        idempotency.take(connection, "north", Idempotency(key, "same"), made)


def test_a_quoted_key_is_the_bare_one(database):
    for first, second in [("a", '"a"'), ('"b"', "b"), ('c"\\', r'"c\"\\"'), (r'"d\""', 'd"')]:
        take(database, first, first)
        assert [made_by(database, key) for key in (first, second)] == [first, first]
        with pytest.raises(KeyTakenError):
            take(database, second, second)
    for other in (r'"\"a\""', '"a', '""'):
        assert made_by(database, other) is None
        take(database, other, other)
        assert made_by(database, other) == other


def test_keys_stored_as_they_were_sent_still_find_their_own_runs(database):
    stored = {'"alone"': "1", '"both"': "2", "both": "3"}
    with database.transaction() as connection:
        for key, made in stored.items():
            row = {"workspace": "north", "key": key, "request_hash": "same", "subject_id": made}
            connection.execute(idempotency_keys.insert(), row)
    assert {key: made_by(database, key) for key in stored} == stored
    assert made_by(database, "alone") == "1"


def test_a_retry_that_quotes_its_key_is_replayed(client):
    key = uuid.uuid4().hex
    first, again = (post(client, quick_pool(), {"Idempotency-Key": k}) for k in (f'"{key}"', key))
    assert (again.json()["id"], again.headers["idempotent-replayed"]) == (
        first.json()["id"],
        "true",
    )
