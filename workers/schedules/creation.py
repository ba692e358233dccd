"""Accepts a schedule: what would stop its first firing is refused or warned of now."""

import json
from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Self

from pydantic import model_validator

from engines.base.fields import InputModel, Positive, refuse, text
from engines.base.pointers import InvalidInputError
from engines.base.results import Notice
from engines.base.timeline import TimeZone
from store import audit, records, schedules
from store.database import Database
from store.idempotency import Idempotency
from store.schedules import ScheduleRecord
from workers.requests import RunRequest
from workers.schedules.incomplete import faults_without_datasets
from workers.schedules.preparation import pin_datasets, prepare
from workers.schedules.times import next_time
from workers.settings import WorkerSettings
from workers.studies import StudyRequest
from workers.submit import once
from workers.webhooks import require_allowed


class ScheduleRequest(InputModel):
    name: Annotated[str, *text(200)]
    cron: Annotated[str, *text(500)]
    """Minute, hour, day of month, month and day of week: `0 2 * * *` is 02:00 each day.

    Or one of `@hourly`, `@daily`, `@midnight`, `@weekly`, `@monthly`, `@yearly` and `@annually`.
    """
    timezone: TimeZone
    """The IANA zone whose clocks `cron` follows, such as `Europe/London`."""
    run: RunRequest | None = None
    study: StudyRequest | None = None
    max_dataset_age_hours: Positive | None = None
    """A firing fails if a dataset's newest version was uploaded longer ago than this."""

    @model_validator(mode="after")
    def _one_thing_to_start(self) -> Self:
        if (self.run is None) == (self.study is None):
            refuse(("study" if self.study else "run",), "Give exactly one of run and study")
        return self


def create_schedule(
    database: Database,
    workspace: str,
    read_request: Callable[[], ScheduleRequest],
    settings: WorkerSettings,
    key: Idempotency | None = None,
    now: datetime | None = None,
) -> tuple[ScheduleRecord, bool]:
    """The schedule, and whether an earlier request had made it."""

    def create() -> ScheduleRecord:
        schedule, request_json = rehearsed(
            database, workspace, read_request(), settings, now or records.now(), records.new_id()
        )
        schedules.create(database, workspace, schedule, request_json, key)
        return schedule

    return once(database, workspace, key, create, schedules.get)


def rehearsed(
    database: Database,
    workspace: str,
    asked: ScheduleRequest,
    settings: WorkerSettings,
    now: datetime,
    schedule_id: str,
) -> tuple[ScheduleRecord, str]:
    """The schedule and the JSON of what it starts, neither of them stored."""
    request = asked.study or asked.run
    assert request is not None
    schedule = _record(asked, request, now, schedule_id)
    try:
        schedule.warnings = _rehearse(database, workspace, schedule, request, settings)
    except InvalidInputError as error:
        raise error.under(f"/{schedule.kind}") from None
    return schedule, json.dumps(request.model_dump(exclude_unset=True))


def resume(
    database: Database, workspace: str, schedule_id: str, now: datetime | None = None
) -> ScheduleRecord:
    """Carry on from now, with no firing for the times that were paused."""
    schedule = schedules.get(database, workspace, schedule_id)
    following = _first_time(schedule.cron, schedule.timezone, now or records.now())
    return schedules.set_next(database, workspace, schedule_id, following)


def _first_time(cron: str, timezone: str, now: datetime) -> datetime:
    try:
        return next_time(cron, timezone, now)
    except ValueError as error:
        raise InvalidInputError.at("/cron", str(error)) from None
    except LookupError:
        raise InvalidInputError.at("/timezone", f"The zone {timezone} is not known") from None


def _record(
    asked: ScheduleRequest, request: RunRequest, now: datetime, schedule_id: str
) -> ScheduleRecord:
    return ScheduleRecord(
        **asked.model_dump(exclude={"run", "study"}),
        id=schedule_id,
        kind="study" if asked.study else "run",
        engine=request.engine,
        webhook_url=request.webhook_url,
        warnings=[],
        next_fire_at=_first_time(asked.cron, asked.timezone, now),
        created_at=now,
        key=audit.acting.get().key,
    )


def _rehearse(
    database: Database,
    workspace: str,
    schedule: ScheduleRecord,
    request: RunRequest,
    settings: WorkerSettings,
) -> list[Notice]:
    if request.webhook_url:
        require_allowed(request.webhook_url)
    pinned, obstacles = pin_datasets(database, workspace, schedule, request, schedule.created_at)
    warnings = [Notice(code=code, message=str(fault)) for code, fault in obstacles]
    if any(code == "dataset_missing" for code, _ in obstacles):
        if faults := faults_without_datasets(request, settings):
            raise InvalidInputError(faults)
        message = "The input cannot be checked in full until its datasets exist. Each firing does."
        warnings.append(Notice(code="partly_checked", message=message))
    else:
        prepare(database, workspace, pinned, settings, schedule.id)
    if schedule.max_dataset_age_hours and all("@" in name for name in request.datasets.values()):
        message = "max_dataset_age_hours has no effect: no dataset is named without a version."
        warnings.append(Notice(code="age_limit_unused", message=message))
    return warnings
