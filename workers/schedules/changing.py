"""Changes a schedule. What it becomes is checked as a new one would be."""

import json
from datetime import datetime
from typing import Annotated, Any

from pydantic import Field

from engines.base.fields import InputModel, Positive, text
from engines.base.timeline import TimeZone
from store import records, schedules
from store.database import Database
from store.schedules import ScheduleRecord
from workers.requests import RunRequest, validate
from workers.schedules.creation import ScheduleRequest, rehearsed
from workers.settings import WorkerSettings
from workers.studies import StudyRequest

_TERMS = {"name", "cron", "timezone", "max_dataset_age_hours"}


def _absent() -> Any:
    """These fields may be left out, but have no null."""
    return None


class ScheduleChange(InputModel):
    """The fields of a schedule to replace. The others stay as they are."""

    name: Annotated[str, *text(200)] = Field(default_factory=_absent)
    cron: Annotated[str, *text(500)] = Field(default_factory=_absent)
    timezone: TimeZone = Field(default_factory=_absent)
    run: RunRequest = Field(default_factory=_absent)
    """It replaces the whole of the run or study that the schedule starts."""
    study: StudyRequest = Field(default_factory=_absent)
    max_dataset_age_hours: Positive | None = None
    """Null removes the limit."""


def change_schedule(
    database: Database,
    workspace: str,
    schedule_id: str,
    changes: Any,
    settings: WorkerSettings,
    now: datetime | None = None,
) -> ScheduleRecord:
    """`changes` is the JSON of a `ScheduleChange`."""
    validate(ScheduleChange, changes)
    # If another change gets in first, this one is made again on top of it.
    while True:
        old, request_json = schedules.get_with_request(database, workspace, schedule_id)
        started = {} if {"run", "study"} & changes.keys() else {old.kind: json.loads(request_json)}
        asked = validate(ScheduleRequest, old.model_dump(include=_TERMS) | started | changes)
        new = rehearsed(database, workspace, asked, settings, now or records.now(), old.id)
        if schedules.change(database, workspace, (old, request_json), new):
            return schedules.get(database, workspace, schedule_id)
