"""The clock that a file's stamps are written on, and its changes."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from formats.files import FileError
from formats.series.columns import UNSTATED
from formats.series.grid import (
    Flags,
    Grid,
    Integers,
    Place,
    as_datetime,
    choose_instants,
    oldest_first,
    space_evenly,
    usual_step,
    zone_offsets,
)
from formats.series.stamps import DAY, parse_offset

_ZONES = {
    "cet|cest|mez|mesz": "Europe/Brussels",
    "eet|eest": "Europe/Athens",
    "wet": "Europe/Lisbon",
    "bst": "Europe/London",
    "aest(?!/)": "Australia/Brisbane",
}
_FIXED = re.compile(r"(?<![a-z])(?:utc|gmt)( ?[+-]\d\d?(?::?\d\d)?)?(?![a-z])")


def named_zone(header: str) -> tzinfo | None:
    """The zone in a header such as "Time (CET/CEST)" or "MTU (UTC+1)"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower()
    for names, zone in _ZONES.items():
        if re.search(rf"(?<![a-z])(?:{names})(?![a-z])", text):
            return ZoneInfo(zone)
    if match := _FIXED.search(text):
        offset = parse_offset(match[0])
        return None if offset is None else timezone(timedelta(seconds=offset))
    return None


@dataclass(frozen=True)
class Clock:
    place: Place
    # The rows that have no value.
    blank: Flags
    utc_offsets: Integers | None
    header_zone: tzinfo | None
    timezone_option: str | None

    @property
    def zone(self) -> tzinfo | None:
        """The header says how the stamps are written; the option then only sets the days."""
        return self.header_zone or (
            ZoneInfo(self.timezone_option) if self.timezone_option else None
        )

    def undated(self, readings: Integers, step: int | None) -> Grid:
        rows = oldest_first(readings)
        return space_evenly(rows, readings[rows], step, self.place, zoned=True)

    def grid(
        self, readings: Integers, step: int | None, *, back: int = 0, elapsed: Integers | int = 0
    ) -> Grid:
        """Periods that start `elapsed` real seconds after each reading, less `back`."""
        rows = oldest_first(readings + elapsed)
        before, after = self._offsets(readings)
        if (step or usual_step(readings) or 0) >= DAY and np.ptp(before):
            # Days of 23 and 25 hours count as equal periods, which no zone's calendar can hold.
            grid = space_evenly(rows, readings[rows], step, self.place, zoned=True)
            if not ((readings - readings[0]) % DAY).any():
                return replace(grid, start=as_datetime(readings[rows[0]] - back))
        rows = self._without_skipped(rows, before < after)
        if (before > after).any():
            instants = choose_instants(readings[rows], before[rows], after[rows])
        else:
            instants = (readings - before)[rows]
        instants += (elapsed if isinstance(elapsed, int) else elapsed[rows]) - back
        shuffled = bool((instants[1:] < instants[:-1]).any())
        if shuffled:
            order = self._time_order(rows, instants, (before > after)[rows])
            rows, instants = rows[order], instants[order]
        zoned = self.zone is not None or self.utc_offsets is not None
        grid = space_evenly(rows, instants, step, self.place, zoned=zoned, blank=self.blank[rows])
        name = self.timezone_option or getattr(self.header_zone, "key", None)
        start = self._local(instants[0], int(before[rows[0]]), name) if zoned else None
        return replace(
            grid, start=start or as_datetime(instants[0]), timezone=name, was_sorted=shuffled
        )

    def _time_order(self, rows: Integers, instants: Integers, repeated: Flags) -> Integers:
        """Sort, unless the order of the rows says something that the stamps do not."""
        moves = np.diff(instants)
        place = self.place(int(rows[(moves < 0).argmax() + 1]))
        if repeated.any():
            raise FileError(
                f"In {place}, this is out of order, and only the order of the rows can tell the "
                "two passes of the hour that the clocks repeat. Put the rows in order of time, or "
                "give each stamp its offset from UTC."
            )
        step = usual_step(instants) or DAY
        if 2 * step < DAY and (moves[moves < 0] == step - DAY).all():
            raise FileError(
                f"In {place}, this is out of order: the time passes midnight but the date stays. "
                "Give each row its calendar date, or write the end of a day as 24:00."
            )
        return np.argsort(instants, kind="stable")

    @staticmethod
    def _local(instant: int, offset: int, name: str | None) -> datetime:
        zone = ZoneInfo(name) if name else timezone(timedelta(seconds=offset))
        return as_datetime(instant).replace(tzinfo=UTC).astimezone(zone)

    def _offsets(self, readings: Integers) -> tuple[Integers, Integers]:
        stated, zone = self.utc_offsets, self.zone
        if stated is None:
            return zone_offsets(readings, zone or UTC)
        bare = stated == UNSTATED
        if not bare.any():
            return stated, stated
        if zone is None:
            raise FileError(
                f"In {self.place(int(bare.argmax()))}, this stamp has no offset from UTC, though "
                "others have. Set the option `timezone` to the zone that it is written in."
            )
        before, after = zone_offsets(readings, zone)
        return np.where(bare, before, stated), np.where(bare, after, stated)

    def _without_skipped(self, rows: Integers, skipped: Flags) -> Integers:
        """ENTSO-E keeps an empty row for the hour that does not exist."""
        filled = skipped & ~self.blank
        if filled.any() or skipped.all():
            raise FileError(
                f"In {self.place(int(filled.argmax()))}, the clocks skip this time in {self.zone}, "
                "yet it has a value. If the stamps ignore summer time, name no zone in the header "
                "and set the option `timezone` to a fixed one, such as Etc/GMT-1 for UTC+1."
            )
        return rows[~skipped[rows]] if skipped.any() else rows
