"""What one part of a study costs, from a worker's loop run in this process on PostgreSQL."""

# The test helpers have no annotations.
# mypy: allow-untyped-calls

import statistics
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from engines.catalog import ENGINES
from store import queue, schema
from store.database import Database
from store.records import Status
from store.work import PartOutcome, StepKind
from tests.support.servers import own_database
from tests.support.stored import queued_run, read
from workers import jobs

_LEASE_SECONDS = 600
_VERSIONS = {name: engine.version for name, engine in ENGINES.items()}

T = TypeVar("T")


def _timed(step: dict[str, Any], name: str, call: Callable[..., T], *arguments: Any) -> T:
    started = time.perf_counter()
    answer = call(*arguments)
    step[name] = time.perf_counter() - started
    return answer


def _steps(database: Database, request: Any) -> dict[StepKind, list[dict[str, Any]]]:
    """Run the request, and return the measurements of each step by its kind."""
    name, held, steps = request["engine"], None, defaultdict(list)
    run_id = queued_run(database, name, request["input"], engine_version=_VERSIONS[name])
    while not (run := read(database, run_id)).status.is_final:
        step: dict[str, Any] = {"claim": 0.0}
        held = held or _timed(step, "claim", queue.claim, database, _VERSIONS, _LEASE_SECONDS)
        begun = _timed(step, "begin", queue.begin, database, held, _VERSIONS)
        if begun is None:
            raise RuntimeError("A step was lost with no other worker to take it")
        job = begun[0]
        report = _timed(step, "compute", jobs.perform, job)
        held = _timed(step, "commit", queue.commit, database, held, report, 0.0, _LEASE_SECONDS)
        step["read"] = len(job.input) + len(job.shared) + len(job.part)
        step["outcome"] = len(report.outcome) if isinstance(report, PartOutcome) else 0
        step["part"] = job.part
        steps[job.kind].append(step)
    if run.status != Status.SUCCEEDED:
        raise RuntimeError(f"The run is {run.status}: {run.error}")
    return steps


def describe_part(request: Any, warm_up: Any) -> str:
    with own_database() as url:
        database = Database(url)
        try:
            schema.migrate(database)
            _steps(database, warm_up)
            steps = _steps(database, request)
        finally:
            database.close()
    parts = [step for step in steps[StepKind.PART] if '"scenarios"' in step["part"]]
    claim, begin, compute, commit, fetched, outcome = (
        statistics.median(step[name] for step in parts)
        for name in ("claim", "begin", "compute", "commit", "read", "outcome")
    )
    alone = sum(step["compute"] for step in steps[StepKind.PLAN] + steps[StepKind.COMBINE])
    shared = sum(step["compute"] for step in steps[StepKind.PART])
    return (
        f"median of {len(parts)} parts of scenarios: computing {compute * 1e3:.0f} ms; "
        f"claim {claim * 1e3:.1f} ms, begin {begin * 1e3:.1f} ms, commit {commit * 1e3:.1f} ms; "
        f"reads {fetched / 1e3:.0f} kB, outcome {outcome / 1e3:.0f} kB | "
        f"whole run: {shared:.2f} s in {len(steps[StepKind.PART])} parts, and {alone:.2f} s "
        f"that one worker spends planning and combining {len(steps[StepKind.COMBINE])} rounds"
    )
