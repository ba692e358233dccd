"""The periods of a file: every way to read its time columns is tried, and one must fit."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from formats.files import FileError, FileOptions
from formats.series.clock import Clock
from formats.series.columns import END_WORDS, HOUR_WORDS, START_WORDS, Times
from formats.series.grid import Flags, Grid, Integers, Place, as_datetime, commonest, usual_step
from formats.series.stamps import DATE_ORDERS, DAY, HOUR

# The hours, half-hours, quarter-hours or five minutes of a day of 23, 24 or 25 hours.
_STEP_OF_COUNT = {
    hours * HOUR // step: step for step in (HOUR, 1800, 900, 300) for hours in (23, 24, 25)
}
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_FIRST_DAY, _LAST_DAY = 693596, 1095362  # 1900 to 2999
_SET_STAMPS = "Set the option `stamps` to 'start' or 'end'."


def find_grid(times: Times, clock: Clock, options: FileOptions) -> Grid:
    if times.days is None:
        return _undated(times, clock)
    readings = _date_readings(times.days, options, clock.place)
    if len(readings) == 1:
        return _dated(next(iter(readings.values())), times, clock, options)
    grids, faults = {}, []
    for order, days in readings.items():
        try:
            grids[order] = _dated(days, times, clock, options)
        except FileError as fault:
            faults.append(f" Read {_ORDER_NAMES[order]}: {fault}")
    # Twelve months must not pass for the first twelve days of January.
    monthly = (
        times.seconds is None and times.counter is None and any(map(_firsts, readings.values()))
    )
    fitting = [grid for grid in grids.values() if not grid.missing]
    if len(fitting) == 1 and not monthly:
        return fitting[0]
    one, other, *_ = readings.values()
    row = int((one != other).argmax())
    raise FileError(
        f"In {clock.place(row)}, the dates can be read "
        f"{' or '.join(_ORDER_NAMES[order] for order in readings)}. Set the option `date_order` to "
        f"{' or '.join(map(repr, readings))}.{'' if grids else faults[0]}"
    )


def _firsts(days: Integers) -> bool:
    return all(as_datetime(day * DAY).day == 1 for day in days.tolist())


def _date_readings(days: Integers, options: FileOptions, place: Place) -> dict[str, Integers]:
    """The distinct readings in which every cell is a date."""
    valid: Flags = (days >= _FIRST_DAY) & (days <= _LAST_DAY)
    allowed = [at for at, order in enumerate(DATE_ORDERS) if options.date_order in (None, order)]
    readings: dict[str, Integers] = {}
    for at in allowed:
        known = any(np.array_equal(days[:, at], other) for other in readings.values())
        if valid[:, at].all() and not known:
            readings[DATE_ORDERS[at]] = days[:, at]
    if not readings:
        row = max(int(valid[:, at].argmin()) for at in allowed)
        order = "that the option `date_order` gives" if options.date_order else "of the rows above"
        raise FileError(
            f"In {place(row)}, this is no date from 1900 to 2999, with day, month and year in the "
            f"order {order}."
        )
    return readings


def _dated(days: Integers, times: Times, clock: Clock, options: FileOptions) -> Grid:
    if times.counter is not None:
        return _numbered(days, times.counter, times.words, clock, options)
    readings = days * DAY + (0 if times.seconds is None else times.seconds)
    step = _stated_step(times, clock.place)
    if not _marks_ends(readings, times, options, clock.place):
        return clock.grid(readings, step)
    step = usual_step(readings)
    if step is None:
        raise FileError(f"In {clock.place(0)}, one end stamp does not tell when its period starts.")
    # At a clock change, an end is written on the clock either of its instant or of its period.
    grid = _best(
        [partial(clock.grid, readings, step, back=step), partial(clock.grid, readings - step, step)]
    )
    return replace(grid, marks_ends=True)


def _stated_step(times: Times, place: Place) -> int | None:
    step = None if times.lengths is None else commonest(times.lengths)
    if step is None or times.lengths is None:
        return None
    odd = ~np.isin((times.lengths - step) % DAY, (0, HOUR, DAY - HOUR))
    if odd.any():
        raise FileError(
            f"In {place(int(odd.argmax()))}, this period's length differs from the others'. "
            "Periods must have one length: resample or split the file."
        )
    return step


def _stated_side(words: str, options: FileOptions) -> str | None:
    named = "start" if START_WORDS.search(words) else "end" if END_WORDS.search(words) else None
    return options.stamps or named


def _marks_ends(readings: Integers, times: Times, options: FileOptions, place: Place) -> bool:
    if times.lengths is not None:
        if options.stamps == "end":
            raise FileError(
                f"In {place(0)}, each period has both its ends here. Drop the option `stamps`."
            )
        return False
    if side := _stated_side(times.words, options):
        return side == "end"
    if times.seconds is None:
        return False
    words = times.words.replace(" ", "")
    aemo = "intervaldatetime" in words or ("settlementdate" in words and len(times.columns) == 1)
    step = usual_step(readings)
    if aemo or readings.min() % DAY == step or (times.seconds == DAY).any():
        raise FileError(
            f"In {place(int(readings.argmin()))}, these stamps look like the ends of periods, "
            f"as AEMO and many meters write them. {_SET_STAMPS}"
        )
    return False


def _numbered(
    days: Integers, counter: Integers, words: str, clock: Clock, options: FileOptions
) -> Grid:
    """A date with the number of an hour or of a settlement period."""
    if len(counter) > 1 and len(np.unique(days)) == len(days) and counter.max() > 1:
        # One row a day: the counter only numbers the rows.
        return clock.grid(days * DAY, None)
    step = _counted_step(days, counter, words, clock.place)
    first = _first_number(counter, words, options, clock.place)
    elapsed = (counter - first) * step
    by_count = partial(clock.grid, days * DAY, step, elapsed=elapsed)
    by_label = partial(clock.grid, days * DAY + elapsed, step)
    if not HOUR_WORDS.search(words):
        return by_count()
    # In spring, some leave out the hour ending 2 and others the hour ending 3.
    by_end = partial(clock.grid, days * DAY + elapsed + step, step, back=step)
    return _best([by_count, by_label, by_end] if first else [by_count, by_label])


def _counted_step(days: Integers, counter: Integers, words: str, place: Place) -> int:
    count = int(counter.max()) + (counter.min() == 0)
    if HOUR_WORDS.search(words) and count <= 25:
        return HOUR
    whole_day = days.min() < days.max() or count % 24 == 0
    if "settlement" in words and count <= 50 and days.min() == days.max():
        return 1800
    if count in _STEP_OF_COUNT and whole_day:
        return _STEP_OF_COUNT[count]
    raise FileError(
        f"In {place(int(counter.argmax()))}, {count} periods a day do not tell a period's length. "
        "Give whole days of 24, 48, 96 or 288 periods, or times of day."
    )


def _first_number(counter: Integers, words: str, options: FileOptions, place: Place) -> int:
    if counter.min() == 0:
        return int(bool(HOUR_WORDS.search(words)) and _stated_side(words, options) == "end")
    if counter.max() >= 24 or not HOUR_WORDS.search(words):
        return 1
    if side := _stated_side(words, options):
        return int(side == "end")
    raise FileError(f"In {place(0)}, hour 1 may start at 01:00 or end then. {_SET_STAMPS}")


def _undated(times: Times, clock: Clock) -> Grid:
    if times.seconds is not None:
        return clock.undated(_unwrap(times.seconds, DAY), _stated_step(times, clock.place))
    assert times.counter is not None
    cycle = int(np.ptp(times.counter)) + 1
    grid = clock.undated(_unwrap(times.counter, cycle) * HOUR, HOUR)
    step = HOUR if HOUR_WORDS.search(times.words) else None
    if "settlement" in times.words and cycle in _STEP_OF_COUNT:
        step = _STEP_OF_COUNT[cycle]
    return Grid(grid.rows, grid.periods, step)


def _unwrap(readings: Integers, cycle: int) -> Integers:
    """Undo the return to the start of each day."""
    moves = np.diff(readings, prepend=readings[0])
    direction = -1 if np.sign(moves).sum() < 0 else 1
    return readings + direction * cycle * np.cumsum(moves * direction < -cycle / 2)


def _best(attempts: Iterable[Callable[[], Grid]]) -> Grid:
    """The reading with the fewest gaps; failing any, the first one's refusal."""
    grids, faults = [], []
    for attempt in attempts:
        try:
            grids.append(attempt())
        except FileError as fault:
            faults.append(fault)
    if not grids:
        raise faults[0]
    return min(grids, key=lambda grid: grid.missing)
