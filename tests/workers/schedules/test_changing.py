from datetime import timedelta

import pytest

from engines.base.pointers import InvalidInputError
from store import schedules
from tests.support.requests import quick_pool
from tests.support.schedules import SETTINGS, SPACE, START, history, schedule, tick
from workers.schedules import changing


def stored(database, **fields):
    return schedules.get(database, SPACE, schedule(database, **fields))


def change(database, made, now=START, **changes):
    return changing.change_schedule(database, SPACE, made.id, changes, SETTINGS, now)


def test_new_times_count_from_now_and_a_paused_schedule_stays_paused(database):
    made = stored(database, cron="0 2 * * *", timezone="UTC", max_dataset_age_hours=5)
    moved = change(database, made, cron="30 5 * * *", max_dataset_age_hours=None)
    assert (moved.next_fire_at.hour, moved.next_fire_at.minute) == (5, 30)
    assert (moved.name, moved.created_at, moved.max_dataset_age_hours) == (made.name, START, None)
    schedules.set_next(database, SPACE, made.id, None)
    paused = change(database, made, timezone="Asia/Tokyo")
    assert (paused.paused, paused.next_fire_at, paused.cron) == (True, None, "30 5 * * *")


def test_a_time_that_is_due_survives_a_change_and_starts_the_new_request(database):
    made = stored(database)
    late = made.next_fire_at + timedelta(seconds=30)
    assert change(database, made, late, study=quick_pool(vary={"/voll": [900]})).kind == "study"
    tick(database, late)
    [firing] = history(database, made.id)
    assert (firing.due_at, firing.run_id, firing.error) == (made.next_fire_at, None, None)


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"cron": None}, "/cron"),
        ({"cron": "often"}, "/cron"),
        ({"paused": True}, "/paused"),
        ({"run": {"engine": "pool", "input": {"demand_mw": [1]}}}, "/run/input/generators"),
        ({"run": quick_pool(), "study": quick_pool(vary={"/voll": [900]})}, "/study"),
    ],
)
def test_a_refusal_changes_nothing(database, changes, pointer):
    made = stored(database)
    with pytest.raises(InvalidInputError) as refused:
        change(database, made, name="Other", **changes)
    assert refused.value.faults[0].pointer == pointer
    assert schedules.get(database, SPACE, made.id) == made


def test_two_changes_at_once_both_hold(database, monkeypatch):
    made, rehearsed = stored(database), changing.rehearsed

    def overtaken(*arguments):
        monkeypatch.setattr(changing, "rehearsed", rehearsed)
        change(database, made, cron="@weekly")
        return rehearsed(*arguments)

    monkeypatch.setattr(changing, "rehearsed", overtaken)
    both = change(database, made, name="Other")
    assert (both.name, both.cron) == ("Other", "@weekly")
