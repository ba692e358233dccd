"""Webhook calls as callers see them: read, listed and sent again."""

from datetime import datetime
from enum import StrEnum
from typing import Any

import sqlalchemy as sa

from store import audit
from store.database import Database
from store.errors import NotFoundError
from store.paging import Cursor, page
from store.records import Record, now
from store.tables import deliveries


class DeliveryStatus(StrEnum):
    PENDING = "pending"
    DELIVERED = "delivered"
    FAILED = "failed"


class DeliveryRecord(Record):
    id: str
    """Sent as `webhook-id`, the same at every attempt."""
    type: str
    """The event, such as `study.succeeded`."""
    url: str
    run_id: str | None
    study_id: str | None
    schedule_id: str | None
    status: DeliveryStatus
    attempts: int
    last_status: int | None
    """The HTTP status of the last attempt, if the receiver answered."""
    last_error: str | None
    created_at: datetime
    last_attempt_at: datetime | None
    next_attempt_at: datetime | None
    """Null unless it is pending."""
    finished_at: datetime | None


_SHOWN = [deliveries.c[name] for name in DeliveryRecord.model_fields]


def get(database: Database, workspace: str, delivery_id: str) -> DeliveryRecord:
    with database.connect() as connection:
        return _get(connection, workspace, delivery_id)


def search(
    database: Database, workspace: str, limit: int, after: Cursor | None = None, **equal: Any
) -> tuple[list[DeliveryRecord], Cursor | None]:
    """`equal` filters by columns; None leaves one free."""
    wanted = {column: value for column, value in equal.items() if value is not None}
    query = sa.select(*_SHOWN).filter_by(workspace=workspace, **wanted)
    with database.connect() as connection:
        rows, cursor = page(connection, query, limit, after)
    return [DeliveryRecord.model_validate(row) for row in rows], cursor


def resend(database: Database, workspace: str, delivery_id: str) -> DeliveryRecord:
    """Make it due now, with a fresh day of retries. A call under way counts as the first."""
    the_delivery = deliveries.update().filter_by(workspace=workspace, id=delivery_id)
    afresh = {"failures": 0, "finished_at": None, "next_attempt_at": now()}
    with database.transaction() as connection:
        connection.execute(the_delivery.values(status=DeliveryStatus.PENDING, **afresh))
        resent = _get(connection, workspace, delivery_id)
        audit.record(connection, workspace, "delivery.resent", delivery_id)
    return resent


def _get(connection: sa.Connection, workspace: str, delivery_id: str) -> DeliveryRecord:
    query = sa.select(*_SHOWN).filter_by(workspace=workspace, id=delivery_id)
    row = connection.execute(query).mappings().first()
    if row is None:
        raise NotFoundError(f"There is no delivery {delivery_id}")
    return DeliveryRecord.model_validate(row)
