"""Studies: a run for each point of a sweep."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from store import audit, idempotency, lifecycle, totals
from store.database import Database
from store.errors import ConflictError, NotFoundError
from store.idempotency import Idempotency
from store.paging import Cursor, page
from store.records import UNFINISHED, PointRecord, RunRecord, Status, StudyRecord, now
from store.tables import runs, steps, studies, study_points


@dataclass(frozen=True)
class NewPoint:
    run: RunRecord
    input_json: str
    varied: dict[str, Any]


@dataclass(frozen=True)
class NewStudy:
    study: StudyRecord
    points: Sequence[NewPoint]


def insert(connection: sa.Connection, workspace: str, new: NewStudy) -> None:
    row = {**new.study.model_dump(exclude={"progress"}), "workspace": workspace}
    connection.execute(studies.insert(), row)
    lifecycle.insert(connection, workspace, [(p.run, p.input_json, None) for p in new.points])
    rows = [
        {"run_id": p.run.id, "workspace": workspace, "point": n, "varied": p.varied, "figures": []}
        for n, p in enumerate(new.points, 1)
    ]
    connection.execute(study_points.insert(), rows)


def create(database: Database, workspace: str, new: NewStudy, key: Idempotency | None) -> None:
    with database.transaction() as connection:
        idempotency.take(connection, workspace, key, new.study.id)
        insert(connection, workspace, new)
        audit.record(connection, workspace, "study.created", new.study.id)


def get(database: Database, workspace: str, study_id: str) -> StudyRecord:
    with database.connect() as connection:
        return _get(connection, workspace, study_id)


def search(
    database: Database,
    workspace: str,
    limit: int,
    after: Cursor | None = None,
    *,
    name_holds: str | None = None,
    **equal: Any,
) -> tuple[list[StudyRecord], Cursor | None]:
    """`equal` filters by columns; None leaves one free."""
    wanted = {column: value for column, value in equal.items() if value is not None}
    query = sa.select(studies).filter_by(workspace=workspace, **wanted)
    if name_holds:
        query = query.where(studies.c.name.icontains(name_holds, autoescape=True))
    with database.connect() as connection:
        rows, cursor = page(connection, query, limit, after)
        return [_with_progress(connection, row) for row in rows], cursor


def points(database: Database, workspace: str, study_id: str) -> list[PointRecord]:
    query = (
        sa.select(
            study_points,
            runs.c.engine_version,
            runs.c.status,
            runs.c.error_code,
            runs.c.error_message,
        )
        .join(runs)
        .where(runs.c.workspace == workspace, runs.c.study_id == study_id)
        .order_by(study_points.c.point)
    )
    with database.connect() as connection:
        return [PointRecord.from_row(row) for row in connection.execute(query).mappings()]


def cancel(database: Database, workspace: str, study_id: str) -> StudyRecord:
    """Stop the points that have not finished. Those that have keep their results."""
    unfinished = (runs.c.study_id == study_id, runs.c.status.in_(UNFINISHED))
    with database.transaction() as connection:
        engine = _get(connection, workspace, study_id).engine
        # In one order, and before the study: the order in which a finishing point locks them.
        in_order = sa.select(runs.c.id).where(*unfinished).order_by(runs.c.id)
        if stopped := len(connection.execute(in_order.with_for_update()).all()):
            connection.execute(steps.delete().where(steps.c.run_id.in_(in_order)))
            cancelled = {"status": Status.CANCELLED, "finished_at": now()}
            connection.execute(runs.update().where(*unfinished).values(cancelled))
            lifecycle.count_points(connection, study_id, Status.CANCELLED, stopped, called_off=True)
            totals.add(connection, workspace, totals.of_cancelled(engine, stopped))
            audit.record(connection, workspace, "study.cancelled", study_id)
        study = _get(connection, workspace, study_id)
    if study.status is not Status.CANCELLED:
        raise ConflictError("already_finished", f"The study has already {study.status}")
    return study


def delete(database: Database, workspace: str, study_id: str) -> None:
    with database.transaction() as connection:
        study = _get(connection, workspace, study_id)
        if not study.status.is_final:
            raise ConflictError("not_finished", f"The study is {study.status}: cancel it first")
        idempotency.release(connection, [study_id])
        connection.execute(runs.delete().where(runs.c.study_id == study_id))
        if connection.execute(studies.delete().where(studies.c.id == study_id)).rowcount:
            audit.record(connection, workspace, "study.removed", study_id)


def _get(connection: sa.Connection, workspace: str, study_id: str) -> StudyRecord:
    query = sa.select(studies).filter_by(workspace=workspace, id=study_id)
    row = connection.execute(query).mappings().first()
    if row is None:
        raise NotFoundError(f"There is no study {study_id}")
    return _with_progress(connection, row)


def _with_progress(connection: sa.Connection, row: sa.RowMapping) -> StudyRecord:
    under_way = 0.0
    if row["status"] == Status.RUNNING:
        running = {"workspace": row["workspace"], "status": Status.RUNNING, "study_id": row["id"]}
        under_way = connection.scalar(sa.select(sa.func.sum(runs.c.progress)).filter_by(**running))
    return StudyRecord.from_row(row, under_way or 0.0)
