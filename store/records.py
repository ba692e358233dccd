"""What queries take and return."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict

ErrorCode = Literal["infeasible", "time_limit", "check_failed", "worker_lost", "internal"]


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


class RunRecord(Record):
    id: str
    engine: str
    engine_version: int
    name: str | None = None
    description: str | None = None
    labels: dict[str, str] = {}
    seed: int | None = None
    """The seed of a random engine, whether it was given or drawn."""
    status: Status = Status.QUEUED
    progress: float = 0
    """From 0 to 1."""
    error: RunError | None = None
    compute_seconds: float = 0
    """Time spent computing, summed over all workers."""
    created_at: datetime
    started_at: datetime | None = None
    finished_at: datetime | None = None

    @classmethod
    def from_row(cls, row: Mapping[Any, Any]) -> Self:
        code, message = row["error_code"], row["error_message"]
        return cls.model_validate({**row, "error": code and {"code": code, "message": message}})

    def to_row(self) -> dict[str, Any]:
        return {
            **self.model_dump(exclude={"error"}),
            "error_code": self.error and self.error.code,
            "error_message": self.error and self.error.message,
        }


@dataclass(frozen=True)
class Ending:
    """How a run ends: with a result, with an error, or (with neither) cancelled."""

    result: str | None = None
    error: RunError | None = None

    @classmethod
    def failure(cls, code: ErrorCode, message: str) -> Self:
        return cls(error=RunError(code=code, message=message))

    @property
    def status(self) -> Status:
        if self.result is not None:
            return Status.SUCCEEDED
        return Status.FAILED if self.error else Status.CANCELLED


@dataclass(frozen=True)
class Idempotency:
    key: str
    request_hash: str
