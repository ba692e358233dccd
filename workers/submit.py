"""Accepts a run: it is committed before the caller hears of it."""

import hashlib
import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import structlog

from store import runs
from store.records import Idempotency, RunRecord, new_id, now
from workers import jobs
from workers.requests import Gathered, Resolved, resolve
from workers.service import Service

log = structlog.get_logger(__name__)

_QUICK_SECONDS = 0.1


class KeyReusedError(Exception):
    """An Idempotency-Key came again with another request."""


@dataclass(frozen=True)
class Submitted:
    run: RunRecord
    # Known only when the run was solved by this call.
    result_json: str | None = None
    replayed: bool = False


def idempotency_of(key: str | None, document: Any) -> Idempotency | None:
    """Requests count as the same whatever their spacing and order of fields."""
    if key is None:
        return None
    canonical = json.dumps(document, sort_keys=True, separators=(",", ":"))
    return Idempotency(key, hashlib.sha256(canonical.encode()).hexdigest())


def submit(
    service: Service,
    workspace: str,
    gather: Callable[[], Gathered],
    idempotency: Idempotency | None = None,
    *,
    always_queue: bool = False,
) -> Submitted:
    """A repeated request is answered without `gather`: it need not be valid any longer."""
    if idempotency and (first := _replay(service, workspace, idempotency)):
        return first
    resolved = resolve(gather(), service.settings)
    run, result_json = new_run(resolved), None
    quick = resolved.cost.seconds < _QUICK_SECONDS and not resolved.engine.always_queued
    if quick and not always_queue:
        run, result_json = solve_now(run, resolved)
    input_json = resolved.given.model_dump_json()
    try:
        runs.create(service.database, workspace, run, input_json, result_json, idempotency)
    except runs.KeyTakenError:
        return submit(service, workspace, gather, idempotency, always_queue=always_queue)
    log.info("run_submitted", run_id=run.id, engine=run.engine, status=run.status)
    if not run.status.is_final:
        service.dispatcher.wake()
    return Submitted(run, result_json)


def new_run(resolved: Resolved) -> RunRecord:
    request = resolved.gathered.request
    return RunRecord(
        id=new_id(),
        engine=resolved.engine.name,
        engine_version=resolved.engine.version,
        name=request.name,
        description=request.description,
        labels=request.labels,
        datasets=resolved.gathered.datasets,
        warnings=resolved.gathered.filled.warnings,
        seed=getattr(resolved.given, "seed", None),
        created_at=now(),
    )


def _replay(service: Service, workspace: str, idempotency: Idempotency) -> Submitted | None:
    found = runs.find_by_key(service.database, workspace, idempotency.key)
    if found is None:
        return None
    run, request_hash = found
    if request_hash != idempotency.request_hash:
        raise KeyReusedError(
            f"This Idempotency-Key made run {run.id} from a different request: use a new key"
        )
    return Submitted(run, replayed=True)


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
