"""A run's periods, from the time indexes of its Series and DataFrames."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from gridclear.errors import InvalidInputError
from gridclear.frames import FrameError, stamps_of, zone_of

Location = tuple[str | int, ...]

_OR_A_CLOCK_CHANGE = "If the clocks change there, give it its time zone with tz_localize"


@dataclass(frozen=True)
class Periods:
    """Under the names of the input's fields."""

    timezone: str | None
    # Unknown for one stamp that has no frequency.
    period_hours: float | None
    start: str


def periods_of(values: Any) -> Periods | None:
    """None if the index is not of times. Times must rise in equal steps."""
    if (stamps := stamps_of(values.index)) is None:
        return None
    if stamps.empty or stamps.hasnans:
        raise FrameError("Its time index is empty, or lacks a time")
    steps = stamps[1:] - stamps[:-1]
    if (backwards := steps <= timedelta(0)).any():
        at = stamps[backwards.argmax() + 1]
        raise FrameError(
            f"Its time index repeats or goes back at {at}. Sort it. {_OR_A_CLOCK_CHANGE}"
        )
    if steps.nunique() > 1:
        at = (steps != steps.min()).argmax()
        raise FrameError(
            f"Its time index jumps from {stamps[at]} to {stamps[at + 1]}, where other periods last "
            f"{steps.min().to_pytimedelta()}. Fill the gap, or resample it. {_OR_A_CLOCK_CHANGE}"
        )
    if len(steps):
        hours = steps[0] / timedelta(hours=1)
    else:
        frequency = values.index.freq
        hours = frequency and (stamps[0] + frequency - stamps[0]) / timedelta(hours=1)
    return Periods(zone_of(stamps), hours, stamps[0].isoformat())


def place_in_time(given: dict[str, Any], indexes: Mapping[Location, Periods]) -> None:
    """Fill the input's fields from the indexes, which must agree with it and with each other."""
    for name in ("timezone", "period_hours", "start"):
        source = "the input"
        for at, periods in indexes.items():
            if (value := getattr(periods, name)) is None:
                continue
            if given.get(name) is None:
                given[name], source = value, "/".join(map(str, at[1:]))
            elif not _agree(name, given[name], value, given.get("timezone")):
                raise InvalidInputError.at(
                    at,
                    f"Its time index gives {name} {value}, but {source} gives {given[name]}. "
                    "Give every series the same periods",
                )


def _agree(name: str, stated: Any, indexed: Any, zone: Any) -> bool:
    """Instants count, so an index in UTC may serve a run whose days are local."""
    try:
        if name == "period_hours":
            return math.isclose(stated, indexed, rel_tol=1e-3)
        return name == "timezone" or _instant(stated, zone) == _instant(indexed, zone)
    except (TypeError, ValueError, LookupError):
        return False


def _instant(stamp: str, zone: str | None) -> datetime:
    moment = datetime.fromisoformat(stamp)
    if zone and not moment.tzinfo:
        moment = moment.replace(tzinfo=ZoneInfo(zone))
    return moment.astimezone(UTC) if moment.tzinfo else moment
