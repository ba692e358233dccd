"""Gives an input the periods that its files tell, and refuses files that disagree on them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from engines.base.pointers import InvalidInputError
from engines.base.timeline import TimelineInput
from formats.files import FileError, Upload

TIMELINE = ("period_hours", "start", "timezone")


def in_zone(upload: Upload, timezone: Any) -> Upload:
    """Stamps are in the input's time zone unless the file's options name another."""
    if upload.options.timezone or not timezone:
        return upload
    zone = _timeline({"timezone": timezone}).timezone
    return replace(upload, options=upload.options.model_copy(update={"timezone": zone}))


def place_in_time(
    document: dict[str, Any],
    stamped: Mapping[str, Any],
    others: str = "the input or another file",
    remedy: str = "Leave {key} out of the input, and send files of the same periods",
) -> None:
    """Take the periods from the stamps. What `document` says of them already must agree."""
    stated = {key: document[key] for key in ("period_hours", "start") if document.get(key)}
    if zone := document.get("timezone") or stamped.get("timezone"):
        document["timezone"] = zone
    if stamped.get("timezone") not in (None, zone):
        # The file's start is one instant, whichever zone the run's days are in.
        for first in _timeline(dict(stamped)).stamps(1) or ():
            stamped = {**stamped, "start": first.isoformat()}
    ours, theirs = (_timeline({**times, "timezone": zone}) for times in (stamped, stated))
    agree = {
        "period_hours": math.isclose(ours.period_hours, theirs.period_hours, rel_tol=1e-3),
        "start": _first_stamp(ours) == _first_stamp(theirs),
    }
    for key, agrees in agree.items():
        if key in stamped and key in stated and not agrees:
            raise FileError(
                f"Its time stamps give {key} {stamped[key]}, but {others} gives {stated[key]}. "
                + remedy.format(key=key)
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
