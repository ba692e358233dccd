"""What queries take and return."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict

from engines.base.results import Notice
from engines.base.tables import Figure
from store.packing import Packed

ErrorCode = Literal["infeasible", "time_limit", "check_failed", "worker_lost", "internal"]

ID_PATTERN = "[0-9a-f-]{36}"


def new_id() -> str:
    return str(uuid.uuid4())


def now() -> datetime:
    return datetime.now(UTC)


class Record(BaseModel):
    model_config = ConfigDict(
        use_attribute_docstrings=True, json_schema_serialization_defaults_required=True
    )


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def is_final(self) -> bool:
        return self not in UNFINISHED


UNFINISHED = (Status.QUEUED, Status.RUNNING)


class RunError(Record):
    code: ErrorCode
    message: str


def _with_error(row: Mapping[Any, Any]) -> dict[str, Any]:
    code, message = row["error_code"], row["error_message"]
    return {**row, "error": code and {"code": code, "message": message}}


class Submission(Record):
    """What runs and studies have in common."""

    id: str
    engine: str
    name: str | None = None
    description: str | None = None
    labels: dict[str, str] = {}
    currency: str | None = None
    """What its money is counted in, as the request or its files named it."""
    seed: int | None = None
    """The seed of a random engine, whether it was given or drawn."""
    datasets: dict[str, str] = {}
    """The version, such as `load@3`, that filled each field."""
    warnings: list[Notice] = []
    """What reading its files turned up. Results repeat these."""
    schedule_id: str | None = None
    webhook_url: str | None = None
    key: str | None = None
    """The id of the API key that made it."""
    status: Status = Status.QUEUED
    progress: float = 0
    """From 0 to 1."""
    created_at: datetime
    started_at: datetime | None = None
    finished_at: datetime | None = None


class RunRecord(Submission):
    engine_version: int
    study_id: str | None = None
    error: RunError | None = None
    compute_seconds: float = 0
    """Time spent computing, summed over all workers."""

    @classmethod
    def from_row(cls, row: Mapping[Any, Any]) -> Self:
        return cls.model_validate(_with_error(row))

    def to_row(self) -> dict[str, Any]:
        return {
            **self.model_dump(exclude={"error"}),
            "error_code": self.error and self.error.code,
            "error_message": self.error and self.error.message,
        }


class StudyRecord(Submission):
    mode: Literal["grid", "zip"]
    points: int
    succeeded: int = 0
    """How many points have."""
    failed: int = 0
    cancelled: int = 0

    @classmethod
    def from_row(cls, row: Mapping[Any, Any], under_way: float = 0) -> Self:
        """`under_way` sums the progress of the points that are running."""
        progress = (row["succeeded"] + row["failed"] + under_way) / row["points"]
        return cls.model_validate({**row, "progress": progress})


class PointRecord(Record):
    point: int
    run_id: str
    engine_version: int
    status: Status
    error: RunError | None
    varied: dict[str, Any]
    figures: list[Figure]
    warnings: list[Notice]

    @classmethod
    def from_row(cls, row: Mapping[Any, Any]) -> Self:
        return cls.model_validate(_with_error(row))


class DatasetRecord(Record):
    """One version of a dataset."""

    name: str
    version: int
    created_at: datetime
    kind: Literal["series", "table", "system"]
    rows: int
    """Periods of a series, items of a table, or buses of a system."""
    size_bytes: int
    sha256: str
    options: dict[str, str | bool | dict[str, str]]
    period_hours: float | None = None
    start: str | None = None
    timezone: str | None = None
    warnings: list[Notice]

    @classmethod
    def from_row(cls, row: Mapping[Any, Any]) -> Self:
        return cls.model_validate({**row, **row["facts"]})

    @property
    def reference(self) -> str:
        return f"{self.name}@{self.version}"


@dataclass(frozen=True)
class Ending:
    """How a run ends: with a result, with an error, or (with neither) cancelled."""

    result: str | None = None
    error: RunError | None = None
    # What a study's table shows of the result.
    figures: Sequence[Figure] = ()
    warnings: Sequence[Notice] = ()
    # A large result, in place of `result`, and what a page shows of it.
    packed: Packed | None = None
    overview: str | None = None

    @classmethod
    def failure(cls, code: ErrorCode, message: str) -> Self:
        return cls(error=RunError(code=code, message=message))

    @property
    def status(self) -> Status:
        if self.result is not None or self.packed:
            return Status.SUCCEEDED
        return Status.FAILED if self.error else Status.CANCELLED
