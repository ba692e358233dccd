"""When a cron expression fires in a time zone.

cronsim is asked for readings of the clock only. Given a zone, it goes back in time from inside
a repeated hour, fires at a skipped midnight, and misses times after a change of half an hour.
"""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError

_FORM = "minute, hour, day of month, month and day of week, as in '0 2 * * *'"
_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}
# A reading that has passed comes again if the clocks go back, which they do by less than this.
_LOOK_BACK = timedelta(hours=3)


def next_time(cron: str, timezone: str, after: datetime) -> datetime:
    """The first time later than `after`, in UTC."""
    cron = _NICKNAMES.get(cron.strip().lower(), cron)
    fields, zone = cron.split(), ZoneInfo(timezone)
    if len(fields) != 5:
        raise ValueError(f"Give five fields: {_FORM}. Or give one of {', '.join(_NICKNAMES)}")
    try:
        readings = CronSim(cron, after.astimezone(zone).replace(tzinfo=None) - _LOOK_BACK)
    except CronSimError as error:
        raise ValueError(f"{error}: give a {_FORM}, for a date that exists") from None
    is_fixed = not any(field.startswith("*") for field in fields[:2])
    later: list[datetime] = []
    for reading in readings:
        moments = [_first_reached(reading, zone)] if is_fixed else _shown_at(reading, zone)
        later += [moment for moment in moments if moment > after]
        if moments and moments[0] > after:
            return min(later)
    raise ValueError("This never fires: no date has that day of month, month and day of week")


def _shown_at(reading: datetime, zone: ZoneInfo) -> list[datetime]:
    """When the clocks show this: never if it is skipped, and twice if it is repeated."""
    moments = {reading.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)}
    return sorted(m for m in moments if m.astimezone(zone).replace(tzinfo=None) == reading)


def _first_reached(reading: datetime, zone: ZoneInfo) -> datetime:
    while not (moments := _shown_at(reading, zone)):
        reading += timedelta(minutes=1)
    return moments[0]
