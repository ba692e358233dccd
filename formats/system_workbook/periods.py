"""The column that places the rows of a series sheet in time."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from engines.base.timeline import TimelineInput

_MINUTE = timedelta(minutes=1)
_HOURS_A_DAY = 24
# Before March 1900 spreadsheets miscount the days.
_YEARS = range(1901, 3000)


def time_column(
    timeline: Mapping[str, Any], periods: int
) -> tuple[str, Sequence[str | datetime | float]]:
    """Its header and its cells: stamps if they tell the periods exactly, or else numbers."""
    times = TimelineInput.model_validate(timeline)
    minutes = times.period_hours * 60
    is_plain = times.period_hours < _HOURS_A_DAY and abs(minutes - round(minutes)) < 1e-6 * minutes
    stamps = times.stamps(periods) if is_plain else None
    if not stamps or not all(map(_is_plain, stamps)):
        return "period", range(1, periods + 1)
    # A spreadsheet's dates have no offset, which the hour that a clock change repeats needs.
    return "period start", [s.isoformat(" ", "minutes") if s.tzinfo else s for s in stamps]


def _is_plain(stamp: datetime) -> bool:
    offset = stamp.utcoffset() or timedelta()
    on_the_minute = not (stamp.second or stamp.microsecond or offset % _MINUTE)
    return on_the_minute and stamp.year in _YEARS and abs(offset) <= timedelta(hours=14)
