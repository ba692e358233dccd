"""When a cron expression fires in a time zone."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError

_FORM = "minute, hour, day of month, month and day of week, as in '0 2 * * *'"


def next_time(cron: str, timezone: str, after: datetime) -> datetime:
    """The first time later than `after`, in UTC."""
    if len(cron.split()) != 5:
        raise ValueError(f"Give five fields: {_FORM}")
    try:
        times = CronSim(cron, after.astimezone(ZoneInfo(timezone)))
    except CronSimError as error:
        raise ValueError(f"{error}: give a {_FORM}, for a date that exists") from None
    for local in times:
        # From the second pass of a repeated hour, cronsim offers times of the first pass.
        if (moment := local.astimezone(UTC)) > after:
            return moment
    raise ValueError("This never fires: no date has that day of month, month and day of week")
