import time
from contextlib import closing

import psutil
import pytest
import sqlalchemy as sa

from store import queue, runs, schema
from store.database import Database
from tests.support import misbehaving
from tests.support.servers import eventually
from tests.support.stored import queued_run, read
from workers.chores import Sweeper
from workers.embedded import EmbeddedPool
from workers.settings import WorkerSettings


@pytest.fixture
def database(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path / 'store.db'}")) as database:
        schema.migrate(database)
        yield database


def pool(database, **settings):
    settings = WorkerSettings(**{"workers": 1, "lease_seconds": 2, **settings})
    return closing(EmbeddedPool(database, settings, misbehaving.perform))


def ended(database, run_id):
    eventually(lambda: read(database, run_id).status.is_final)
    return read(database, run_id)


def noted_processes(notes):
    return [int(pid) for pid in eventually(lambda: notes.exists() and notes.read_text().split())]


def test_a_step_that_always_crashes_fails_its_run_and_no_other(database, tmp_path):
    doomed = queued_run(database, given={"crash": True, "note_in": str(tmp_path / "notes")})
    sound = queued_run(database)
    with pool(database):
        assert ended(database, sound).status == "succeeded"
        error = ended(database, doomed).error
    assert error.code == "worker_lost"
    assert "exited with code 7" in error.message
    assert len(noted_processes(tmp_path / "notes")) == 3


def test_a_step_longer_than_its_lease_keeps_it(database, tmp_path):
    run_id = queued_run(database, given={"sleep_seconds": 3, "note_in": str(tmp_path / "notes")})
    with pool(database):
        assert ended(database, run_id).status == "succeeded"
    assert len(noted_processes(tmp_path / "notes")) == 1


def test_cancelling_ends_the_process(database, tmp_path):
    run_id = queued_run(database, given={"sleep_seconds": 999, "note_in": str(tmp_path / "notes")})
    with pool(database):
        (pid,) = noted_processes(tmp_path / "notes")
        runs.cancel(database, "default", run_id)
        eventually(lambda: not psutil.pid_exists(pid))
        assert ended(database, queued_run(database)).status == "succeeded"


def test_the_time_limit_fails_the_run(database):
    run_id = queued_run(database, given={"sleep_seconds": 999})
    with pool(database, time_limit_seconds=0.5):
        assert ended(database, run_id).error.code == "time_limit"


def test_stopping_hands_the_step_back(database, tmp_path):
    queued_run(database, given={"sleep_seconds": 999, "note_in": str(tmp_path / "notes")})
    with pool(database, lease_seconds=999):
        (pid,) = noted_processes(tmp_path / "notes")
    assert not psutil.pid_exists(pid)
    assert queue.count_ready(database, 10) == 1


def test_the_sweeper_recovers_a_dead_workers_step(database):
    run_id = queued_run(database)
    queue.claim(database, {"pool": 1}, lease_seconds=0.1)
    with pool(database):
        assert ended(database, run_id).status == "succeeded"


def test_the_sweeper_gives_a_late_worker_time_to_renew(database):
    queued_run(database)
    held = queue.claim(database, {"pool": 1}, lease_seconds=-1)
    settings = WorkerSettings(lease_seconds=0.5)
    sweep = Sweeper(database, settings, lambda: None)
    sweep()
    assert queue.renew(database, held, -1)
    time.sleep(settings.lease_seconds)
    sweep()
    assert not queue.renew(database, held, -1)


def test_a_claim_that_never_reached_its_worker_costs_no_attempt(database):
    run_id = queued_run(database)
    for _ in range(queue.MOST_ATTEMPTS + 1):
        queue.claim(database, {"pool": 1}, lease_seconds=-1)
        assert queue.lose(database, *queue.expired_claims(database), "its lease ran out")
    for _ in range(queue.MOST_ATTEMPTS):
        assert not read(database, run_id).status.is_final
        queue.begin(database, queue.claim(database, {"pool": 1}, lease_seconds=-1), {"pool": 1})
        queue.lose(database, *queue.expired_claims(database), "its lease ran out")
    assert read(database, run_id).error.code == "worker_lost"


def test_a_result_that_the_store_has_no_room_for_fails_its_run_and_no_other(database):
    doomed, sound = queued_run(database, given={"result_bytes": 10**7}), queued_run(database)
    # SQLite then answers as it does on a full disk.
    sa.event.listen(
        database.engine, "checkout", lambda link, *_: link.execute("PRAGMA max_page_count = 500")
    )
    with pool(database, lease_seconds=0.5):
        assert ended(database, sound).status == "succeeded"
        error = ended(database, doomed).error
    assert "could not be stored" in error.message
    assert "full" in error.message
