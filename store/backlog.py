"""How much of a workspace's work is waiting."""

from collections.abc import Collection

import sqlalchemy as sa

from store.database import Database
from store.records import UNFINISHED, Status
from store.tables import runs, studies

_IDS_AT_ONCE = 1000


def queued_runs(database: Database, workspace: str) -> int:
    query = sa.select(sa.func.count()).where(
        runs.c.workspace == workspace, runs.c.status == Status.QUEUED
    )
    with database.connect() as connection:
        return connection.scalar(query) or 0


def unfinished_among(database: Database, ids: Collection[str]) -> set[str]:
    """Those of the runs and studies that have yet to end."""
    found: set[str] = set()
    with database.connect() as connection:
        for table in (runs, studies):
            left = [subject_id for subject_id in ids if subject_id not in found]
            for start in range(0, len(left), _IDS_AT_ONCE):
                asked = table.c.id.in_(left[start : start + _IDS_AT_ONCE])
                query = sa.select(table.c.id).where(asked, table.c.status.in_(UNFINISHED))
                found.update(connection.scalars(query))
    return found
