"""The work queue: a step is claimed under a lease, and committed once by whoever holds it.

Every transaction that touches both locks the run first and then its steps, so none deadlock.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import sqlalchemy as sa

from store import lifecycle
from store.database import Database
from store.records import Ending, Status, new_id
from store.tables import run_documents, runs, steps
from store.work import Job, Report, Round, StepKind, StepState

MOST_ATTEMPTS = 3
_LONGEST_LEASE_SECONDS = 86_400


@dataclass(frozen=True)
class Claim:
    run_id: str
    number: int
    token: str
    # Stored only once the step is begun: a claim whose answer never reached its worker is free.
    attempt: int = field(compare=False)


def claim(database: Database, versions: Mapping[str, int], lease_seconds: float) -> Claim | None:
    """Lease the next step among those of engines that this worker has, or has newer."""
    able = sa.case(dict(versions), value=runs.c.engine, else_=0) >= runs.c.engine_version
    # A subquery rather than a join, so that the search always follows the queue's index.
    of_able_run = sa.select(able).where(runs.c.id == steps.c.run_id).scalar_subquery()
    query = (
        sa.select(steps.c.run_id, steps.c.number)
        .where(steps.c.state == StepState.READY, of_able_run)
        .order_by(steps.c.priority, steps.c.turn)
        .limit(1)
        .with_for_update(skip_locked=True, of=steps)
    )
    with database.transaction() as connection:
        step = connection.execute(query).first()
        return _lease(database, connection, *step, lease_seconds) if step else None


def begin(database: Database, held: Claim, versions: Mapping[str, int]) -> tuple[Job, float] | None:
    """Mark the run as running. Returns the step's job and the seconds that the run has used."""
    with _holding(database, held) as (connection, found):
        if found is None:
            return None
        run, step = found
        if run.engine_version != versions[run.engine]:
            _start_over(connection, step, versions[run.engine])
            return None
        connection.execute(steps.update().where(_is(held)).values(attempts=held.attempt))
        if run.status == Status.QUEUED:
            lifecycle.start(connection, run.id, run.study_id)
    with database.connect() as connection:
        job = _job(connection, run, step)
        # The steps vanish when a run ends, so what was read counts only if this one is still held.
        still_held = connection.scalar(sa.select(steps.c.number).where(_is(held))) is not None
    return (job, run.compute_seconds) if still_held else None


def renew(database: Database, held: Claim, lease_seconds: float) -> bool:
    """False when the step is no longer this worker's: cancelled, or given to another."""
    renewal = steps.update().where(_is(held)).values(lease_expires=database.clock + lease_seconds)
    with database.transaction() as connection:
        return connection.execute(renewal).rowcount == 1


def commit(
    database: Database, held: Claim, report: Report, seconds: float, lease_seconds: float
) -> Claim | None:
    """Record what a step produced. Whoever commits a round's last part is handed its combining."""
    with _holding(database, held) as (connection, found):
        if found is None:
            return None
        run, step = found
        # A run shows 1 only when it has succeeded.
        progress = min(run.progress + step.progress, 0.99)
        _update_run(
            connection, run.id, progress=progress, compute_seconds=run.compute_seconds + seconds
        )
        if isinstance(report, Ending):
            lifecycle.end(connection, run.id, report)
            return None
        if isinstance(report, Round):
            _open_round(connection, step, report, progress)
            return None
        done = {"state": StepState.DONE, "lease_token": None, "outcome": report.outcome}
        connection.execute(steps.update().where(_is(held)).values(done))
        sequel = {"run_id": run.id, "number": step.number + 1, "kind": StepKind.SEQUEL}
        connection.execute(steps.update().filter_by(**sequel).values(state=StepState.READY))
        left = sa.select(steps.c.number).where(
            steps.c.run_id == run.id, steps.c.state != StepState.DONE
        )
        numbers = connection.scalars(left.limit(2)).all()
        if len(numbers) > 1:
            return None
        return _lease(database, connection, run.id, numbers[0], lease_seconds)


def hand_back(database: Database, held: Claim) -> None:
    """Return a step through no fault of its own, so the attempt is not counted."""
    with database.transaction() as connection:
        _requeue(connection, held, attempts=held.attempt - 1)


def lose(database: Database, held: Claim, cause: str, *, if_expired: bool = False) -> bool:
    """Count an attempt that ended with no report: queue the step again, or fail its run."""
    expired = [_has_expired(database)] if if_expired else []
    with _holding(database, held, *expired) as (connection, found):
        if found is None:
            return False
        if held.attempt < MOST_ATTEMPTS:
            _requeue(connection, held, attempts=held.attempt)
        else:
            message = f"A part lost its worker {held.attempt} times. The last time, {cause}"
            lifecycle.end(connection, held.run_id, Ending.failure("worker_lost", message))
        return True


def expired_claims(database: Database) -> list[Claim]:
    query = sa.select(steps.c.run_id, steps.c.number, steps.c.lease_token, steps.c.attempts).where(
        steps.c.state == StepState.LEASED, _has_expired(database)
    )
    with database.connect() as connection:
        return [Claim(*row) for row in connection.execute(query)]


def count_ready(database: Database, most: int) -> int:
    ready = sa.select(steps.c.number).where(steps.c.state == StepState.READY).limit(most)
    with database.connect() as connection:
        return connection.execute(
            sa.select(sa.func.count()).select_from(ready.subquery())
        ).scalar_one()


_Row = sa.Row[*tuple[Any, ...]]


def _has_expired(database: Database) -> sa.ColumnElement[bool]:
    """A lease that ends far ahead was taken under a clock that has since been put back."""
    return ~steps.c.lease_expires.between(database.clock, database.clock + _LONGEST_LEASE_SECONDS)


def _is(held: Claim) -> sa.ColumnElement[bool]:
    return sa.and_(
        steps.c.run_id == held.run_id,
        steps.c.number == held.number,
        steps.c.lease_token == held.token,
    )


@contextmanager
def _holding(
    database: Database, held: Claim, *conditions: sa.ColumnElement[bool]
) -> Iterator[tuple[sa.Connection, tuple[_Row, _Row] | None]]:
    """A transaction with the run and its step locked; None in their place if the lease is gone."""
    the_run = sa.select(runs).where(runs.c.id == held.run_id)
    the_step = sa.select(steps).where(_is(held), *conditions)
    with database.transaction() as connection:
        run = connection.execute(the_run.with_for_update()).first()
        step = connection.execute(the_step.with_for_update()).first()
        yield connection, (run, step) if run and step else None


def _lease(
    database: Database, connection: sa.Connection, run_id: str, number: int, seconds: float
) -> Claim:
    token = new_id()
    attempts = connection.execute(
        steps.update()
        .where(steps.c.run_id == run_id, steps.c.number == number)
        .values(state=StepState.LEASED, lease_token=token, lease_expires=database.clock + seconds)
        .returning(steps.c.attempts)
    ).scalar_one()
    return Claim(run_id, number, token, attempts + 1)


def _requeue(connection: sa.Connection, held: Claim, attempts: int) -> None:
    ready = {"state": StepState.READY, "lease_token": None, "lease_expires": None}
    connection.execute(steps.update().where(_is(held)).values(**ready, attempts=attempts))


def _update_run(connection: sa.Connection, run_id: str, **values: object) -> None:
    connection.execute(runs.update().where(runs.c.id == run_id).values(values))


def _job(connection: sa.Connection, run: _Row, step: _Row) -> Job:
    given = connection.scalar(sa.select(run_documents.c.input).filter_by(run_id=run.id)) or ""
    job = Job(run.engine, StepKind(step.kind), given, run.warnings, currency=run.currency)
    if job.kind is StepKind.COMBINE:
        parts = sa.select(steps.c.outcome).filter_by(run_id=run.id, state=StepState.DONE)
        outcomes = connection.scalars(parts.order_by(steps.c.number)).all()
        return replace(job, shared=step.payload, outcomes=outcomes)
    if job.kind is StepKind.SEQUEL:
        before = sa.select(steps.c.outcome).filter_by(run_id=run.id, number=step.number - 1)
        job = replace(job, outcomes=connection.scalars(before).all())
    if job.kind is not StepKind.PLAN:
        combining = sa.select(steps.c.payload).filter_by(run_id=run.id, kind=StepKind.COMBINE)
        return replace(job, shared=connection.scalar(combining) or "", part=step.payload)
    return job


def _open_round(connection: sa.Connection, step: _Row, opened: Round, progress: float) -> None:
    def row(place: int, **values: object) -> dict[str, object]:
        # A study finishes one point before it starts the next.
        turn = step.turn + (0 if step.priority else place * lifecycle.TURN_SECONDS)
        return lifecycle.step_row(
            step.run_id, step.workspace, step.priority, turn, number=step.number + place, **values
        )

    share = max(opened.progress - progress, 0) / len(opened.parts)
    rows = [
        row(place, kind=StepKind.PART, payload=part, progress=share)
        for place, part in enumerate(opened.parts, 1)
    ]
    for later in rows[1:] if opened.in_order else ():
        later.update(kind=StepKind.SEQUEL, state=StepState.BLOCKED)
    rows.append(
        row(len(rows) + 1, kind=StepKind.COMBINE, payload=opened.shared, state=StepState.BLOCKED)
    )
    connection.execute(steps.delete().where(steps.c.run_id == step.run_id))
    connection.execute(steps.insert(), rows)


def _start_over(connection: sa.Connection, step: _Row, version: int) -> None:
    """Drop the work of an older engine, so that the parts of two versions never meet."""
    connection.execute(steps.delete().where(steps.c.run_id == step.run_id))
    first = lifecycle.step_row(step.run_id, step.workspace, step.priority, step.turn)
    connection.execute(steps.insert(), first)
    _update_run(connection, step.run_id, engine_version=version, progress=0.0, compute_seconds=0.0)
