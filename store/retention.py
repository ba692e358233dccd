"""Removes what finished long ago, in transactions short enough to hold up no other writer."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

import sqlalchemy as sa

from store import idempotency
from store.database import Database
from store.tables import deliveries, runs, studies

BATCH_ROWS = 100


def count(database: Database, before: datetime) -> Counter[str]:
    """What `prune` would remove."""
    found: Counter[str] = Counter()
    with database.connect() as connection:
        for table in (runs, studies, deliveries):
            rows = sa.select(sa.func.count()).where(_is_old(table, before))
            found[table.name] = connection.scalar(rows) or 0
        points = sa.select(sa.func.sum(studies.c.points)).where(_is_old(studies, before))
        found["runs"] += connection.scalar(points) or 0
    return found


def prune(database: Database, before: datetime) -> Iterator[Counter[str]]:
    """Remove a batch at each turn and say what it held. Stopping between two leaves no trace."""
    for table, size in ((runs, BATCH_ROWS), (studies, 1), (deliveries, BATCH_ROWS)):
        while removed := _remove_batch(database, table, before, size):
            yield removed


def _remove_batch(database: Database, table: sa.Table, before: datetime, size: int) -> Counter[str]:
    batch = sa.select(table.c.id).where(_is_old(table, before)).limit(size)
    # Found outside the transaction, as the search may be long, and checked again inside it.
    with database.connect() as connection:
        found = connection.scalars(batch).all()
    if not found:
        return Counter()
    with database.transaction() as connection:
        still_old = batch.where(table.c.id.in_(found)).with_for_update(skip_locked=True)
        ids = list(connection.scalars(still_old))
        removed = Counter({table.name: len(ids)})
        if table is studies:
            points = runs.delete().where(runs.c.study_id.in_(ids))
            removed["runs"] = connection.execute(points).rowcount
        idempotency.release(connection, ids)
        connection.execute(table.delete().where(table.c.id.in_(ids)))
    return +removed


def _is_old(table: sa.Table, before: datetime) -> sa.ColumnElement[bool]:
    """What is unfinished has no `finished_at`. A study's runs go only with it."""
    old = table.c.finished_at < before
    return sa.and_(old, runs.c.study_id.is_(None)) if table is runs else old
