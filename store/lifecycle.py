"""The two ends of a run's life. Each is part of its caller's transaction."""

from typing import Any

import sqlalchemy as sa

from store.records import UNFINISHED, Ending, RunRecord, Status, now
from store.tables import run_documents, run_labels, runs, steps
from store.work import StepKind, StepState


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
    connection: sa.Connection,
    workspace: str,
    run: RunRecord,
    input_json: str,
    result_json: str | None,
) -> None:
    owner = {"run_id": run.id, "workspace": workspace}
    connection.execute(runs.insert(), {**run.to_row(), "workspace": workspace})
    connection.execute(
        run_documents.insert(), {**owner, "input": input_json, "result": result_json}
    )
    if run.labels:
        labels = [{**owner, "key": key, "value": value} for key, value in run.labels.items()]
        connection.execute(run_labels.insert(), labels)
    if not run.status.is_final:
        first = step_row(run.id, workspace, priority=0, turn=run.created_at.timestamp())
        connection.execute(steps.insert(), first)


def end(connection: sa.Connection, run_id: str, ending: Ending) -> None:
    """Give a stored run its final status and result. A run that has one keeps it."""
    ended = connection.execute(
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
    if not ended.rowcount:
        return
    if ending.result is not None:
        document = run_documents.update().where(run_documents.c.run_id == run_id)
        connection.execute(document.values(result=ending.result))
    connection.execute(steps.delete().where(steps.c.run_id == run_id))
