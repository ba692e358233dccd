"""The one clock that schedulers go by, so that one whose own is wrong undoes no other's work."""

from datetime import UTC, datetime

import sqlalchemy as sa

from store import records
from store.database import Database


def read(database: Database) -> datetime:
    if database.is_sqlite:
        return records.now()
    with database.connect() as connection:
        seconds = connection.execute(sa.select(database.clock)).scalar_one()
    return datetime.fromtimestamp(seconds, UTC)
