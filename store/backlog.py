"""How much of a workspace's work is waiting."""

import sqlalchemy as sa

from store.database import Database
from store.records import Status
from store.tables import runs


def queued_runs(database: Database, workspace: str) -> int:
    query = sa.select(sa.func.count()).where(
        runs.c.workspace == workspace, runs.c.status == Status.QUEUED
    )
    with database.connect() as connection:
        return connection.scalar(query) or 0
