"""The run, study or schedule that a form was opened from."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, Self

from pydantic_core import from_json

from api.dependencies import known_id
from store import runs, schedules, studies
from store.database import Database
from store.errors import ConflictError, NotFoundError
from store.records import Submission
from store.schedules import ScheduleRecord

# The label that holds the id of the run that a run was edited from.
EDITED_FROM = "edited_from"


@dataclass(frozen=True)
class Origin:
    kind: Literal["run", "study", "schedule"]
    record: Submission | ScheduleRecord
    request: dict[str, Any]
    # Of a schedule, the only one of the three that can change.
    edition: str = ""

    @property
    def reference(self) -> str:
        return f"{self.kind}:{self.record.id}:{self.edition}"

    @classmethod
    def of_run(cls, database: Database, workspace: str, run_id: str) -> Self:
        run = runs.get(database, workspace, run_id)
        return cls("run", run, _request(run, runs.input_json(database, workspace, run_id)))

    @classmethod
    def of_study(cls, database: Database, workspace: str, study_id: str) -> Self:
        """Its points differ only in what is varied, so the first has the input of them all."""
        study = studies.get(database, workspace, study_id)
        points = studies.points(database, workspace, study_id)
        if not points:
            raise NotFoundError(f"There is no study {study_id}")
        vary = {key: [point.varied[key] for point in points] for key in points[0].varied}
        if study.mode == "grid":
            vary = {key: _distinct(values) for key, values in vary.items()}
        request = _request(study, runs.input_json(database, workspace, points[0].run_id))
        return cls("study", study, request | {"vary": vary, "mode": study.mode})

    @classmethod
    def of_schedule(cls, database: Database, workspace: str, schedule_id: str) -> Self:
        schedule, text = schedules.get_with_request(database, workspace, schedule_id)
        terms = [schedule.name, schedule.cron, schedule.timezone, schedule.max_dataset_age_hours]
        edition = hashlib.sha256(f"{terms}{text}".encode()).hexdigest()[:16]
        request = {name: value for name, value in json.loads(text).items() if value is not None}
        return cls("schedule", schedule, request, edition)


def origin_named(database: Database, workspace: str, reference: str) -> Origin | None:
    """None for a run or a study that has gone: a form that holds all of its input still works."""
    match reference.split(":"):
        case ["schedule", schedule_id, edition]:
            origin = Origin.of_schedule(database, workspace, known_id(schedule_id))
            if origin.edition != edition:
                raise ConflictError(
                    "schedule_changed",
                    "The schedule has been changed since this form was opened. Open it again in "
                    "another tab, and make your changes there",
                )
            return origin
        case ["run" | "study" as kind, made_id, _]:
            load = Origin.of_run if kind == "run" else Origin.of_study
            with suppress(NotFoundError):
                return load(database, workspace, known_id(made_id))
    return None


def _request(made: Submission, input_json: str) -> dict[str, Any]:
    request = made.model_dump(include={"name", "description", "currency"}, exclude_none=True)
    if labels := {key: value for key, value in made.labels.items() if key != EDITED_FROM}:
        request["labels"] = labels
    return request | {"input": _without_nulls(from_json(input_json))}


def _without_nulls(node: Any) -> Any:
    """A stored input has a null for every field that was left out."""
    if isinstance(node, dict):
        return {name: _without_nulls(value) for name, value in node.items() if value is not None}
    if isinstance(node, list) and node and isinstance(node[0], dict):
        return list(map(_without_nulls, node))
    return node


def _distinct(values: list[Any]) -> list[Any]:
    return list({json.dumps(value): value for value in values}.values())
