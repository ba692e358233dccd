"""Runs and studies that the service starts by itself."""

import json
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, Self

from gridclear.connection import Connection, one_step
from gridclear.errors import Fault, InvalidInputError, UnavailableError, warn_of
from gridclear.inputs import Body
from gridclear.runs import Run
from gridclear.studies import Study
from gridclear.submissions import Submissions
from gridclear.values import plain

_PATH = "/v1/schedules"


class Schedule:
    def __init__(self, connection: Connection, record: dict[str, Any]) -> None:
        self._connection, self._path = connection, f"{_PATH}/{record['id']}"
        # Every field that the HTTP API gives.
        self.record = record

    def __repr__(self) -> str:
        return f"<Schedule {self.id} {self.name!r}: {self.record['cron']}>"

    @property
    def id(self) -> str:
        return str(self.record["id"])

    @property
    def name(self) -> str:
        return str(self.record["name"])

    @property
    def next_fire_at(self) -> datetime | None:
        """None while it is paused."""
        stamp = self.record["next_fire_at"]
        return datetime.fromisoformat(stamp) if stamp else None

    def request(self) -> dict[str, Any]:
        """The run or the study that it starts."""
        return dict(self._connection.json("GET", f"{self._path}/request"))

    def change(self, **fields: Any) -> Self:
        """Replace any of the fields that `Schedules.create` takes."""
        self.record = self._connection.json("PATCH", self._path, content=_json_of(fields))
        warn_of(self.record["warnings"])
        return self

    def pause(self) -> Self:
        self.record = self._connection.json("POST", f"{self._path}/pause")
        return self

    def resume(self) -> Self:
        self.record = self._connection.json("POST", f"{self._path}/resume")
        return self

    def fire(self, *, idempotency_key: str | None = None) -> Run | Study:
        """Start its run or study once now, and do not wait."""
        firing = self._connection.create(f"{self._path}/fire", idempotency_key)
        if error := firing["error"]:
            if faults := [Fault(**each) for each in error["errors"]]:
                raise InvalidInputError(422, error["code"], error["message"], faults)
            raise UnavailableError(f"It could not start ({error['code']}): {error['message']}")
        if firing["study_id"]:
            return Submissions(self._connection, Study).get(firing["study_id"])
        return Submissions(self._connection, Run).get(firing["run_id"])

    def firings(self) -> Iterator[dict[str, Any]]:
        """Newest first, with those that could not start."""
        return self._connection.items(f"{self._path}/firings")

    def delete(self) -> None:
        """Its runs and studies stay."""
        self._connection.delete(self._path)


class Schedules:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def create(
        self,
        name: str,
        *,
        cron: str,
        timezone: str,
        run: Mapping[str, Any] | None = None,
        study: Mapping[str, Any] | None = None,
        max_dataset_age_hours: float | None = None,
        idempotency_key: str | None = None,
    ) -> Schedule:
        """`run` or `study` is a request, whose `input` may hold datasets and DataFrames."""
        terms = {"name": name, "cron": cron, "timezone": timezone, "run": run, "study": study}
        content = _json_of(terms | {"max_dataset_age_hours": max_dataset_age_hours})
        record = self._connection.create(_PATH, idempotency_key, content=content)
        warn_of(record["warnings"])
        return Schedule(self._connection, record)

    def get(self, id: str) -> Schedule:
        return Schedule(self._connection, self._connection.json("GET", f"{_PATH}/{one_step(id)}"))

    def list(self) -> Iterator[Schedule]:
        return (Schedule(self._connection, record) for record in self._connection.items(_PATH))


def _json_of(fields: Mapping[str, Any]) -> str:
    started = {}
    for kind in ("run", "study"):
        try:
            if request := fields.get(kind):
                started[kind] = Body.of(request, files=False, text_paths=True).request
        except InvalidInputError as error:
            faults = [Fault(f"/{kind}{each.pointer}", each.message) for each in error.errors]
            raise InvalidInputError(error.status, error.code, error.detail, faults) from None
    return json.dumps(plain({**fields, **started}))
