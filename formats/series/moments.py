"""Which rows of a table stand for the same time."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from formats.files import FileError
from formats.series.columns import UNSTATED, is_calendar, read_times
from formats.series.grid import Integers
from formats.series.rows import is_identifier, row_numbering, with_rows, without
from formats.series.stamps import DAY, HOUR, parse_stamp
from formats.series.table import Table, whole_number
from formats.sheets.packed import compact
from formats.where import coded

# Clocks go back once a year, at night.
_DAYS_BETWEEN_REPEATS = 300
_NIGHT_ENDS, _NIGHT_BEGINS = 4 * HOUR, 23 * HOUR


@dataclass(frozen=True)
class Moments:
    """Each array has an item for each row. With no time columns, all rows are of one time."""

    columns: list[int]
    # The same for the rows of one time.
    codes: Integers
    days: Integers | None = None
    # The time of day, as far as stamps or numbered hours tell it.
    seconds: Integers | None = None

    def may_be_clock_change(self, rows: Integers) -> bool:
        """Whether these rows lie in one hour of a night, at most once a year, among others."""
        if self.days is None or self.seconds is None or len(rows) == len(self.codes):
            return False
        days, seconds = self.days[rows], self.seconds[rows]
        nights = np.unique(days)
        return bool(
            ((seconds <= _NIGHT_ENDS) | (seconds >= _NIGHT_BEGINS)).all()
            and (np.diff(nights) > _DAYS_BETWEEN_REPEATS).all()
            and all(np.ptp(seconds[days == night]) < HOUR for night in nights)
        )


def clock_columns(table: Table) -> list[int]:
    """Those that may tell the time."""
    stamped = [at for at in table.columns if parse_stamp(table.sample(at))]
    ends = table.sheet.rows[table.body[0]], table.sheet.rows[table.body[-1]]
    stamps = [parse_stamp(row[at]) for row in ends for at in stamped]
    whole_days = bool(stamps) and not any(stamp and stamp.seconds for stamp in stamps)
    return [
        at
        for at in table.columns
        if at in stamped
        or is_calendar(table.headers[at])
        or (whole_days and _may_count_periods(table, at))
    ]


def _may_count_periods(table: Table, column: int) -> bool:
    """Beside a date, the periods of a day may be numbered under a header in any language."""
    if whole_number(table.sample(column)) != 1 or is_identifier(table.headers[column]):
        return False
    numbers = islice(dict.fromkeys(table.cells(column)), 24)
    return list(map(whole_number, numbers)) == list(range(1, 25))


def written_times(table: Table, columns: Sequence[int]) -> list[Any]:
    """For each row, its cells in these columns as one value to compare."""
    cells = [table.cells(column) for column in columns]
    if len(cells) == 1:
        return list(cells[0])
    return list(zip(*cells, strict=True)) if columns else [()] * len(table)


def _written_codes(table: Table, columns: Sequence[int]) -> tuple[Integers, Integers]:
    """The first row of each time as it is written, and for each row an index into those."""
    codes = np.zeros(len(table), np.int64)
    for column in columns:
        joined = codes * len(table) + coded(table.cells(column))[0]
        _, firsts, codes = np.unique(joined, return_index=True, return_inverse=True)
    return np.sort(firsts), np.argsort(np.argsort(firsts))[codes]


def moments_of(table: Table, values: Collection[int] = ()) -> Moments | None:
    """None if the times cannot be read, or if it is plain that none repeats."""
    table = without(table, {*values, *row_numbering(table)})
    columns = clock_columns(table)
    if not columns:
        return Moments([], np.zeros(len(table), np.int64))
    # A long file writes each time many times over, and reading one is slow.
    firsts, written = _written_codes(table, columns)
    if len(firsts) == len(table) and len(columns) == 1:
        return None
    try:
        times = read_times(with_rows(table, compact(firsts)))
    except FileError:
        return None
    days = None if times.days is None else times.days[:, (times.days > 0).sum(axis=0).argmax()]
    seconds = times.seconds if times.counter is None else times.counter * HOUR
    instants = np.zeros(len(firsts), np.int64) if seconds is None else seconds.copy()
    if times.utc_offsets is not None:
        instants -= np.where(times.utc_offsets == UNSTATED, 0, times.utc_offsets)
    if days is not None:
        # A day's numbered periods must not run into those of the next.
        instants += days * (DAY if times.counter is None else int(instants.max()) + 1)
    return Moments(
        times.columns,
        np.unique(instants, return_inverse=True)[1][written],
        None if days is None else days[written],
        None if seconds is None else seconds[written],
    )
