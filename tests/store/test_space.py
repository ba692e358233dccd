import sqlite3
from contextlib import closing

import pytest

from store import runs, schema, space
from store.database import Database
from tests.support.stored import queued_run
from workers.retention import prune

MEGABYTE = 2**20


@pytest.fixture
def database(tmp_path):
    """With 8 MB of finished runs, and after them one that is queued."""
    with closing(Database(f"sqlite:///{tmp_path}/store.db")) as database:
        schema.migrate(database)
        for _ in range(8):
            runs.cancel(database, "default", queued_run(database, given={"": "x" * MEGABYTE}))
        queued_run(database)
        yield database


def as_earlier_releases_made_it(database):
    with closing(sqlite3.connect(database.file)) as connection:
        connection.executescript("PRAGMA auto_vacuum = NONE; VACUUM")
    assert not space.can_shrink(database)


def megabytes(database):
    return sum(file.stat().st_size for file in database.file.parent.iterdir()) / MEGABYTE


@pytest.mark.parametrize("earlier", [False, True])
def test_pruning_gives_the_room_back(database, earlier):
    if earlier:
        as_earlier_releases_made_it(database)
    assert megabytes(database) > 8
    assert prune(database, 0) == {"runs": 8}
    assert megabytes(database) < 0.5


def test_a_large_earlier_store_is_rewritten_only_by_a_migration(database, monkeypatch):
    monkeypatch.setattr(space, "MOST_BYTES_REWRITTEN_IN_SERVICE", 0)
    as_earlier_releases_made_it(database)
    prune(database, 0)
    assert megabytes(database) > 8
    schema.migrate(database)
    assert space.can_shrink(database)
    assert megabytes(database) < 0.5
