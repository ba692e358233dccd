"""What runs and studies share: they are posted, waited for, cancelled and removed."""

import math
import os
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar, Generic, Literal, Self, TypeVar

from gridclear.connection import Connection, one_step
from gridclear.errors import RunFailedError, StillRunningError, UnavailableError, warn_of
from gridclear.files import File
from gridclear.inputs import Body
from gridclear.progress import OnProgress, showing
from gridclear.values import plain

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]

_POLL_SECONDS = 1


class Submission(ABC):
    """Its attributes are as the service last gave them: see `refresh`."""

    collection: ClassVar[str]
    # Where each kind of file is, by its ending.
    _FILES: ClassVar[dict[str, str]]

    def __init__(self, connection: Connection, record: dict[str, Any]) -> None:
        self._connection = connection
        # Every field that the HTTP API gives.
        self.record = record

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id} of {self.engine}: {self.status}>"

    @property
    def id(self) -> str:
        return str(self.record["id"])

    @property
    def engine(self) -> str:
        return str(self.record["engine"])

    @property
    def name(self) -> str | None:
        return self.record.get("name")

    @property
    def currency(self) -> str | None:
        return self.record.get("currency")

    @property
    def status(self) -> Status:
        status: Status = self.record["status"]
        return status

    @property
    def progress(self) -> float:
        return float(self.record["progress"])

    @property
    def is_finished(self) -> bool:
        return self.status not in ("queued", "running")

    @property
    @abstractmethod
    def warnings(self) -> list[dict[str, str]]:
        """Each has a `code` and a `message`."""

    @abstractmethod
    def _why_not_succeeded(self) -> str: ...

    @property
    def _path(self) -> str:
        return f"{self.collection}/{self.id}"

    def refresh(self) -> Self:
        self.record = self._connection.json("GET", self._path)
        return self

    def wait(self, timeout: float | None = None, *, progress: bool | OnProgress = True) -> Self:
        """Wait for its end, for at most `timeout` seconds. It raises unless that is a success."""
        subject = f"{type(self).__name__} {self.id}"
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        try:
            with showing(not self.is_finished and progress, self.name or self.engine) as show:
                while not self.is_finished:
                    seconds = max(min(deadline - time.monotonic(), _POLL_SECONDS), 0)
                    waiting = {"Prefer": f"wait={seconds:.3f}"}
                    self.record = self._connection.json("GET", self._path, headers=waiting)
                    show(self.progress)
                    if not self.is_finished and time.monotonic() >= deadline:
                        raise StillRunningError(f"{subject} is still {self.status}", self)
        except (KeyboardInterrupt, UnavailableError) as error:
            error.add_note(f"{subject} goes on at the service")
            raise
        if self.status != "succeeded":
            why = "was cancelled" if self.status == "cancelled" else self._why_not_succeeded()
            raise RunFailedError(f"{subject} {why}", self)
        warn_of(self.warnings)
        return self

    def cancel(self) -> Self:
        self.record = self._connection.json("POST", f"{self._path}/cancel")
        return self

    def delete(self) -> None:
        """Remove it for good. It must have finished."""
        self._connection.delete(self._path)

    def _save(self, path: str | os.PathLike[str], more: Mapping[str, str]) -> Path:
        to, parts = Path(path).expanduser(), {**self._FILES, **more}
        if (part := parts.get(to.suffix.lower())) is None:
            raise ValueError(f"Give a path that ends in {', '.join(parts)}, not {to.name!r}")
        return self._connection.download(f"{self._path}/{part}", to)


Made = TypeVar("Made", bound=Submission)


class Submissions(Generic[Made]):
    """The runs of a workspace, or its studies."""

    def __init__(self, connection: Connection, kind: type[Made]) -> None:
        self._connection, self._kind = connection, kind

    def post(
        self,
        request: Mapping[str, Any],
        files: Mapping[str, File] | None = None,
        *,
        idempotency_key: str | None = None,
    ) -> Made:
        """Post a whole request, as the HTTP API takes it, and do not wait."""
        body = Body.of(request)
        return self.send(Body(body.request, {**body.files, **(files or {})}), idempotency_key)

    def send(self, body: Body, idempotency_key: str | None) -> Made:
        route = self._kind.collection + ("/from-files" if body.files else "")
        made = self._connection.create(route, idempotency_key, **body.sent())
        return self._kind(self._connection, made)

    def get(self, id: str) -> Made:
        found = self._connection.json("GET", f"{self._kind.collection}/{one_step(id)}")
        return self._kind(self._connection, found)

    def list(self, **filters: Any) -> Iterator[Made]:
        """Newest first, with the filters of the HTTP API, such as `engine` and `name`."""
        found = self._connection.items(self._kind.collection, plain(filters))
        return (self._kind(self._connection, record) for record in found)
