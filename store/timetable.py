"""The times of schedules, as they are put right after the clock was set back."""

from datetime import datetime

import sqlalchemy as sa

from store.database import Database
from store.tables import firings, schedules


def later_than(database: Database, moment: datetime) -> list[tuple[str, str, str, datetime]]:
    """The id, cron, zone and next time of each schedule that is next due after this."""
    query = sa.select(*schedules.c["id", "cron", "timezone", "next_fire_at"])
    with database.connect() as connection:
        rows = connection.execute(query.where(schedules.c.next_fire_at > moment))
        return [(row.id, row.cron, row.timezone, row.next_fire_at) for row in rows]


def move(database: Database, schedule_id: str, was: datetime, next_fire_at: datetime) -> bool:
    """False if the schedule was fired, paused or deleted meanwhile."""
    unchanged = schedules.update().filter_by(id=schedule_id, next_fire_at=was)
    with database.transaction() as connection:
        return connection.execute(unchanged.values(next_fire_at=next_fire_at)).rowcount == 1


def fired_between(
    database: Database, schedule_id: str, first: datetime, last: datetime
) -> set[datetime]:
    query = sa.select(firings.c.due_at).filter_by(schedule_id=schedule_id)
    with database.connect() as connection:
        return set(connection.scalars(query.where(firings.c.due_at.between(first, last))))
