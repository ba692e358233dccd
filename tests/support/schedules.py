"""A nightly schedule, and a clock that a test turns."""

from datetime import datetime, timedelta

from store import schedules
from tests.support.requests import quick_pool
from workers.schedules import creation, fire_due
from workers.settings import WorkerSettings

SETTINGS = WorkerSettings()
SPACE = "east"
DAY = timedelta(days=1)
START = datetime.fromisoformat("2026-01-05T12:00Z")
DUE = datetime.fromisoformat("2026-01-06T01:00Z")


def schedule(database, now=START, **fields):
    body = {"name": "Nightly", "cron": "0 2 * * *", "timezone": "Europe/Berlin", **fields}
    asked = creation.ScheduleRequest(**body if "study" in body else {"run": quick_pool(), **body})
    return creation.create_schedule(database, SPACE, lambda: asked, SETTINGS, now=now)[0].id


def tick(database, now, settings=SETTINGS):
    fire_due(database, settings, lambda: None, now)


def history(database, schedule_id):
    return schedules.history(database, SPACE, schedule_id, 100)[0][::-1]
