"""Accepts a run: it is committed before the caller hears of it."""

import hashlib
import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import structlog

from store import audit, idempotency, runs
from store.database import Database
from store.idempotency import Idempotency
from store.records import RunRecord, new_id, now
from workers import jobs
from workers.limits import QueueFullError, require_room
from workers.quick import if_quick
from workers.requests import Gathered, Resolved, resolve
from workers.service import Service

log = structlog.get_logger(__name__)

T = TypeVar("T")

_QUICK_SECONDS = 0.1


@dataclass(frozen=True)
class Submitted:
    run: RunRecord
    # Known only when the run was solved by this call.
    result_json: str | None = None
    replayed: bool = False


def idempotency_of(key: str | None, kind: str, document: Any) -> Idempotency | None:
    """Requests count as the same whatever their spacing and order of fields."""
    if key is None:
        return None
    canonical = json.dumps([kind, document], sort_keys=True, separators=(",", ":"))
    return Idempotency(key, hashlib.sha256(canonical.encode()).hexdigest())


def once(
    database: Database,
    workspace: str,
    key: Idempotency | None,
    create: Callable[[], T],
    get: Callable[[Database, str, str], T],
) -> tuple[T, bool]:
    """Create something, unless this key has: then get that, valid any longer or not."""
    while True:
        if key and (made := idempotency.made_by(database, workspace, key)):
            return get(database, workspace, made), True
        try:
            return create(), False
        except idempotency.KeyTakenError:
            continue
        except QueueFullError:
            # The last place may have gone to this very request, sent twice at once.
            if not (key and idempotency.made_by(database, workspace, key)):
                raise


def submit(
    service: Service,
    workspace: str,
    gather: Callable[[], Gathered],
    key: Idempotency | None = None,
    *,
    always_queue: bool = False,
) -> Submitted:
    def create() -> Submitted:
        resolved = resolve(gather(), service.settings)
        run, result_json = new_run(resolved), None
        quick = resolved.cost.seconds < _QUICK_SECONDS and not resolved.engine.always_queued
        if quick and not always_queue and (solved := if_quick(partial(solve_now, run, resolved))):
            run, result_json = solved
        else:
            require_room(service.database, workspace, 1, service.settings)
        input_json = resolved.given.model_dump_json()
        runs.create(service.database, workspace, run, input_json, result_json, key)
        log.info("run_submitted", run_id=run.id, engine=run.engine, status=run.status)
        if not run.status.is_final:
            service.dispatcher.wake()
        return Submitted(run, result_json)

    def replay(database: Database, workspace: str, run_id: str) -> Submitted:
        return Submitted(runs.get(database, workspace, run_id), replayed=True)

    return once(service.database, workspace, key, create, replay)[0]


def new_run(resolved: Resolved, schedule_id: str | None = None) -> RunRecord:
    request = resolved.gathered.request
    return RunRecord(
        id=new_id(),
        engine=resolved.engine.name,
        engine_version=resolved.engine.version,
        name=request.name,
        description=request.description,
        labels=request.labels,
        datasets=resolved.gathered.datasets,
        currency=resolved.gathered.currency,
        warnings=resolved.gathered.warnings,
        seed=getattr(resolved.given, "seed", None),
        schedule_id=schedule_id,
        webhook_url=request.webhook_url,
        key=audit.acting.get().key,
        created_at=now(),
    )


def solve_now(
    run: RunRecord, resolved: Resolved, on_progress: Callable[[float], None] = lambda _: None
) -> tuple[RunRecord, str | None]:
    """The finished run and its result, neither of them stored."""
    started = time.monotonic()
    with structlog.contextvars.bound_contextvars(run_id=run.id):
        ending = jobs.solve_at_once(resolved.engine, resolved.given, run.warnings, on_progress)
    ended = {
        "status": ending.status,
        "progress": 0.0 if ending.error else 1.0,
        "error": ending.error,
        "compute_seconds": time.monotonic() - started,
        "started_at": run.created_at,
        "finished_at": now(),
    }
    return run.model_copy(update=ended), ending.result
