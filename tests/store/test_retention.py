from collections import Counter
from datetime import timedelta

import sqlalchemy as sa

from store import datasets, deliveries, idempotency, outbox, retention, runs, studies, tables
from store.idempotency import Idempotency
from store.records import RunRecord, StudyRecord, new_id, now
from tests.support.stored import queued_run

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
    assert len(batches) == 4
    with database.connect() as connection:
        kept = set(connection.scalars(sa.select(tables.run_documents.c.run_id)))
    assert kept == {*points, waiting, recent}
    assert [d.status for d in deliveries.search(database, "default", 9)[0]] == ["pending"] * 2
    assert idempotency.made_by(database, "default", Idempotency("ended", "hash")) is None
    assert idempotency.made_by(database, "default", Idempotency("under way", "hash")) == under_way
    assert datasets.get_with_content(database, "default", "load", None)[1] == b"1"
