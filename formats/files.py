"""A file as it was sent, and what reading it gives."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema

from engines.base.fields import InputModel, Location, Name, refuse, text
from engines.base.results import Notice
from engines.base.timeline import TimeZone
from formats.settings import FormatSettings


def _as_written(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, bool | int | float) else value


def _from_text(value: Any) -> Any:
    """A query, a form and a command line have only text to give."""
    if not isinstance(value, str):
        return value
    column, equals, wanted = value.partition("=")
    if equals and not value.lstrip().startswith("{"):
        return {column.strip(): wanted.strip()}
    given = None
    with suppress(ValueError, RecursionError):
        given = json.loads(value)
    if not isinstance(given, dict):
        refuse((), 'Give a column and its value, as zone=North or {"zone": "North"}')
    return given


_Wanted = Annotated[
    str,
    *text(200, 0),
    BeforeValidator(_as_written),
    WithJsonSchema(
        {"anyOf": [{"type": "string", "maxLength": 200}, {"type": "number"}, {"type": "boolean"}]},
        mode="validation",
    ),
]
_Where = Annotated[
    dict[Annotated[str, *text(200)], _Wanted], Field(max_length=20), BeforeValidator(_from_text)
]


class FileOptions(InputModel):
    """What a file does not say of itself. A refusal names the option that would settle it."""

    column: Name | None = None
    """The header of the column that holds a series."""
    sheet: Name | None = None
    """The name of the workbook's sheet."""
    timezone: TimeZone | None = None
    """The IANA zone of the time stamps."""
    stamps: Literal["start", "end"] | None = None
    """Whether a time stamp marks the start of its period or the end."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year."""
    encoding: Name | None = None
    """The encoding of a text file that has no byte-order mark, such as cp1250."""
    unit: Literal["kW", "MW", "GW", "kWh", "MWh", "GWh"] | None = None
    """The unit of power or energy where a header states none, or one that is not known."""
    gaps: Literal["interpolate"] | None = None
    """How to fill the gaps in a series. Without it a gap is refused."""
    where: _Where | None = None
    """The value that a row must have in a column to be read, such as {"zone": "North"}."""
    merge: bool | None = None
    """Whether a table updates the list that is there, row by row on `name`, or replaces it."""


@dataclass(frozen=True)
class Upload:
    """The kind of file is told from its content, never from a name."""

    content: bytes
    options: FileOptions = field(default_factory=FileOptions)
    limits: FormatSettings = field(default_factory=FormatSettings)

    def require_size(self) -> None:
        require_upload_size(len(self.content), self.limits)


def require_upload_size(size: int, limits: FormatSettings) -> None:
    if size > limits.max_upload_bytes:
        raise FileTooLargeError(
            f"The file is larger than {limits.max_upload_bytes:,} bytes: "
            "send less, or raise GRIDCLEAR_MAX_UPLOAD_BYTES"
        )


class FileError(Exception):
    """A file that cannot be read with certainty. The message gives the place and the remedy."""


class FileTooLargeError(FileError):
    """A file past one of the limits. The message names the setting."""


@dataclass(frozen=True)
class Reading:
    # As it would stand in a JSON request.
    value: Any
    warnings: list[Notice] = field(default_factory=list)
    # `period_hours`, `start` and `timezone`, as far as the file's time stamps tell them.
    timeline: dict[str, Any] = field(default_factory=dict)
    # Where a part of `value` came from, such as "row 4, column 'Price'"; empty if unknown.
    locate: Callable[[Location], str] = lambda _: ""
    # Those that its columns of money name.
    currencies: frozenset[str] = frozenset()
