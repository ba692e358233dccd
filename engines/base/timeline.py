"""Periods, their time stamps and the days that they fall in."""

from datetime import UTC, datetime, timedelta
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from engines.base.fields import InputModel, refuse, text
from engines.base.zones import known_zone

_YEARS = range(1900, 3000)


def _iso_time(value: Any) -> datetime:
    try:
        moment = value if isinstance(value, datetime) else datetime.fromisoformat(value)
    except (TypeError, ValueError):
        refuse((), "Give an ISO 8601 time, such as 2026-03-29T00:00:00+01:00")
    # fromisoformat takes any character at all between the date and the time.
    if isinstance(value, str) and not value.isprintable():
        refuse((), "Put a T between the date and the time, and no control character")
    if moment.year not in _YEARS:
        refuse((), f"Give a year from {_YEARS[0]} to {_YEARS[-1]}")
    return moment


TimeZone = Annotated[str, *text(100), AfterValidator(known_zone)]
Moment = Annotated[datetime, BeforeValidator(_iso_time)]


class TimelineInput(InputModel):
    """The input of an engine with periods."""

    period_hours: Annotated[float, Field(strict=True, ge=1e-6, le=8784)] = 1.0
    """The length of a period. It scales energy and money, never prices."""
    start: Moment | None = None
    """When the first period begins. Without an offset it is read in `timezone`."""
    timezone: TimeZone | None = None
    """An IANA zone. With `start`, days are its calendar days."""
    detail: Literal["full", "summary"] = "full"
    """`summary` leaves out the series of each participant."""

    @model_validator(mode="after")
    def _start_is_one_instant(self) -> Self:
        if self.start and self.timezone and self.start.tzinfo is None:
            local = self.start.replace(tzinfo=ZoneInfo(self.timezone))
            if local.utcoffset() != local.replace(fold=1).utcoffset():
                refuse(
                    ("start",),
                    f"A clock change in {self.timezone} skips or repeats this time: "
                    "add its offset from UTC",
                )
        return self

    def require_span(self, periods: int) -> None:
        """Refuse periods that run off the end of the calendar. Call it from a validator."""
        if self.start and self.start.year + periods * self.period_hours / 8760 > 9000:
            refuse(("period_hours",), "These periods run past the year 9000: shorten them")

    def stamps(self, periods: int) -> list[datetime] | None:
        """When each period begins, in local time; None without a `start`."""
        if self.start is None:
            return None
        offsets = [timedelta(seconds=offset) for offset in self.offset_seconds(periods).tolist()]
        if self.timezone is None:
            return [self.start + offset for offset in offsets]
        zone = ZoneInfo(self.timezone)
        first = self.start.replace(tzinfo=self.start.tzinfo or zone).astimezone(UTC)
        return [(first + offset).astimezone(zone) for offset in offsets]

    def days(self, periods: int) -> NDArray[np.intp]:
        """The day of each period, numbered from 0 without gaps."""
        stamps = self.stamps(periods) if self.timezone else None
        if stamps is None:
            day = self.offset_seconds(periods) // 86400
        else:
            day = np.array([stamp.toordinal() for stamp in stamps])
        return np.unique(day, return_inverse=True)[1]

    def offset_seconds(self, periods: int) -> NDArray[np.float64]:
        seconds = self.period_hours * 3600
        # Five minutes typed as 0.08333 must not push a period into the day before.
        if abs(seconds - round(seconds)) < 1e-3 * seconds:
            seconds = round(seconds)
        return np.arange(periods, dtype=np.float64) * seconds
