import json
from contextlib import closing

import pytest
import sqlalchemy as sa

from store import queue, runs, schema
from store.database import Database
from store.errors import NotFoundError
from store.records import Ending, new_id, now
from store.tables import result_chunks
from tests.support.stored import queued_run

LARGE = json.dumps({"name": "Nyköping 発電所" * 99_999, "mw": [1.5] * 99_999}, ensure_ascii=False)


def finish(database, result):
    run_id = queued_run(database)
    queue.commit(database, queue.claim(database, {"pool": 99}, 30), Ending(result), 0, 30)
    return run_id


def test_a_large_result_is_read_in_pieces_and_goes_with_its_run(database):
    run_id = finish(database, LARGE)
    stored = runs.result(database, "default", run_id)
    assert (stored.inline, stored.size_bytes) == (None, len(LARGE.encode()))
    assert stored.text() == LARGE
    pieces = stored.pieces()
    next(pieces)
    runs.delete(database, "default", run_id)
    with pytest.raises(NotFoundError, match="removed while it was read"):
        next(pieces)
    with database.connect() as connection:
        assert connection.execute(sa.select(result_chunks)).all() == []


def test_the_migration_packs_large_results_and_leaves_small_ones(database_url):
    with closing(Database(database_url)) as database:
        schema.migrate(database, "0008")
        results = {new_id(): LARGE, new_id(): "{}"}
        with database.transaction() as connection:
            old = sa.MetaData()
            old.reflect(connection, only=["runs", "run_documents"])
            for run_id, result in results.items():
                row = {"id": run_id, "workspace": "default", "engine": "pool", "engine_version": 1}
                row |= {"labels": {}, "datasets": {}, "warnings": [], "created_at": now()}
                row |= {"status": "succeeded", "progress": 1, "compute_seconds": 0}
                connection.execute(old.tables["runs"].insert(), row)
                row = {"run_id": run_id, "workspace": "default", "input": "{}", "result": result}
                connection.execute(old.tables["run_documents"].insert(), row)
        schema.migrate(database)
        for run_id, result in results.items():
            stored = runs.result(database, "default", run_id)
            assert (stored.text(), stored.inline is None) == (result, result is LARGE)
