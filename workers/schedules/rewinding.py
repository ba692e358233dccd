"""Keeps schedules going after the clock was set back, and keeps them from firing a time again."""

from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache

import structlog

from store import timetable
from store.database import Database
from store.schedules import ScheduleRecord
from workers.schedules.times import next_time

log = structlog.get_logger(__name__)

# A smaller step back is simply waited out.
_TOLERANCE = timedelta(minutes=5)

# Asked of every schedule each second, about a moment that moves once a minute.
_cached_next_time = lru_cache(maxsize=10_000)(next_time)


def rewind(database: Database, now: datetime) -> None:
    """Bring back each next time that was worked out while the clock was ahead."""
    horizon = (now + _TOLERANCE).replace(second=0, microsecond=0)
    for schedule_id, cron, timezone, was in timetable.later_than(database, horizon):
        # One that has no next time is paused, with the cause, when it falls due.
        with suppress(ValueError, LookupError):
            if _cached_next_time(cron, timezone, horizon) < was:
                following = next_time(cron, timezone, now)
                if timetable.move(database, schedule_id, was, following):
                    log.warning("schedule_rewound", schedule_id=schedule_id, was=was.isoformat())


def first_unfired(
    database: Database, schedule: ScheduleRecord, due_at: datetime, now: datetime
) -> datetime:
    """From `due_at` on, the first time that has no firing or is yet to come."""
    fired = timetable.fired_between(database, schedule.id, due_at, now)
    while due_at in fired:
        due_at = next_time(schedule.cron, schedule.timezone, due_at)
    return due_at
