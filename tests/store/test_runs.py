from datetime import UTC, datetime, timedelta, timezone

import pytest

from store import runs, totals
from store.errors import ConflictError, NotFoundError
from store.idempotency import Idempotency, KeyTakenError
from store.paging import Cursor
from store.records import RunRecord, Status, new_id
from tests.support.stored import queued_run, read

NOON = datetime(2026, 1, 1, 12, tzinfo=UTC)


def found(database, **wanted):
    return {run.id for run in runs.search(database, "default", runs.RunFilter(**wanted), 50)[0]}


def test_pages_miss_and_repeat_nothing_when_times_tie_and_runs_arrive(database):
    made = [queued_run(database, created_at=NOON + timedelta(seconds=n // 3)) for n in range(8)]
    seen, cursor = [], None
    for _ in range(4):
        page, cursor = runs.search(database, "default", runs.RunFilter(), 2, cursor)
        seen += page
        cursor = cursor and Cursor.decode(cursor.encode())
        queued_run(database)
    assert cursor is None
    assert sorted(run.id for run in seen) == sorted(made)
    assert seen == sorted(seen, key=lambda run: run.created_at, reverse=True)


def test_filters(database):
    north = queued_run(database, labels={"region": "north", "night": ""}, created_at=NOON)
    south = queued_run(database, engine="bilateral", labels={"region": "%' OR 1=1 --"})
    runs.cancel(database, "default", south)
    assert found(database, labels=[("region", None)]) == {north, south}
    assert found(database, labels=[("region", None), ("night", "")]) == {north}
    assert found(database, labels=[("region", "%' OR 1=1 --")]) == {south}
    assert found(database, engine="pool") == found(database, statuses=[Status.QUEUED]) == {north}
    noon_in_tokyo = NOON.astimezone(timezone(timedelta(hours=9)))
    assert found(database, created_after=noon_in_tokyo) == {north, south}
    assert found(database, created_before=noon_in_tokyo) == set()


@pytest.mark.parametrize("call", [runs.get, runs.input_json, runs.cancel, runs.delete])
def test_another_workspace_sees_nothing(database, call):
    with pytest.raises(NotFoundError):
        call(database, "default", queued_run(database, workspace="other"))


def test_only_a_finished_run_is_removed(database):
    run_id = queued_run(database, labels={"a": "b"})
    with pytest.raises(ConflictError):
        runs.delete(database, "default", run_id)
    runs.cancel(database, "default", run_id)
    runs.delete(database, "default", run_id)
    with pytest.raises(NotFoundError):
        read(database, run_id)


def test_a_taken_key_stores_nothing(database):
    def create():
        run = RunRecord(id=new_id(), engine="pool", engine_version=1, created_at=NOON)
        runs.create(database, "default", run, "{}", key=Idempotency("key", "hash"))

    create()
    with pytest.raises(KeyTakenError):
        create()
    assert len(found(database)) == 1


@pytest.mark.parametrize("labels", [{}, {"takes": "the general path"}])
def test_a_solved_run_is_stored_whole_and_counted(database, labels):
    times = {"created_at": NOON, "started_at": NOON, "finished_at": NOON + timedelta(seconds=1)}
    for _ in range(2):
        run = RunRecord(
            id=new_id(), engine="pool", engine_version=1, status="succeeded", labels=labels, **times
        )
        runs.create(database, "default", run, '"given"', '"found"')
    assert read(database, run.id) == run
    assert runs.input_json(database, "default", run.id) == '"given"'
    assert runs.result_json(database, "default", run.id) == '"found"'
    assert totals.finished(database) == [totals.Total("pool", "succeeded", 2, 2, 2)]
