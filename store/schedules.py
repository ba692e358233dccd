"""Schedules, and the history of their firings."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import sqlalchemy as sa

from engines.base.pointers import Fault
from engines.base.results import Notice
from store import audit, idempotency, lifecycle, outbox, studies, tables
from store.database import Database
from store.errors import NotFoundError
from store.idempotency import Idempotency
from store.paging import Cursor, page
from store.records import Record, RunRecord, Status
from store.studies import NewStudy
from store.tables import firings, runs, schedules

Kind = Literal["run", "study"]
Trigger = Literal["cron", "catch_up", "manual"]
FiringCode = Literal[
    "dataset_missing",
    "dataset_too_old",
    "invalid_input",
    "queue_full",
    "webhook_not_allowed",
    "internal",
]


class FiringError(Record):
    code: FiringCode
    message: str
    errors: list[Fault]
    """The fields at fault, as pointers into the schedule that was posted."""


class FiringRecord(Record):
    id: str
    schedule_id: str
    trigger: Trigger
    """`catch_up` is one late firing that stands for every time missed since `due_at`."""
    due_at: datetime | None
    """Null if it was fired on request."""
    created_at: datetime
    run_id: str | None = None
    study_id: str | None = None
    status: Status | Literal["removed"] = Status.QUEUED
    """That of its run or study now, or `failed` if it could not start."""
    error: FiringError | None = None
    """Why it could not start."""


class ScheduleRecord(Record):
    id: str
    name: str
    cron: str
    timezone: str
    kind: Kind
    engine: str
    webhook_url: str | None
    max_dataset_age_hours: float | None
    warnings: list[Notice]
    """What was found when it was made, or last changed."""
    paused: bool = False
    next_fire_at: datetime | None
    """Null while it is paused."""
    created_at: datetime
    key: str | None = None
    """The id of the API key that made it. What its times start names this key too."""
    last_firing: FiringRecord | None = None


@dataclass(frozen=True)
class NewRun:
    run: RunRecord
    input_json: str


@dataclass(frozen=True)
class NewFiring:
    firing: FiringRecord
    made: NewRun | NewStudy | None = None


_CHANGEABLE = {
    "name",
    "cron",
    "timezone",
    "kind",
    "engine",
    "webhook_url",
    "max_dataset_age_hours",
    "warnings",
}
_LIGHT = sa.select(*(column for column in schedules.c if column.name != "request"))
_STATUS = sa.case(
    (firings.c.run_id.is_(None) & firings.c.study_id.is_(None), Status.FAILED.value),
    else_=sa.func.coalesce(runs.c.status, tables.studies.c.status, "removed"),
)
_FIRINGS = (
    sa.select(firings, _STATUS.label("status"))
    .outerjoin(runs, runs.c.id == firings.c.run_id)
    .outerjoin(tables.studies, tables.studies.c.id == firings.c.study_id)
)


def create(
    database: Database, workspace: str, new: ScheduleRecord, request: str, key: Idempotency | None
) -> None:
    row = {**new.model_dump(exclude={"last_firing"}), "workspace": workspace, "request": request}
    with database.transaction() as connection:
        idempotency.take(connection, workspace, key, new.id)
        connection.execute(schedules.insert(), row)
        audit.record(connection, workspace, "schedule.created", new.id)


def get(database: Database, workspace: str, schedule_id: str) -> ScheduleRecord:
    with database.connect() as connection:
        return _with_last_firing(connection, _one(connection, _LIGHT, workspace, schedule_id))


def request_json(database: Database, workspace: str, schedule_id: str) -> str:
    query = sa.select(schedules.c.request)
    with database.connect() as connection:
        return str(_one(connection, query, workspace, schedule_id)["request"])


def get_with_request(
    database: Database, workspace: str, schedule_id: str
) -> tuple[ScheduleRecord, str]:
    """Read together, so that a change cannot come between them."""
    with database.connect() as connection:
        row = _one(connection, sa.select(schedules), workspace, schedule_id)
    return ScheduleRecord.model_validate(row), row["request"]


def change(
    database: Database,
    workspace: str,
    old: tuple[ScheduleRecord, str],
    new: tuple[ScheduleRecord, str],
) -> bool:
    """Each is a schedule and its request. False, with nothing done, if `old` is out of date."""
    was, values = (
        {**each.model_dump(include=_CHANGEABLE), "request": request} for each, request in (old, new)
    )
    with database.transaction() as connection:
        row = _one(connection, sa.select(schedules).with_for_update(), workspace, old[0].id)
        if any(row[column] != value for column, value in was.items()):
            return False
        if values == was:
            return True
        # A time that is due already is kept, unless the times themselves change.
        if not row["paused"] and any(row[name] != values[name] for name in ("cron", "timezone")):
            values["next_fire_at"] = new[0].next_fire_at
        connection.execute(schedules.update().filter_by(id=row["id"]).values(values))
        audit.record(connection, workspace, "schedule.changed", row["id"])
    return True


def search(
    database: Database, workspace: str, limit: int, after: Cursor | None = None
) -> tuple[list[ScheduleRecord], Cursor | None]:
    with database.connect() as connection:
        rows, cursor = page(connection, _LIGHT.filter_by(workspace=workspace), limit, after)
        return [_with_last_firing(connection, row) for row in rows], cursor


def due(database: Database, moment: datetime) -> list[tuple[str, str]]:
    """The workspace and id of each schedule whose time has come, the longest overdue first."""
    query = sa.select(schedules.c.workspace, schedules.c.id).order_by(schedules.c.next_fire_at)
    with database.connect() as connection:
        rows = connection.execute(query.where(schedules.c.next_fire_at <= moment))
        return [(row.workspace, row.id) for row in rows]


def set_next(
    database: Database, workspace: str, schedule_id: str, next_fire_at: datetime | None
) -> ScheduleRecord:
    """Pause (with None) or resume. A schedule that is in that state already stays as it is."""
    other_state = {"workspace": workspace, "id": schedule_id, "paused": next_fire_at is not None}
    with database.transaction() as connection:
        if connection.execute(_moved_to(next_fire_at).filter_by(**other_state)).rowcount:
            action = "schedule.resumed" if next_fire_at else "schedule.paused"
            audit.record(connection, workspace, action, schedule_id)
    return get(database, workspace, schedule_id)


def delete(database: Database, workspace: str, schedule_id: str) -> None:
    """Remove it with its history. Its runs and studies stay."""
    keyed = sa.select(firings.c.id).filter_by(schedule_id=schedule_id, trigger="manual")
    with database.transaction() as connection:
        _one(connection, _LIGHT.with_for_update(), workspace, schedule_id)
        idempotency.release(connection, [schedule_id, *connection.scalars(keyed)])
        connection.execute(schedules.delete().filter_by(id=schedule_id))
        audit.record(connection, workspace, "schedule.removed", schedule_id)


def commit_due(
    database: Database, workspace: str, new: NewFiring, next_fire_at: datetime | None
) -> bool:
    """False, with nothing made, if the schedule was fired, paused or deleted meanwhile."""
    schedule_id, due_at = new.firing.schedule_id, new.firing.due_at
    still_due = {"workspace": workspace, "id": schedule_id, "next_fire_at": due_at}
    move_on = _moved_to(next_fire_at).filter_by(**still_due).returning(schedules.c.webhook_url)
    # Resuming by a clock that runs behind can bring back a time that has been fired.
    fired = sa.select(firings.c.id).filter_by(schedule_id=schedule_id, due_at=due_at)
    with database.transaction() as connection:
        schedule = connection.execute(move_on).first()
        if schedule and next_fire_at is None:
            audit.record(connection, workspace, "schedule.paused", schedule_id)
        if schedule is None or connection.scalar(fired):
            return False
        _insert(connection, workspace, new, schedule.webhook_url)
    return True


def commit_manual(
    database: Database, workspace: str, new: NewFiring, key: Idempotency | None
) -> None:
    with database.transaction() as connection:
        schedule = _one(connection, _LIGHT.with_for_update(), workspace, new.firing.schedule_id)
        idempotency.take(connection, workspace, key, new.firing.id)
        _insert(connection, workspace, new, schedule["webhook_url"])
        audit.record(connection, workspace, "schedule.fired", schedule["id"])


def get_firing(database: Database, workspace: str, firing_id: str) -> FiringRecord:
    query = _FIRINGS.where(firings.c.workspace == workspace, firings.c.id == firing_id)
    with database.connect() as connection:
        row = connection.execute(query).mappings().first()
    if row is None:
        raise NotFoundError(f"There is no firing {firing_id}")
    return FiringRecord.model_validate(row)


def history(
    database: Database, workspace: str, schedule_id: str, limit: int, after: Cursor | None = None
) -> tuple[list[FiringRecord], Cursor | None]:
    with database.connect() as connection:
        _one(connection, _LIGHT, workspace, schedule_id)
        return _history(connection, schedule_id, limit, after)


def _moved_to(next_fire_at: datetime | None) -> sa.Update:
    return schedules.update().values(next_fire_at=next_fire_at, paused=next_fire_at is None)


def _insert(connection: sa.Connection, workspace: str, new: NewFiring, url: str | None) -> None:
    row = {**new.firing.model_dump(exclude={"status"}), "workspace": workspace}
    connection.execute(firings.insert(), row)
    if isinstance(new.made, NewRun):
        lifecycle.insert(connection, workspace, [(new.made.run, new.made.input_json, None)])
    elif new.made:
        studies.insert(connection, workspace, new.made)
    elif url:
        outbox.add(connection, workspace, url, "firing.failed", new.firing)


def _one(
    connection: sa.Connection, query: sa.Select[Any], workspace: str, schedule_id: str
) -> sa.RowMapping:
    query = query.filter_by(workspace=workspace, id=schedule_id)
    row = connection.execute(query).mappings().first()
    if row is None:
        raise NotFoundError(f"There is no schedule {schedule_id}")
    return row


def _history(
    connection: sa.Connection, schedule_id: str, limit: int, after: Cursor | None
) -> tuple[list[FiringRecord], Cursor | None]:
    query = _FIRINGS.where(firings.c.schedule_id == schedule_id)
    rows, cursor = page(connection, query, limit, after)
    return [FiringRecord.model_validate(row) for row in rows], cursor


def _with_last_firing(connection: sa.Connection, row: sa.RowMapping) -> ScheduleRecord:
    newest, _ = _history(connection, row["id"], 1, None)
    return ScheduleRecord.model_validate({**row, "last_firing": next(iter(newest), None)})
