"""Removes what finished long ago, in transactions short enough to hold up no other writer."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from itertools import accumulate

import sqlalchemy as sa

from store import audit, idempotency
from store.database import Database
from store.records import now
from store.tables import deliveries, firings, run_documents, runs, sessions, studies

BATCH_ROWS = 100
BATCH_BYTES = 2**26

# A study goes before its runs, so that it is never seen with some of them missing.
_TABLES = (studies, runs, deliveries, firings)


def count(database: Database, before: datetime) -> Counter[str]:
    """What `prune` would remove."""
    found: Counter[str] = Counter()
    with database.connect() as connection:
        for table in _TABLES:
            rows = sa.select(sa.func.count()).select_from(table).where(_is_old(table, before))
            found[table.name] = connection.scalar(rows) or 0
    return +found


def prune(database: Database, before: datetime, *, audited: bool = False) -> Iterator[Counter[str]]:
    """Remove a batch at each turn and say what it held. The next call goes on where one stopped.

    If `audited`, a workspace gets one event, with the first batch that takes from it.
    """
    recorded: set[str] = set()
    for table in _TABLES:
        # Found outside the transaction, as the search may be long, and checked again inside it.
        while found := _next_batch(database, table, before):
            with database.transaction() as connection:
                workspaces = _remove(connection, table, found, before)
                for workspace in set(workspaces) - recorded if audited else ():
                    subject = f"before {before:%Y-%m-%dT%H:%M:%SZ}"
                    audit.record(connection, workspace, "runs.pruned", subject)
            if not workspaces:
                break
            recorded.update(workspaces)
            yield Counter({table.name: len(workspaces)})
    with database.transaction() as connection:
        connection.execute(sessions.delete().where(sessions.c.expires_at <= now()))


def _next_batch(database: Database, table: sa.Table, before: datetime) -> list[str]:
    batch = sa.select(table.c.id).where(_is_old(table, before)).limit(BATCH_ROWS)
    with database.connect() as connection:
        ids = list(connection.scalars(batch))
        if table is not runs:
            return ids
        documents = run_documents.c
        size = sa.func.length(documents.input) + sa.func.coalesce(documents.result_bytes, 0)
        sizes = (connection.scalar(sa.select(size).where(documents.run_id == id_)) for id_ in ids)
        for taken, total_bytes in enumerate(accumulate(size or 0 for size in sizes), 1):
            if total_bytes >= BATCH_BYTES:
                return ids[:taken]
    return ids


def _remove(
    connection: sa.Connection, table: sa.Table, ids: list[str], before: datetime
) -> list[str]:
    """The workspace of each row that went."""
    still_old = (
        sa.select(table.c.id, table.c.workspace)
        .where(table.c.id.in_(ids), _is_old(table, before))
        .with_for_update(skip_locked=True, of=table)
    )
    workspaces = {row.id: row.workspace for row in connection.execute(still_old)}
    idempotency.release(connection, list(workspaces))
    connection.execute(table.delete().where(table.c.id.in_(list(workspaces))))
    return list(workspaces.values())


def _is_old(table: sa.Table, before: datetime) -> sa.ColumnElement[bool]:
    """What is unfinished has no `finished_at`. A study's runs go only with it."""
    if table is firings:
        later = firings.alias()
        return sa.and_(
            firings.c.created_at < before,
            ~_is_kept(runs, firings.c.run_id, before),
            ~_is_kept(studies, firings.c.study_id, before),
            # The last one stays, or the schedule would seem never to have fired.
            sa.exists().where(
                later.c.schedule_id == firings.c.schedule_id,
                later.c.created_at > firings.c.created_at,
            ),
        )
    old = table.c.finished_at < before
    return sa.and_(old, ~_is_kept(studies, runs.c.study_id, before)) if table is runs else old


def _is_kept(table: sa.Table, id_: sa.ColumnElement[str], before: datetime) -> sa.Exists:
    recent = table.c.finished_at.is_(None) | (table.c.finished_at >= before)
    return sa.exists().where(table.c.id == id_, recent)
