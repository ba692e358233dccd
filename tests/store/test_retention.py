from collections import Counter
from datetime import timedelta

import sqlalchemy as sa

from store import (
    datasets,
    deliveries,
    idempotency,
    keys,
    outbox,
    retention,
    runs,
    schedules,
    studies,
    tables,
)
from store.idempotency import Idempotency
from store.records import RunRecord, StudyRecord, new_id, now
from tests.support.requests import quick_pool
from tests.support.stored import queued_run
from workers.schedules import creation, fire_due
from workers.settings import WorkerSettings

LONG_AGO = now() - timedelta(days=400)


def study_of_two(database, key):
    shared = {"engine": "pool", "created_at": LONG_AGO}
    study = StudyRecord(id=new_id(), mode="grid", points=2, **shared)
    made = [RunRecord(id=new_id(), engine_version=1, study_id=study.id, **shared) for _ in "ab"]
    new = studies.NewStudy(study, [studies.NewPoint(run, "{}", {}) for run in made])
    studies.create(database, "default", new, Idempotency(key, "hash"))
    return study.id, [run.id for run in made]


def test_only_what_finished_before_the_cutoff_goes(database, monkeypatch):
    monkeypatch.setattr(retention, "BATCH_ROWS", 2)
    facts = {
        "kind": "series",
        "rows": 1,
        "size_bytes": 1,
        "sha256": "",
        "options": {},
        "warnings": [],
    }
    datasets.add_version(database, "default", "load", b"1", facts)
    for _ in range(3):
        runs.cancel(database, "default", queued_run(database, webhook_url="http://hooks.example"))
    sent = outbox.claim(database, "hooks.example", now(), 30)
    outbox.record(database, sent, outbox.Attempt(204), now())
    studies.cancel(database, "default", study_of_two(database, "ended")[0])
    under_way, points = study_of_two(database, "under way")
    runs.cancel(database, "default", points[0])
    waiting, recent = (queued_run(database, created_at=LONG_AGO) for _ in range(2))
    cutoff = now()
    runs.cancel(database, "default", recent)

    counted = retention.count(database, cutoff)
    batches = list(retention.prune(database, cutoff))

    assert counted == sum(batches, Counter()) == {"runs": 5, "studies": 1, "deliveries": 1}
    assert len(batches) == 5
    with database.connect() as connection:
        kept = set(connection.scalars(sa.select(tables.run_documents.c.run_id)))
    assert kept == {*points, waiting, recent}
    assert [d.status for d in deliveries.search(database, "default", 9)[0]] == ["pending"] * 2
    assert idempotency.made_by(database, "default", Idempotency("ended", "hash")) is None
    assert idempotency.made_by(database, "default", Idempotency("under way", "hash")) == under_way
    assert datasets.get_with_content(database, "default", "load", None)[1] == b"1"


def test_large_runs_go_a_few_at_a_time_and_a_stopped_prune_is_taken_up(database, monkeypatch):
    monkeypatch.setattr(retention, "BATCH_BYTES", 1)
    studies.cancel(database, "default", study_of_two(database, "ended")[0])
    assert next(retention.prune(database, now())) == {"studies": 1}
    assert retention.count(database, now()) == {"runs": 2}
    assert list(retention.prune(database, now())) == [{"runs": 1}, {"runs": 1}]


def test_a_firing_goes_with_what_it_made_unless_it_is_the_last(database):
    asked = creation.ScheduleRequest(
        name="Daily", cron="0 2 * * *", timezone="UTC", run=quick_pool()
    )
    settings = WorkerSettings()
    made, _ = creation.create_schedule(database, "default", lambda: asked, settings, now=LONG_AGO)
    for day in (1, 2, 3):
        fire_due(database, settings, lambda: None, LONG_AGO + timedelta(days=day))
    last, unfinished, first = schedules.history(database, "default", made.id, 9)[0]
    for firing in (first, last):
        runs.cancel(database, "default", firing.run_id)

    counted = retention.count(database, now())

    assert counted == sum(retention.prune(database, now()), Counter()) == {"runs": 2, "firings": 1}
    kept = schedules.history(database, "default", made.id, 9)[0]
    assert [(f.id, f.status) for f in kept] == [(last.id, "removed"), (unfinished.id, "queued")]


def test_expired_sessions_go_and_the_audit_trail_stays(database):
    keys.create(database, "default")
    [key] = keys.every(database)
    with database.connect() as connection:
        for hours in (1, -1):
            row = {"sha256": str(hours), "workspace": "default", "key": key.id}
            ends = now() + timedelta(hours=hours)
            connection.execute(tables.sessions.insert().values(**row, expires_at=ends))
        events = connection.execute(sa.select(tables.audit_events)).all()
        list(retention.prune(database, now()))
        [expiry] = connection.scalars(sa.select(tables.sessions.c.expires_at))
        assert expiry > now()
        assert connection.execute(sa.select(tables.audit_events)).all() == events != []
