"""What the client raises, and how it warns."""

import inspect
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from gridclear.submissions import Submission


@dataclass(frozen=True)
class Fault:
    """What is wrong with one field. `pointer` is a JSON pointer into the request."""

    pointer: str
    message: str

    def __str__(self) -> str:
        place = ""
        for step in self.pointer.split("/")[1:]:
            name = step.replace("~1", "/").replace("~0", "~")
            place += f'["{name}"]' if place and "/" in name else f"/{name}"
        return f"{place}: {self.message}" if place else self.message


class GridclearError(Exception):
    """Every error of this package."""


class ApiError(GridclearError):
    """A request was refused. `code` says why, and does not change between releases."""

    def __init__(self, status: int, code: str, detail: str, errors: Iterable[Fault] = ()) -> None:
        self.status, self.code, self.detail, self.errors = status, code, detail, list(errors)
        super().__init__(status, code, detail, self.errors)

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors)) or f"{self.status}: {self.detail}"


class InvalidInputError(ApiError, ValueError):
    """The input was refused, and nothing was stored. `errors` names each field at fault."""

    @classmethod
    def at(cls, location: Iterable[str | int], message: str) -> Self:
        """A refusal by the client itself, in the form that the service gives."""
        steps = (str(step).replace("~", "~0").replace("/", "~1") for step in location)
        fault = Fault("".join(f"/{step}" for step in steps), message)
        return cls(422, "invalid_input", str(fault), [fault])


class NotFoundError(ApiError, LookupError):
    """There is no such thing in this key's workspace."""


class UnavailableError(GridclearError, ConnectionError):
    """The service could not be reached, or stayed too busy to answer."""

    # What was sent may have been stored. Sending it again with this key cannot make a second.
    idempotency_key: str | None = None


class _AboutRunError(GridclearError):
    def __init__(self, message: str, run: "Submission") -> None:
        super().__init__(message)
        # The run, or the study.
        self.run = run


class RunFailedError(_AboutRunError):
    """A run or a study failed or was cancelled."""

    @property
    def code(self) -> str:
        """Such as `infeasible` or `cancelled`."""
        return str((self.run.record.get("error") or {}).get("code", self.run.status))


class StillRunningError(_AboutRunError, TimeoutError):
    """The wait is over but the work is not: it goes on at the service."""


class GridclearWarning(UserWarning):
    """Something that the service found in the input, which may affect the result."""


def warn_of(notices: Iterable[Mapping[str, Any]]) -> None:
    """Each is reported at the line that called into this package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for notice in notices:
        warnings.warn(f"{notice['message']} ({notice['code']})", GridclearWarning, level)
