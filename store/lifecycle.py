"""The beginning and the end of runs and studies. Each is part of its caller's transaction."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from store import outbox, results, totals
from store.records import UNFINISHED, Ending, RunRecord, Status, StudyRecord, Submission, now
from store.tables import run_documents, run_labels, runs, steps, studies, study_points
from store.work import StepKind, StepState

# Each part of a run, and each point of a study, stands this much later in line than the one before.
# What is posted behind a long one overtakes most of it, yet nothing waits for ever.
TURN_SECONDS = 10.0

# The points of studies wait for every single run.
STUDY_PRIORITY = 1


def step_row(
    run_id: str, workspace: str, priority: int, turn: float, **rest: Any
) -> dict[str, Any]:
    """A step that waits for a worker: by default the first, which plans the run."""
    return {
        "run_id": run_id,
        "workspace": workspace,
        "priority": priority,
        "turn": turn,
        "number": 0,
        "kind": StepKind.PLAN,
        "state": StepState.READY,
        "progress": 0.0,
        "attempts": 0,
        "payload": None,
        **rest,
    }


def insert(
    connection: sa.Connection, workspace: str, new: Sequence[tuple[RunRecord, str, str | None]]
) -> None:
    """Store runs, each with its input and, if it was solved already, its result."""
    rows: dict[sa.Table, list[dict[str, Any]]] = {
        runs: [],
        run_documents: [],
        run_labels: [],
        steps: [],
    }
    for place, (run, input_json, _) in enumerate(new):
        owner = {"run_id": run.id, "workspace": workspace}
        rows[runs].append({**run.to_row(), "workspace": workspace})
        rows[run_documents].append({**owner, "input": input_json})
        rows[run_labels] += [{**owner, "key": k, "value": v} for k, v in run.labels.items()]
        if not run.status.is_final:
            turn = run.created_at.timestamp() + place * TURN_SECONDS
            priority = STUDY_PRIORITY if run.study_id else 0
            rows[steps].append(step_row(run.id, workspace, priority, turn))
    for table, values in rows.items():
        if values:
            connection.execute(table.insert(), values)
    for run, _, result_json in new:
        if result_json is not None:
            results.write(connection, workspace, run.id, result_json)
        if run.status.is_final:
            _announce(connection, workspace, "run", run)
            totals.add(connection, workspace, totals.of_run(run))


def start(connection: sa.Connection, run_id: str, study_id: str | None) -> None:
    started = {"status": Status.RUNNING, "started_at": now()}
    connection.execute(runs.update().filter_by(id=run_id).values(started))
    if study_id:
        waiting = studies.update().filter_by(id=study_id, status=Status.QUEUED)
        connection.execute(waiting.values(started))


def end(connection: sa.Connection, run_id: str, ending: Ending) -> None:
    """Give a stored run its final status and result. A run that has one keeps it."""
    ended = (
        runs.update()
        .where(runs.c.id == run_id, runs.c.status.in_(UNFINISHED))
        .values(
            status=ending.status,
            progress=1.0 if ending.status is Status.SUCCEEDED else runs.c.progress,
            error_code=ending.error and ending.error.code,
            error_message=ending.error and ending.error.message,
            finished_at=now(),
        )
    )
    row = connection.execute(ended.returning(runs)).mappings().first()
    if row is None:
        return
    if (result := ending.packed or ending.result) is not None:
        results.write(connection, row["workspace"], run_id, result, ending.overview)
    connection.execute(steps.delete().where(steps.c.run_id == run_id))
    run = RunRecord.from_row(row)
    _announce(connection, row["workspace"], "run", run)
    if row["study_id"]:
        shown = {
            "figures": [vars(figure) for figure in ending.figures],
            "warnings": [notice.model_dump() for notice in ending.warnings],
        }
        connection.execute(study_points.update().filter_by(run_id=run_id).values(shown))
        count_points(connection, row["study_id"], ending.status, 1)
    totals.add(connection, row["workspace"], totals.of_run(run))


def count_points(
    connection: sa.Connection, study_id: str, status: Status, count: int, called_off: bool = False
) -> None:
    """Add finished points to their study, and end it with the last."""
    the_study = studies.update().filter_by(id=study_id).returning(studies)
    study = connection.execute(the_study.values({status.value: studies.c[status] + count})).one()
    if study.succeeded + study.failed + study.cancelled < study.points:
        return
    if called_off or study.cancelled == study.points:
        final = Status.CANCELLED
    else:
        final = Status.SUCCEEDED if study.succeeded else Status.FAILED
    row = connection.execute(the_study.values(status=final, finished_at=now())).mappings().one()
    _announce(connection, study.workspace, "study", StudyRecord.from_row(row))


def _announce(connection: sa.Connection, workspace: str, kind: str, ended: Submission) -> None:
    if ended.webhook_url:
        outbox.add(connection, workspace, ended.webhook_url, f"{kind}.{ended.status}", ended)
