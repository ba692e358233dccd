"""Who did what. An event is written in the transaction that it records, so neither stands alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from store.database import Database
from store.paging import Cursor, page
from store.records import Record, new_id, now
from store.tables import audit_events


@dataclass(frozen=True)
class Actor:
    # The id of an API key. None on a service with no keys, and at the command line.
    key: str | None = None
    address: str | None = None


# Set for the length of a request, so that no function between the route and the store carries it.
acting: ContextVar[Actor] = ContextVar("acting", default=Actor())  # noqa: B039 - it is frozen


class AuditEvent(Record):
    at: datetime
    key: str | None
    """The id of the API key. Null at the command line, and on a service with no keys."""
    address: str | None
    """The caller's IP address. Null if the change came from no request."""
    action: str
    """Such as `run.cancelled`."""
    subject: str
    """The id or name of what it was done to."""


@contextmanager
def acting_as(actor: Actor) -> Iterator[None]:
    token = acting.set(actor)
    try:
        yield
    finally:
        acting.reset(token)


def event_row(action: str, subject: str) -> dict[str, Any]:
    return {
        "id": new_id(),
        "created_at": now(),
        "action": action,
        "subject": subject,
        **vars(acting.get()),
    }


def record(connection: sa.Connection, workspace: str, action: str, subject: str) -> None:
    """`action` is such as "run.cancelled", and `subject` the id or name of what it was done to."""
    row = {**event_row(action, subject), "workspace": workspace}
    connection.execute(audit_events.insert(), row)


def search(
    database: Database, workspace: str, limit: int, after: Cursor | None = None, **equal: Any
) -> tuple[list[AuditEvent], Cursor | None]:
    """`equal` filters by columns; None leaves one free."""
    wanted = {column: value for column, value in equal.items() if value is not None}
    query = sa.select(audit_events).filter_by(workspace=workspace, **wanted)
    with database.connect() as connection:
        rows, cursor = page(connection, query, limit, after)
    return [AuditEvent.model_validate({**row, "at": row["created_at"]}) for row in rows], cursor
