from datetime import timedelta

import pytest

from store import records, schedules
from tests.support.schedules import DAY, DUE, SETTINGS, SPACE, START, history, schedule, tick
from workers.schedules import creation, fire_due

AHEAD = START + 30 * DAY


def test_after_a_month_forward_and_back_every_time_fires_once(database):
    made = schedule(database)
    # The clock stays wrong over one night, and is then put right.
    for now in (AHEAD, DUE + 30 * DAY, START):
        tick(database, now)
    for day in range(33):
        tick(database, DUE + day * DAY)
    assert sorted(f.due_at for f in history(database, made)) == [DUE + n * DAY for n in range(33)]


def test_one_made_or_resumed_while_the_clock_was_ahead_comes_back(database):
    made, resumed, paused = schedule(database, AHEAD), schedule(database), schedule(database)
    for stopped in (resumed, paused):
        schedules.set_next(database, SPACE, stopped, None)
    creation.resume(database, SPACE, resumed, AHEAD)
    for now in (START, DUE):
        tick(database, now)
    assert [len(history(database, each)) for each in (made, resumed, paused)] == [1, 1, 0]


def test_a_clock_set_back_and_forward_repeats_nothing_and_loses_nothing(database):
    made = schedule(database)
    for days in (0, 1, 2, -0.1, 0, 0.5, 3.5):
        tick(database, DUE + days * DAY)
    fired = [(f.due_at, f.trigger) for f in history(database, made)]
    assert fired == [*((DUE + n * DAY, "cron") for n in range(3)), (DUE + 3 * DAY, "catch_up")]


def test_a_small_step_back_fires_no_time_that_was_caught_up(database):
    made = schedule(database, cron="* * * * *")
    for minutes in (10, 7, 8, 9, 10, 11):
        tick(database, START + timedelta(minutes=minutes))
    assert [f.due_at.minute for f in history(database, made)] == [1, 11]


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_a_scheduler_whose_own_clock_is_wrong_goes_by_the_stores(database, monkeypatch):
    today = records.now()
    due, later = schedule(database, today - 2 * DAY), schedule(database, today, cron="0 0 29 2 *")
    monkeypatch.setattr(records, "now", lambda: today + 3000 * DAY)
    fire_due(database, SETTINGS, lambda: None)
    assert [len(history(database, made)) for made in (due, later)] == [1, 0]
