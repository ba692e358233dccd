"""What monitoring reads: finished runs by engine and outcome, and the work that waits."""

import math
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from store.database import Database
from store.records import RunRecord, Status
from store.tables import deliveries, run_totals, runs, steps
from store.work import StepKind, StepState

BUCKETS_SECONDS = (0.1, 0.5, 2.0, 10.0, 60.0, 300.0, 1800.0, 10_800.0, math.inf)

_ADD = sa.text(
    "INSERT INTO run_totals (workspace, engine, outcome, up_to_seconds, runs, seconds) "
    "VALUES (:workspace, :engine, :outcome, :up_to_seconds, :runs, :seconds) "
    "ON CONFLICT (workspace, engine, outcome, up_to_seconds) DO UPDATE "
    "SET runs = run_totals.runs + excluded.runs, seconds = run_totals.seconds + excluded.seconds"
)


@dataclass(frozen=True)
class Total:
    engine: str
    outcome: str
    up_to_seconds: float
    runs: int
    seconds: float


@dataclass(frozen=True)
class Backlog:
    queued_runs: int
    running_runs: int
    oldest_queued_at: datetime | None
    steps: dict[str, int]
    pending_deliveries: int


def of_run(run: RunRecord) -> Total:
    started, finished = run.started_at, run.finished_at
    seconds = max((finished - started).total_seconds(), 0.0) if started and finished else 0.0
    bucket = next(limit for limit in BUCKETS_SECONDS if seconds <= limit)
    return Total(run.engine, run.error.code if run.error else run.status.value, bucket, 1, seconds)


def of_cancelled(engine: str, count: int) -> Total:
    return Total(engine, Status.CANCELLED.value, BUCKETS_SECONDS[0], count, 0.0)


def add(connection: sa.Connection, workspace: str, total: Total) -> None:
    """Last in its transaction, since every run of the engine waits for this row."""
    connection.execute(_ADD, {"workspace": workspace, **vars(total)})


def finished(database: Database) -> list[Total]:
    """Over all workspaces."""
    groups = (run_totals.c.engine, run_totals.c.outcome, run_totals.c.up_to_seconds)
    sums = (
        sa.cast(sa.func.sum(run_totals.c.runs), sa.BigInteger),
        sa.func.sum(run_totals.c.seconds),
    )
    with database.connect() as connection:
        return [
            Total(*row) for row in connection.execute(sa.select(*groups, *sums).group_by(*groups))
        ]


def backlog(database: Database) -> Backlog:
    # An unfinished run has exactly one step that is no part, so finished runs are never scanned.
    unfinished = (
        sa.select(runs.c.status, sa.func.count(), sa.func.min(runs.c.created_at))
        .join_from(steps, runs)
        .where(steps.c.kind.in_((StepKind.PLAN, StepKind.COMBINE)))
        .group_by(runs.c.status)
    )
    by_state = sa.select(steps.c.state, sa.func.count()).group_by(steps.c.state)
    owed = sa.select(sa.func.count()).where(deliveries.c.status == "pending")
    with database.connect() as connection:
        by_status = {status: (count, at) for status, count, at in connection.execute(unfinished)}
        counts = {state: count for state, count in connection.execute(by_state)}  # noqa: C416
        pending = connection.execute(owed).scalar_one()
    queued, oldest = by_status.get(Status.QUEUED, (0, None))
    return Backlog(
        queued_runs=queued,
        running_runs=by_status.get(Status.RUNNING, (0, None))[0],
        oldest_queued_at=oldest,
        steps={state: counts.get(state, 0) for state in (StepState.READY, StepState.LEASED)},
        pending_deliveries=pending,
    )
