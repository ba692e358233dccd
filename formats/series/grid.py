"""Clock readings as instants, and instants as evenly spaced periods."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone, tzinfo

import numpy as np
from numpy.typing import NDArray

from formats.files import FileError
from formats.series.stamps import DAY, HOUR

# Times are whole seconds, with midnight of a date at its ordinal times DAY.
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Place = Callable[[int], str]

_CLOCK_CHANGE = (
    " If the clocks changed here, set the option `timezone` to the zone of the stamps, "
    "such as Europe/Berlin."
)


@dataclass(frozen=True)
class Grid:
    """The rows that hold periods, oldest first, and the number of each one's period."""

    rows: Integers
    periods: Integers
    step_seconds: int | None = None
    start: datetime | None = None
    timezone: str | None = None
    # Added to the refusal of a gap that a clock change would explain.
    gap_advice: str = ""
    # Whether the stamps are the ends of their periods.
    marks_ends: bool = False
    # Whether the rows came in no order.
    was_sorted: bool = False

    @property
    def missing(self) -> int:
        return int(self.periods[-1]) + 1 - len(self.rows)


def as_datetime(seconds: int) -> datetime:
    return datetime.min + timedelta(seconds=int(seconds) - DAY)  # noqa: DTZ901


def duration(seconds: int) -> str:
    return f"{seconds / 60:g} min" if seconds < HOUR else f"{seconds / HOUR:g} h"


def commonest(lengths: Integers) -> int | None:
    """The commonest positive length; the shortest of a tie."""
    if len(lengths) and 0 < lengths.min() == lengths.max():
        return int(lengths[0])
    values, counts = np.unique(lengths[lengths > 0], return_counts=True)
    return int(values[counts.argmax()]) if len(values) else None


def usual_step(readings: Integers) -> int | None:
    ordered = np.sort(readings)
    return commonest(ordered[1:] - ordered[:-1])


def oldest_first(times: Integers) -> Integers:
    rising, falling = (times[1:] > times[:-1]).sum(), (times[1:] < times[:-1]).sum()
    rows = np.arange(len(times))
    return rows[::-1] if falling > rising else rows


def zone_offsets(clock: Integers, zone: tzinfo) -> tuple[Integers, Integers]:
    """Each reading's offset before and after a clock change that skips or repeats it."""

    def offset(seconds: int, fold: int) -> int:
        shift = zone.utcoffset(as_datetime(seconds).replace(fold=fold))
        return round(shift.total_seconds()) if shift else 0

    if isinstance(zone, timezone):
        fixed = np.broadcast_to(np.int64(offset(DAY, 0)), clock.shape)
        return fixed, fixed
    days = np.unique(clock // DAY)
    day_of = np.searchsorted(days, clock // DAY)
    edges = np.array([(offset(day * DAY, 0), offset(day * DAY + DAY, 1)) for day in days.tolist()])
    before, after = edges[day_of, 0], edges[day_of, 1]
    for row in np.flatnonzero(before != after).tolist():
        before[row], after[row] = offset(clock[row], 0), offset(clock[row], 1)
    return before, after


def choose_instants(clock: Integers, before: Integers, after: Integers) -> Integers:
    """In a repeated hour, readings belong to the second pass once they have gone back."""
    instants = clock - before
    repeated = before > after
    opening = int(repeated.argmin())
    opens_in_second_pass = bool((np.diff(clock[:opening]) > 0).all())
    for row in np.flatnonzero(repeated).tolist():
        gone_back = row > 0 and instants[row] <= instants[row - 1]
        if gone_back or (row < opening and opens_in_second_pass):
            instants[row] = clock[row] - after[row]
    return instants


def space_evenly(
    rows: Integers,
    instants: Integers,
    step: int | None,
    place: Place,
    *,
    zoned: bool,
    blank: Flags | None = None,
) -> Grid:
    """Refuse duplicates, disorder and a changing step. Gaps are left for the values to answer."""
    moves = np.diff(instants)
    if (moves <= 0).any():
        at = int((moves <= 0).argmax())
        fault = "repeats the time of" if moves[at] == 0 else "is out of order with"
        raise FileError(
            f"In {place(rows[at + 1])}, this {fault} {place(rows[at])}. Give each period once, in "
            f"order of time.{_CLOCK_CHANGE if not zoned and moves[at] >= -HOUR else ''}"
        )
    step = step or commonest(moves)
    if step is None:
        return Grid(rows, np.zeros(1, np.int64))
    if (moves == step).all() and (blank is None or not blank.any()):
        return Grid(rows, np.arange(len(rows)), step)
    longer = moves > step
    # Three long steps in a row are another resolution, not three gaps.
    changed = moves % step != 0
    changed[:-2] |= longer[:-2] & (moves[:-2] == moves[1:-1]) & (moves[:-2] == moves[2:])
    if changed.any():
        at = int(changed.argmax())
        raise FileError(
            f"In {place(rows[at + 1])}, the step changes to {duration(moves[at])}, from "
            f"{duration(step)} elsewhere. Periods must have one length: resample or split the file."
        )
    known = instants if blank is None else instants[~blank]
    like_spring = not zoned and _skips_a_spring_hour(known, step)
    periods = (instants - instants[0]) // step
    return Grid(rows, periods, step, gap_advice=_CLOCK_CHANGE if like_spring else "")


def _skips_a_spring_hour(clock: Integers, step: int) -> bool:
    """Clocks go forward on a weekend night, in the spring of either hemisphere."""
    lost = map(as_datetime, (clock[:-1][np.diff(clock) == step + HOUR] + step).tolist())
    return any(at.month in (3, 4, 9, 10) and at.weekday() >= 4 and at.hour <= 3 for at in lost)
