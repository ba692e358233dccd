"""The one reader behind uploads, datasets and the command line."""

import copy
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import BaseModel, ValidationError

from engines.base.fields import Location
from engines.base.pointers import Fault, InvalidInputError, pointer_to
from engines.base.results import Notice
from engines.base.timeline import TimelineInput
from formats.files import FileError, FileTooLargeError, Reading, Upload
from formats.matpower import read_matpower
from formats.records import read_records
from formats.series import read_series
from formats.targets import Target, find_target


class UploadTooLargeError(InvalidInputError):
    """A file is past one of the limits."""


@dataclass(frozen=True)
class Source:
    upload: Upload
    # Where the request names this file.
    pointer: str


@dataclass
class Filled:
    """An input with its files read in."""

    document: dict[str, Any]
    warnings: list[Notice] = field(default_factory=list)
    _origins: list[tuple[Location, str, Reading]] = field(default_factory=list)

    def trace(self, fault: Fault) -> Fault:
        """Point a fault in a filled value at the file, row and column that it came from."""
        for location, pointer, reading in reversed(self._origins):
            filled = pointer_to("input", *location)
            if f"{fault.pointer}/".startswith(f"{filled}/"):
                return located(fault, fault.pointer.removeprefix(filled), reading, pointer)
        return fault


def located(fault: Fault, within: str, reading: Reading, pointer: str) -> Fault:
    steps = tuple(int(step) if step.isdecimal() else step for step in within.split("/")[1:])
    place = (reading.locate(steps) or within) if steps else ""
    return Fault(
        pointer=pointer, message=f"At {place}: {fault.message}" if place else fault.message
    )


def refusal(error: FileError, pointer: str) -> InvalidInputError:
    kind = UploadTooLargeError if isinstance(error, FileTooLargeError) else InvalidInputError
    return kind.at(pointer, str(error))


def read(upload: Upload, target: Target) -> Reading:
    if target.item_model:
        return read_records(upload, target.item_model)
    if target.kind == "system":
        return read_matpower(upload)
    return read_series(upload, in_mw=target.in_mw)


def fill(model: type[BaseModel], given: dict[str, Any], sources: Mapping[str, Source]) -> Filled:
    filled = Filled(copy.copy(given))
    # A list is filled before the series of its items.
    for name in sorted(sources, key=lambda name: (len(re.findall("[/.]", name.strip("/"))), name)):
        try:
            _fill_one(filled, model, name, sources[name])
        except FileError as error:
            raise refusal(error, sources[name].pointer) from None
    return filled


def _fill_one(filled: Filled, model: type[BaseModel], name: str, source: Source) -> None:
    target = find_target(model, filled.document, name)
    if any(location[: len(target.location)] == target.location for location, *_ in filled._origins):
        raise FileError("Another file fills this field too: keep one")
    reading = read(_in_zone(source.upload, filled.document.get("timezone")), target)
    notices = list(reading.warnings)
    if _put(filled.document, target.location, reading.value) is not None:
        notices.append(
            Notice(code="field_replaced", message="The file replaces the input's value.")
        )
    if issubclass(model, TimelineInput):
        _place_in_time(filled.document, reading.timeline)
    filled.warnings += [Notice(code=n.code, message=f"{name}: {n.message}") for n in notices]
    filled._origins.append((target.location, source.pointer, reading))


def _in_zone(upload: Upload, timezone: Any) -> Upload:
    """Stamps are in the input's time zone unless the file's options name another."""
    if upload.options.timezone or not timezone:
        return upload
    zone = _timeline({"timezone": timezone}).timezone
    return replace(upload, options=upload.options.model_copy(update={"timezone": zone}))


def _put(document: Any, location: Iterable[str | int], value: Any) -> Any:
    """Set a value, copying the containers on its way. Returns what stood there."""
    *parents, last = location
    for step in parents:
        child = document[step] if isinstance(step, int) else document.get(step)
        document[step] = copy.copy(child) if isinstance(child, dict | list) else {}
        document = document[step]
    if not isinstance(document, dict):
        raise FileError("The input must hold an object at the place that this file fills")
    previous, document[last] = document.get(last), value
    return previous


def _place_in_time(document: dict[str, Any], stamped: Mapping[str, Any]) -> None:
    """Take the periods from the stamps. What the input or another file says must agree."""
    stated = {key: document[key] for key in ("period_hours", "start") if document.get(key)}
    if zone := document.get("timezone") or stamped.get("timezone"):
        document["timezone"] = zone
    ours, theirs = (_timeline({**times, "timezone": zone}) for times in (stamped, stated))
    agree = {
        "period_hours": math.isclose(ours.period_hours, theirs.period_hours, rel_tol=1e-3),
        "start": _first_stamp(ours) == _first_stamp(theirs),
    }
    for key, agrees in agree.items():
        if key in stamped and key in stated and not agrees:
            raise FileError(
                f"Its time stamps give {key} {stamped[key]}, but the input or another file gives "
                f"{stated[key]}. Leave {key} out of the input, and send files of the same periods"
            )
        if key in stamped:
            document[key] = stamped[key]


def _first_stamp(timeline: TimelineInput) -> str | float | None:
    for stamp in timeline.stamps(1) or ():
        return stamp.timestamp() if stamp.tzinfo else stamp.isoformat()
    return None


def _timeline(fields: dict[str, Any]) -> TimelineInput:
    try:
        return TimelineInput.model_validate(fields)
    except ValidationError as error:
        raise InvalidInputError.of(error, fields, "/input") from None
