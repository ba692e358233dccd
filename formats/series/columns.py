"""Which columns tell the time, and what they say."""

import re
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from formats.files import FileError
from formats.series.grid import Integers
from formats.series.stamp_columns import NO_DATE, Numbers, StampReader
from formats.series.stamp_columns import UNSTATED as UNSTATED
from formats.series.stamps import DAY, HOUR, REPEAT_MARK, Stamp, calendar_days, parse_stamp
from formats.series.table import Table, whole_number
from formats.sheets.limits import check_list
from formats.sheets.packed import batches
from formats.sheets.sheet import cell_text
from formats.where import coded

START_WORDS = re.compile(
    r"\b(?:(?:interval)?start(?:time)?|starting|begin|beginning|beginn|from|von|anfang|hb)\b"
)
END_WORDS = re.compile(
    r"\b(?:(?:interval)?end(?:time)?|ending|ended|to|until|bis|ende|he|hourending)\b"
)
HOUR_WORDS = re.compile(r"\b(?:hours?|hr|h|he|hb|hourending|stunde|heure|hora|ora)\b")
_COUNTER = re.compile(
    r"(?:(?:settlement|trading|delivery|opr|time) ?)?"
    r"(?:hours?|hr|h|he|hb|stunde|heure|hora|ora|periode?|interval|sp|step|index|t|no|nr|time|#)"
    r"(?: ?(?:ending|beginning|end|start|id|no|number|index|h|he|hb"
    r"|of (?:the )?(?:day|year)|utc|cet))*"
)
_PLACE_WORDS = re.compile(r"\b(?:bus|node|zone|area|region|unit|meter|site|id|[kmg] ?wh?)\b")
_CALENDAR = ("year jahr", "month monat", "day tag")


@dataclass
class Times:
    """The time columns, joined. What the file does not give is None."""

    # The first is the one that refusals name.
    columns: list[int] = field(default_factory=list)
    # One column of ordinals for each date order.
    days: Integers | None = None
    seconds: Integers | None = None
    utc_offsets: Integers | None = None
    # From each row's start to its end, less whole days.
    lengths: Integers | None = None
    # Hours or periods, by number.
    counter: Integers | None = None
    # The headers of the columns that place a row's start, as lower-case words.
    words: str = ""


def words_of(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    return " ".join(re.findall(r"[^\W_]+|#", spaced.lower()))


def is_calendar(header: str) -> bool:
    """Whether a column of this name numbers the rows rather than measures something."""
    words = words_of(header)
    return bool(_COUNTER.fullmatch(words)) or words in " ".join(_CALENDAR).split()


def read_times(table: Table, beside: int = 0) -> Times:
    """`beside` counts the columns of values that were taken out of `table.columns`."""
    check_list(len(table), table.sheet.limits)
    times = Times()
    samples = {column: parse_stamp(table.sample(column)) for column in table.columns}
    stamped = {column: stamp for column, stamp in samples.items() if stamp}
    # A column that names the start goes first, and one that names the end goes last.
    for column in sorted(stamped, key=lambda column: _rank(table.headers[column])):
        _take_stamps(times, table, column, stamped[column])
    if times.days is None:
        _take_calendar(times, table)
    if times.seconds is None:
        unstamped = [column for column in table.columns if column not in stamped]
        _take_counter(times, table, unstamped, beside)
    return times


def _rank(header: str) -> int:
    words = words_of(header)
    return bool(END_WORDS.search(words)) - bool(START_WORDS.search(words))


def _take_stamps(times: Times, table: Table, column: int, sample: Stamp) -> None:
    words = words_of(table.headers[column])
    if times.seconds is not None and sample.seconds is not None:
        if times.lengths is None and END_WORDS.search(words) and not END_WORDS.search(times.words):
            times.lengths = _lengths(times.seconds, _parse_column(table, column)[:, 3])
            times.columns.append(column)
        return
    if times.days is not None and sample.seconds is None:
        if END_WORDS.search(words):
            times.columns.append(column)
        return
    parsed = _parse_column(table, column)
    seconds, offsets, ends = parsed[:, 3].astype(np.int64), parsed[:, 4], parsed[:, 5]
    if sample.days:
        days = parsed[:, :3]
        # Most dates are the same in every order, and are then kept once.
        distinct = days[:, :1] if (days == days[:, :1]).all() else days
        times.days = np.broadcast_to(distinct.astype(np.int64), days.shape)
        # Spreadsheets leave the time off at midnight.
        seconds[seconds == UNSTATED] = 0
    if times.seconds is None and (seconds.any() or not sample.days):
        times.seconds = seconds
    if (offsets != UNSTATED).any():
        times.utc_offsets = offsets.astype(np.int64)
    if (ends != UNSTATED).all() and times.seconds is not None:
        times.lengths = _lengths(times.seconds, ends)
    times.columns.insert(0 if times.seconds is seconds else len(times.columns), column)
    times.words += f" {words}"


def _lengths(starts: Integers, ends: Numbers) -> Integers:
    ends = np.where(ends == UNSTATED, 0, ends)
    lengths = (ends - starts) % DAY
    # An end such as 00:59 or 00:59:59 includes its last minute or second.
    lengths += lengths % 60 == 59
    lengths += 60 * ((lengths % 300 == 240) & (ends % 300 == 240))
    return lengths % DAY


def _parse_column(table: Table, column: int) -> Numbers:
    """For each row: three ordinals, the time of day, the offset and the time of its end."""
    sample = parse_stamp(table.sample(column))
    dated = bool(sample and sample.days)
    parsed, reader, done = np.empty((len(table), 6), np.int32), StampReader(), 0
    for cells in batches(table.sheet.rows, table.body, [column]):
        numbers = reader.read(cells)
        unfit = numbers[:, 0] == NO_DATE if dated else numbers[:, 3] == UNSTATED
        if unfit.any():
            row = done + int(unfit.argmax())
            raise FileError(
                f"In {table.place(row, column)}, {table.quote(row, column)} is not a "
                f"{'date, such as 2026-03-29 or 2026-03-29 14:00' if dated else 'time of day'}."
            )
        parsed[done : done + len(cells)] = numbers
        done += len(cells)
    return parsed


def _take_calendar(times: Times, table: Table) -> None:
    """Year, month and day in columns of their own."""
    named = {words_of(table.headers[column]): column for column in table.columns}
    columns = [named[name] for names in _CALENDAR for name in names.split() if name in named]
    if len(columns) == len(_CALENDAR):
        dates = zip(*(_whole_numbers(table, column).tolist() for column in columns), strict=True)
        times.days = np.array([calendar_days(*each) for each in dates])
        times.columns += columns[::-1]


def _take_counter(times: Times, table: Table, columns: list[int], beside: int) -> None:
    named = [column for column in columns if _COUNTER.fullmatch(words_of(table.headers[column]))]
    if not named and columns and len(columns) + beside > 1 and _counts_rows(table, columns[0]):
        named = columns[:1]
    if not named and times.days is not None:
        named = [column for column in columns if _counts_periods(table, column, times.days)][:1]
    # "Hour" or "Period" says more than "No." beside it.
    named.sort(key=lambda column: not re.search("hour|period", table.headers[column].lower()))
    # A column of words counts nothing, whatever its header.
    named.sort(key=lambda column: table.sample(column) == "")
    if named:
        times.counter = _whole_numbers(table, named[0])
        times.columns.insert(0, named[0])
        times.words += f" {words_of(table.headers[named[0]])}"
    if len(named) > 1 and times.days is not None and HOUR_WORDS.search(times.words):
        _take_part_of_hour(times, table, named[1])


def _take_part_of_hour(times: Times, table: Table, column: int) -> None:
    """Hours 1 to 24, each with its intervals numbered from 1."""
    hours, parts = times.counter, [whole_number(cell) for cell in table.cells(column)]
    count = len(set(parts))
    if hours is None or count not in (2, 4, 12) or set(parts) != set(range(1, count + 1)):
        return
    if hours.min() == 1 and hours.max() == 24 and len(parts) >= 23 * count:
        times.seconds = (hours - 1) * HOUR + (np.array(parts, np.int64) - 1) * (HOUR // count)
        times.lengths = np.full(len(parts), HOUR // count)
        times.counter = None
        times.columns.append(column)


def _counts_rows(table: Table, column: int) -> bool:
    first = whole_number(table.sample(column))
    if first is None or first > 1 or len(table) < 3 or table.headers[column]:
        return False
    return all(whole_number(cell) == row for row, cell in enumerate(table.cells(column), first))


def counts_up(table: Table, column: int, count: int = 24) -> bool:
    """Whether the first rows are numbered from 1, under a header that names no place or power."""
    numbers = [whole_number(cell) for cell in islice(table.cells(column), count)]
    is_place = _PLACE_WORDS.search(words_of(table.headers[column]))
    return numbers == list(range(1, count + 1)) and not is_place


def _counts_periods(table: Table, column: int, days: Integers) -> bool:
    """Whether the first day's rows are numbered 1 to 24, 48 or 96, in any language."""
    count = int((days[:97] == days[0]).all(axis=1).sum())
    return count in (24, 48, 96) and counts_up(table, column, count)


def _whole_numbers(table: Table, column: int) -> Integers:
    codes, cells = coded(table.cells(column))
    numbers = [whole_number(REPEAT_MARK.sub("", cell_text(cell))) for cell in cells]
    if None in numbers:
        row = int((codes == numbers.index(None)).argmax())
        raise FileError(
            f"In {table.place(row, column)}, {table.quote(row, column)} is not a whole number, "
            "which this column needs to place the row in time."
        )
    return np.array(numbers, np.int64)[codes]
