"""Webhook calls that are owed. Each is written in the transaction of the event that it reports."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa
from pydantic_core import to_json

from store.database import Database
from store.deliveries import DeliveryStatus
from store.records import Record, new_id, now
from store.signing import secret as secret
from store.tables import deliveries

RETRY_FOR = timedelta(days=1)
_LONGEST_WAIT_SECONDS = 3600
# A call that is due later than this was timed by a clock that has since been set back.
_FURTHEST = timedelta(seconds=_LONGEST_WAIT_SECONDS, minutes=5)
_LINKS = {
    "run": "/v1/runs/{id}",
    "study": "/v1/studies/{id}",
    "firing": "/v1/schedules/{schedule_id}/firings",
}


@dataclass(frozen=True)
class Call:
    """A delivery that one sender holds under a lease."""

    id: str
    workspace: str
    url: str
    body: str
    lease_token: str


@dataclass(frozen=True)
class Attempt:
    status: int | None = None
    error: str | None = None


def add(connection: sa.Connection, workspace: str, url: str, event: str, subject: Record) -> None:
    kind, moment = event.partition(".")[0], now()
    data = subject.model_dump(mode="json")
    data["links"] = {"self": _LINKS[kind].format_map(data)}
    owners = {**data, f"{kind}_id": data.get("id")}
    row = {
        "id": new_id(),
        "workspace": workspace,
        "type": event,
        "url": url,
        "receiver": re.split("[/?#]", url.partition("://")[2])[0].lower(),
        "body": to_json({"type": event, "timestamp": moment, "data": data}).decode(),
        **{name: owners.get(name) for name in ("run_id", "study_id", "schedule_id")},
        "status": DeliveryStatus.PENDING,
        "attempts": 0,
        "failures": 0,
        "created_at": moment,
        "next_attempt_at": moment,
    }
    connection.execute(deliveries.insert(), row)


def due_by_receiver(database: Database, moment: datetime) -> dict[str, int]:
    """How many calls each receiver is owed, the longest waiting first."""
    query = (
        sa.select(deliveries.c.receiver, sa.func.count())
        .where(_is_due(database, moment))
        .group_by(deliveries.c.receiver)
        .order_by(sa.func.min(deliveries.c.next_attempt_at))
    )
    with database.connect() as connection:
        return {row[0]: row[1] for row in connection.execute(query)}


def claim(database: Database, receiver: str, moment: datetime, lease_seconds: float) -> Call | None:
    first = (
        sa.select(*deliveries.c["id", "workspace", "url", "body"])
        .where(deliveries.c.receiver == receiver, _is_due(database, moment))
        .order_by(deliveries.c.next_attempt_at)
        .limit(1)
        .with_for_update(skip_locked=True)
    )
    with database.transaction() as connection:
        row = connection.execute(first).mappings().first()
        if row is None:
            return None
        call = Call(**row, lease_token=new_id())
        lease = {"lease_token": call.lease_token, "lease_expires": database.clock + lease_seconds}
        connection.execute(deliveries.update().filter_by(id=call.id).values(lease))
    return call


def record(database: Database, call: Call, attempt: Attempt, moment: datetime) -> None:
    """Note how a call went, unless another sender has taken it over."""
    held = sa.select(*deliveries.c["attempts", "failures"]).where(_is_held(call))
    with database.transaction() as connection:
        row = connection.execute(held.with_for_update()).first()
        if row is None:
            return
        if attempt.error:
            sequel = _after_failure(row.failures, moment)
        else:
            sequel = _finished(DeliveryStatus.DELIVERED, moment)
        connection.execute(
            _released(call).values(
                attempts=row.attempts + 1,
                last_status=attempt.status,
                last_error=attempt.error,
                last_attempt_at=moment,
                **sequel,
            )
        )


def release(database: Database, call: Call) -> None:
    """Hand a call back unfinished, so that the next sender need not wait for its lease."""
    with database.transaction() as connection:
        connection.execute(_released(call))


def _after_failure(earlier: int, moment: datetime) -> dict[str, Any]:
    """The day is counted in waits, so that neither an outage nor a step of the clock uses it up."""
    waits = [timedelta(seconds=min(3**n, _LONGEST_WAIT_SECONDS)) for n in range(earlier + 1)]
    left = RETRY_FOR - sum(waits[:-1], timedelta())
    if left <= timedelta():
        return _finished(DeliveryStatus.FAILED, moment)
    return {"failures": earlier + 1, "next_attempt_at": moment + min(waits[-1], left)}


def _finished(status: DeliveryStatus, moment: datetime) -> dict[str, Any]:
    return {"status": status, "finished_at": moment, "next_attempt_at": None}


def _is_due(database: Database, moment: datetime) -> sa.ColumnElement[bool]:
    due_at = deliveries.c.next_attempt_at
    lease_seconds = sa.func.coalesce(deliveries.c.lease_expires, 0) - database.clock
    # A lease of over a day, likewise, was taken before the clock was set back.
    free = ~lease_seconds.between(0, RETRY_FOR.total_seconds())
    return sa.and_((due_at <= moment) | (due_at > moment + _FURTHEST), free)


def _is_held(call: Call) -> sa.ColumnElement[bool]:
    return sa.and_(deliveries.c.id == call.id, deliveries.c.lease_token == call.lease_token)


def _released(call: Call) -> sa.Update:
    return deliveries.update().where(_is_held(call)).values(lease_token=None, lease_expires=None)
