"""Runs as callers see them: made, read, listed, cancelled and removed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from store import audit, idempotency, lifecycle, results, solved
from store.database import Database
from store.errors import ConflictError, NotFoundError
from store.idempotency import Idempotency
from store.packing import MOST_INLINE
from store.paging import Cursor, page
from store.records import Ending, RunRecord, Status
from store.tables import run_documents, run_labels, runs


@dataclass(frozen=True)
class RunFilter:
    engine: str | None = None
    study_id: str | None = None
    schedule_id: str | None = None
    statuses: Sequence[Status] = ()
    # Each is a key and its value, or None for any value. All must match.
    labels: Sequence[tuple[str, str | None]] = ()
    created_after: datetime | None = None
    created_before: datetime | None = None
    # Text that the name must hold, in either case.
    name: str | None = None
    with_points: bool = True


def create(
    database: Database,
    workspace: str,
    run: RunRecord,
    input_json: str,
    result_json: str | None = None,
    key: Idempotency | None = None,
) -> None:
    """Store a run that is queued, or that was solved already."""
    if key is None and len(result_json or "") <= MOST_INLINE and solved.fits(database, run):
        solved.create(database, workspace, run, input_json, result_json)
        return
    with database.transaction() as connection:
        idempotency.take(connection, workspace, key, run.id)
        lifecycle.insert(connection, workspace, [(run, input_json, result_json)])
        audit.record(connection, workspace, "run.created", run.id)


def get(database: Database, workspace: str, run_id: str) -> RunRecord:
    with database.connect() as connection:
        return _get(connection, workspace, run_id)


def input_json(database: Database, workspace: str, run_id: str) -> str:
    query = sa.select(run_documents.c.input).filter_by(workspace=workspace, run_id=run_id)
    with database.connect() as connection:
        text: str | None = connection.scalar(query)
    if text is None:
        raise NotFoundError(f"There is no run {run_id}")
    return text


def result(database: Database, workspace: str, run_id: str) -> results.StoredResult:
    return results.of(database, workspace, get(database, workspace, run_id))


def result_json(database: Database, workspace: str, run_id: str) -> str:
    """The whole result, however large. The API sends `result(...).pieces()` instead."""
    return result(database, workspace, run_id).text()


def search(
    database: Database, workspace: str, wanted: RunFilter, limit: int, after: Cursor | None = None
) -> tuple[list[RunRecord], Cursor | None]:
    query = sa.select(runs).where(runs.c.workspace == workspace)
    for column in ("engine", "study_id", "schedule_id"):
        if value := getattr(wanted, column):
            query = query.where(runs.c[column] == value)
    if wanted.name:
        query = query.where(runs.c.name.icontains(wanted.name, autoescape=True))
    if not (wanted.with_points or wanted.study_id):
        query = query.where(runs.c.study_id.is_(None))
    if wanted.statuses:
        query = query.where(runs.c.status.in_(wanted.statuses))
    if wanted.created_after:
        query = query.where(runs.c.created_at >= wanted.created_after)
    if wanted.created_before:
        query = query.where(runs.c.created_at < wanted.created_before)
    for key, value in wanted.labels:
        labelled = sa.select(run_labels.c.run_id).filter_by(workspace=workspace, key=key)
        if value is not None:
            labelled = labelled.filter_by(value=value)
        query = query.where(runs.c.id.in_(labelled))
    with database.connect() as connection:
        rows, cursor = page(connection, query, limit, after)
    return [RunRecord.from_row(row) for row in rows], cursor


def cancel(database: Database, workspace: str, run_id: str) -> RunRecord:
    """Stop a run. Its workers find out when they next renew their leases."""
    with database.transaction() as connection:
        run = _get(connection, workspace, run_id, lock=True)
        if run.status in (Status.SUCCEEDED, Status.FAILED):
            raise ConflictError("already_finished", f"The run has already {run.status}")
        if not run.status.is_final:
            audit.record(connection, workspace, "run.cancelled", run_id)
        lifecycle.end(connection, run_id, Ending())
        return _get(connection, workspace, run_id)


def delete(database: Database, workspace: str, run_id: str) -> None:
    with database.transaction() as connection:
        run = _get(connection, workspace, run_id, lock=True)
        if not run.status.is_final:
            raise ConflictError("not_finished", f"The run is {run.status}: cancel it first")
        if run.study_id:
            raise ConflictError("in_study", f"Remove the run's study, {run.study_id}, as a whole")
        idempotency.release(connection, [run_id])
        connection.execute(runs.delete().where(runs.c.id == run_id))
        audit.record(connection, workspace, "run.removed", run_id)


def _get(connection: sa.Connection, workspace: str, run_id: str, lock: bool = False) -> RunRecord:
    query = sa.select(runs).filter_by(workspace=workspace, id=run_id)
    row = connection.execute(query.with_for_update() if lock else query).mappings().first()
    if row is None:
        raise NotFoundError(f"There is no run {run_id}")
    return RunRecord.from_row(row)
