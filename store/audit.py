"""Who did what. An event is written in the transaction that it records, so neither stands alone."""

from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from store.records import new_id, now
from store.tables import audit_events


@dataclass(frozen=True)
class Actor:
    # The id of an API key. None on a service with no keys, and at the command line.
    key: str | None = None
    address: str | None = None


# Set for the length of a request, so that no function between the route and the store carries it.
acting: ContextVar[Actor] = ContextVar("acting", default=Actor())  # noqa: B039 - it is frozen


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
