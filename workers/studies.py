"""Accepts a study: every point is validated before any is stored."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Annotated, Any

import structlog
from pydantic import Field

from engines.base.fields import SeededInput, draw_seed, text
from engines.base.pointers import Fault, InvalidInputError
from engines.catalog import ENGINES
from formats.reader import Source
from store import studies
from store.database import Database
from store.idempotency import Idempotency
from store.records import StudyRecord, new_id, now
from store.studies import NewPoint, NewStudy
from workers.datasets import gather
from workers.limits import require_points, require_room, require_study_result
from workers.requests import Gathered, Resolved, RunRequest, resolve
from workers.service import Service
from workers.settings import WorkerSettings
from workers.submit import new_run, once
from workers.sweeps import Mode, Sweep

log = structlog.get_logger(__name__)

_SAMPLED_POINTS = 8
_SHARED_WITH_POINTS = {"engine", "name", "labels", "currency", "datasets", "warnings", "key"}


class StudyRequest(RunRequest):
    vary: dict[Annotated[str, *text(500)], Annotated[list[Any], Field(min_length=1)]] = Field(
        min_length=1, max_length=200
    )
    """The values to try at each JSON pointer into the input."""
    mode: Mode = "grid"
    """`grid` tries every combination; `zip` takes the lists' values side by side."""

    @property
    def points(self) -> int:
        lengths = [len(values) for values in self.vary.values()]
        return math.prod(lengths) if self.mode == "grid" else min(lengths)


def submit_study(
    service: Service,
    workspace: str,
    read_request: Callable[[], StudyRequest],
    key: Idempotency | None = None,
    read_files: Callable[[], Mapping[str, Source]] = dict,
) -> tuple[StudyRecord, bool]:
    """The study, and whether an earlier request had made it."""

    def create() -> StudyRecord:
        request = read_request()
        require_points(request.points, service.settings)
        # Before the points are validated, for a quick refusal, and after, as that takes seconds.
        require_room(service.database, workspace, request.points, service.settings)
        new = prepare_study(
            service.database, workspace, request, service.settings, files=read_files()
        )
        require_room(service.database, workspace, request.points, service.settings)
        studies.create(service.database, workspace, new, key)
        log.info("study_submitted", study_id=new.study.id, points=new.study.points)
        service.dispatcher.wake()
        return new.study

    return once(service.database, workspace, key, create, studies.get)


def prepare_study(
    database: Database,
    workspace: str,
    request: StudyRequest,
    settings: WorkerSettings,
    schedule_id: str | None = None,
    files: Mapping[str, Source] | None = None,
) -> NewStudy:
    gathered = gather(database, workspace, request, files)
    base = dict(gathered.filled.document)
    # One seed for all points, so that their differences are not noise.
    if issubclass(ENGINES[request.engine].input_model, SeededInput) and base.get("seed") is None:
        base["seed"] = draw_seed()
    sweep = Sweep(base, request.vary, request.mode)
    require_points(sweep.size, settings)
    study_id, created_at = new_id(), now()
    points, stored_bytes, result_values = [], 0, 0
    for number, point in enumerate(sweep.points()):
        resolved = _resolve_point(gathered, sweep, point, number, settings)
        result_values += resolved.cost.result_values
        require_study_result(result_values, resolved.given, settings)
        if number == 0:
            _refuse_early(gathered, sweep, resolved, settings)
        run = new_run(resolved, schedule_id).model_copy(
            update={
                "study_id": study_id,
                "description": None,
                "webhook_url": None,
                # A microsecond apart, so that lists and workers take the points in order.
                "created_at": created_at + timedelta(microseconds=number),
            }
        )
        points.append(NewPoint(run, resolved.given.model_dump_json(), sweep.values_at(point)))
        stored_bytes += len(points[-1].input_json)
        if max(stored_bytes, len(points[0].input_json) * sweep.size) > settings.max_study_bytes:
            raise InvalidInputError.at(
                "/vary",
                f"The points' inputs come to more than {settings.max_study_bytes:,} bytes "
                "(GRIDCLEAR_MAX_STUDY_BYTES): vary less",
            )
    first = points[0].run
    study = StudyRecord(
        **first.model_dump(include=_SHARED_WITH_POINTS),
        id=study_id,
        description=request.description,
        seed=None if sweep.varies("seed") else first.seed,
        schedule_id=schedule_id,
        webhook_url=request.webhook_url,
        mode=request.mode,
        points=len(points),
        created_at=created_at,
    )
    return NewStudy(study, points)


def _refuse_early(
    gathered: Gathered, sweep: Sweep, first: Resolved, settings: WorkerSettings
) -> None:
    """Most studies' results are all of one size, so a few points tell their total."""
    each = first.cost.result_values
    if each * sweep.size <= settings.max_study_result_values:
        return
    for point in sweep.diagonal(_SAMPLED_POINTS)[1:]:
        sampled = replace(gathered, filled=gathered.filled.untraced(sweep.input_at(point)))
        try:
            if resolve(sampled, settings).cost.result_values < each:
                return
        except InvalidInputError:
            # It is reported in its turn, with its number.
            return
    require_study_result(each * sweep.size, first.given, settings)


def _resolve_point(
    gathered: Gathered, sweep: Sweep, point: Sequence[int], number: int, settings: WorkerSettings
) -> Resolved:
    # With no trace of the files, so that a varied value is blamed before the file that it replaced.
    untraced = gathered.filled.untraced(sweep.input_at(point))
    try:
        return resolve(replace(gathered, filled=untraced), settings)
    except InvalidInputError as error:
        where = f" (at point {number + 1}: {json.dumps(sweep.values_at(point))[:300]})"
        raise InvalidInputError(
            sweep.blame(fault, point)
            or gathered.filled.trace(Fault(pointer=fault.pointer, message=fault.message + where))
            for fault in error.faults
        ) from None
