import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import datetime, timedelta

import pytest
import sqlalchemy as sa

from store import audit, datasets, outbox, records, runs, schedules, studies, tables
from store.database import Database
from store.errors import NotFoundError, StoreUnavailableError
from tests.support.files import load
from tests.support.requests import quick_pool, short_search
from tests.support.schedules import DAY, DUE, SPACE, START, history, schedule, tick
from workers.schedules import creation, firing

ON_LOAD = quick_pool(datasets={"demand_mw": "load"})
FAULTY = load(-50, -60)


def count(database, table):
    with database.connect() as connection:
        return connection.scalar(sa.select(sa.func.count()).select_from(table))


def upload(database, content):
    facts = {"kind": "series", "rows": 2, "size_bytes": 1, "sha256": "", "warnings": []}
    datasets.add_version(database, SPACE, "load", content, {**facts, "options": {}})


def after_preparing(monkeypatch, act):
    prepare = firing.prepare
    monkeypatch.setattr(firing, "prepare", lambda *given: (prepare(*given), act(given[-1]))[0])


def test_a_nightly_time_fires_once_on_both_clock_changes(database):
    for day, expected in [("03-29", "01:00"), ("10-25", "00:30")]:
        midnight = datetime.fromisoformat(f"2026-{day}T00:00Z")
        made = schedule(database, midnight, cron="30 2 * * *")
        for minutes in range(0, 180, 10):
            tick(database, midnight + timedelta(minutes=minutes))
        fired = [(f"{f.due_at:%H:%M}", f.trigger) for f in history(database, made)]
        assert fired == [(expected, "cron")]


def test_two_schedulers_that_both_prepared_a_study_make_one(database, database_url, monkeypatch):
    made = schedule(database, study=quick_pool(vary={"/demand_mw": [[50], [150]]}))
    both = threading.Barrier(2, timeout=30)
    after_preparing(monkeypatch, lambda _: both.wait())
    with closing(Database(database_url)) as other, ThreadPoolExecutor() as pool:
        list(pool.map(tick, [database, other], [DUE, DUE]))
    (fired,) = history(database, made)
    assert studies.get(database, SPACE, fired.study_id).schedule_id == made
    assert (count(database, tables.studies), count(database, tables.runs)) == (1, 2)


def test_a_restart_repeats_nothing_and_downtime_is_caught_up_once(database, database_url):
    made = schedule(database, run=short_search(seed=None))
    for now in (DUE - timedelta(seconds=1), DUE, DUE, DUE + 5.5 * DAY, DUE + 5.6 * DAY):
        with closing(Database(database_url)) as restarted:
            tick(restarted, now)
    fired = history(database, made)
    assert [(f.trigger, f.due_at) for f in fired] == [("cron", DUE), ("catch_up", DUE + DAY)]
    assert schedules.get(database, SPACE, made).next_fire_at == DUE + 6 * DAY
    assert len({runs.get(database, SPACE, f.run_id).seed for f in fired}) == 2
    with pytest.raises(NotFoundError):
        schedules.history(database, "west", made, 10)


def test_pausing_or_deleting_stops_a_firing_that_is_being_prepared(database, monkeypatch):
    paused, deleted = schedule(database), schedule(database)
    acts = {
        paused: lambda: schedules.set_next(database, SPACE, paused, None),
        deleted: lambda: schedules.delete(database, SPACE, deleted),
    }
    after_preparing(monkeypatch, lambda schedule_id: acts.pop(schedule_id)())
    tick(database, DUE)
    assert creation.resume(database, SPACE, paused, DUE + 2.5 * DAY).next_fire_at == DUE + 3 * DAY
    tick(database, DUE + 2.6 * DAY)
    assert (acts, count(database, tables.firings), count(database, tables.runs)) == ({}, 0, 0)


def test_resuming_by_a_slow_clock_repeats_no_time(database):
    made = schedule(database)
    tick(database, DUE)
    schedules.set_next(database, SPACE, made, None)
    creation.resume(database, SPACE, made, START)
    for now in (DUE, DUE + DAY):
        tick(database, now)
    assert [f.due_at for f in history(database, made)] == [DUE, DUE + DAY]


def test_datasets_are_judged_afresh_at_each_firing(database):
    today = records.now()
    made = schedule(database, today, run=ON_LOAD, cron="0 * * * *", max_dataset_age_hours=12)
    for hours, content in [(1, None), (2, FAULTY), (3, load(50, 60)), (13, None)]:
        if content:
            upload(database, content)
        tick(database, today + timedelta(hours=hours))
    fired = history(database, made)
    codes = [f.error and f.error.code for f in fired]
    assert codes == ["dataset_missing", "invalid_input", None, "dataset_too_old"]
    assert [f.status for f in fired] == ["failed", "failed", "queued", "failed"]
    assert {f.error.errors[0].pointer for f in fired if f.error} == {"/run/datasets/demand_mw"}
    assert runs.get(database, SPACE, fired[2].run_id).datasets == {"demand_mw": "load@2"}


def test_a_fault_fails_one_firing_and_an_outage_fails_none(database, monkeypatch):
    broken, cut_off, sound = (schedule(database, START + n * timedelta(hours=1)) for n in range(3))
    faults = {broken: ZeroDivisionError(), cut_off: StoreUnavailableError()}

    def act(schedule_id):
        if schedule_id in faults:
            raise faults.pop(schedule_id)

    after_preparing(monkeypatch, act)
    with pytest.raises(StoreUnavailableError):
        tick(database, DUE)
    assert [len(history(database, made)) for made in (broken, cut_off, sound)] == [1, 0, 1]
    tick(database, DUE)
    assert history(database, broken)[0].error.code == "internal"
    assert [f.status for f in history(database, cut_off)] == ["queued"]


def test_a_failed_firing_commits_with_its_webhook_call_or_not_at_all(database, monkeypatch):
    monkeypatch.setenv("GRIDCLEAR_WEBHOOK_HOSTS", "127.0.0.1")
    made = schedule(database, run={**ON_LOAD, "webhook_url": "http://127.0.0.1/ready"})
    with monkeypatch.context() as patch:
        patch.setattr(outbox, "add", lambda *_: 1 / 0)
        tick(database, DUE)
    assert history(database, made) == []
    tick(database, DUE)
    assert count(database, tables.deliveries) == 1

    upload(database, load(50, 60))
    monkeypatch.setenv("GRIDCLEAR_WEBHOOK_HOSTS", "")
    tick(database, DUE + DAY)
    codes = [f.error.code for f in history(database, made)]
    assert codes == ["dataset_missing", "webhook_not_allowed"]


def test_what_the_clock_starts_names_the_key_that_made_the_schedule(database):
    with audit.acting_as(audit.Actor("maker", "192.0.2.1")):
        keyed = schedule(database)
    keyless = schedule(database)
    tick(database, DUE)
    started = [runs.get(database, SPACE, history(database, s)[0].run_id) for s in (keyed, keyless)]
    assert [run.key for run in started] == ["maker", None]
    assert {event.action for event in audit.search(database, SPACE, 9)[0]} == {"schedule.created"}
