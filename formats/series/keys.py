"""The keys of a long file: the columns, such as a zone, that tell apart the rows of one time."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from formats.files import FileError
from formats.headers import split_header
from formats.numbers import is_missing
from formats.series.columns import is_calendar, words_of
from formats.series.grid import Integers
from formats.series.moments import Moments, moments_of
from formats.series.rows import LIKE_SIZE, is_identifier, key_cells
from formats.series.stamps import parse_offset, parse_stamp
from formats.series.table import Table, is_number
from formats.sheets.sheet import Cell, cell_text, column_letters, listed, quoted
from formats.where import Labels, columns_called

_MOST_KEYS = 8
_SAMPLE_ROWS = 60
_WHOLE = re.compile(r"\d+(?:\.0+)?")
_OF_THE_CLOCK = re.compile(r"min(?:ute)?s?|.*\b(?:dst|dstflag|repeated hour|time ?zone)\b.*")
# In a file without dates, these say which day a run of hours belongs to.
_OF_THE_CALENDAR = re.compile(
    r".*\b(?:date|datum|(?:week|holi)?day|dow|week|month|quarter|season|wochentag|woche)\b.*"
)


class LongFileError(FileError):
    """The rows hold several series, where one is wanted."""


@dataclass(frozen=True)
class Key:
    column: int
    labels: Labels
    # The other columns that part the rows in the same way, as an id does beside a name.
    twins: tuple[int, ...] = ()


def find_keys(
    table: Table, values: Collection[int] = (), given: Integers | None = None
) -> list[Key]:
    """Empty unless the file is long. `values` are no keys, and `given` already parts the rows."""
    possible = [at for at in table.columns if at not in values and _may_be_key(table, at)]
    if not values:
        possible = _leaving_values(table, possible)
    # The one column of stamps tells the time, and so is no key.
    stamped = [at for at in table.columns if parse_stamp(table.sample(at))] if possible else []
    lone = possible == stamped and len(stamped) == 1
    moments = moments_of(table, values) if possible and not lone else None
    if moments is None:
        return []
    groups = moments.codes if given is None else _joined(moments.codes, given)
    crowd = int(np.bincount(groups).max())
    if crowd == 1:
        return []
    rivals = {at: Labels.of(key_cells(table, at)) for at in possible if at not in moments.columns}
    rivals = {at: each for at, each in rivals.items() if _fits(table, at, each, moments, crowd)}
    keys: list[Key] = []
    while rivals and len(keys) < _MOST_KEYS:
        parted = {at: _joined(groups, labels.codes) for at, labels in rivals.items()}
        # Of those that part the rows best, a name says more than a number.
        best = max(rivals, key=lambda at: (parted[at].max(), _is_worded(rivals[at])))
        if not _parts_beyond_the_clock(groups, parted[best], moments):
            break
        labels, groups = rivals.pop(best), parted[best]
        twins = tuple(at for at in rivals if np.array_equal(rivals[at].codes, labels.codes))
        keys.append(Key(best, labels, twins))
    return keys


def _may_be_key(table: Table, column: int) -> bool:
    header = table.headers[column]
    if _OF_THE_CLOCK.fullmatch(words_of(header)):
        return False
    rows = table.body[:: max(1, len(table) // _SAMPLE_ROWS)]
    cells = [cell for row in rows if not is_missing(cell := table.sheet.rows[row][column])]
    if 2 * sum(map(is_number, cells)) <= len(cells):
        return True
    return not (is_calendar(header) or split_header(header).unit) and all(
        _WHOLE.fullmatch(cell_text(cell)) or not is_number(cell) for cell in cells
    )


def _leaving_values(table: Table, possible: list[int]) -> list[int]:
    """If every column of numbers could be a key, the last that is not headed as one is not."""
    numeric = [at for at in table.columns if is_number(table.sample(at))]
    numeric = [at for at in numeric if not is_calendar(table.headers[at])]
    numeric = [at for at in numeric if not is_identifier(table.headers[at])] or numeric
    last = numeric[-1:] if {*numeric} <= {*possible} else []
    return [at for at in possible if at not in last]


def _is_worded(labels: Labels) -> bool:
    return any(_is_word(value) for value in labels.values[:_SAMPLE_ROWS])


def _is_word(cell: Cell) -> bool:
    return not (is_missing(cell) or is_number(cell) or parse_stamp(cell))


def _fits(table: Table, column: int, labels: Labels, moments: Moments, crowd: int) -> bool:
    """Whether the values recur as those of a key do. `crowd` is the most rows at one time."""
    count, header = len(labels.values), table.headers[column]
    if count < 2 or count > max(len(table) // 2, crowd if moments.columns else 0):
        return False
    worded = _is_worded(labels)
    if worded and all(parse_offset(value.lower()) is not None for value in labels.values):
        return False
    named = worded or is_identifier(header)
    if not named and (count > 1.5 * crowd or 2 * count > len(table)):
        return False
    if moments.days is not None:
        return named or not any(map(is_missing, labels.values))
    if is_calendar(header) or _OF_THE_CALENDAR.fullmatch(words_of(header)):
        return False
    # Hours come round each day, so with no dates a repeat alone proves nothing.
    if named:
        return _names_series(labels, moments)
    counted = labels.values == [str(number + 1) for number in range(count)]
    equal = np.ptp(np.bincount(labels.codes)) == 0
    return bool(equal and (counted or (moments.columns and count == crowd)))


def _names_series(labels: Labels, moments: Moments) -> bool:
    """Whether names have each time once, or a block each, or about as many rows as one another."""
    sizes = np.sort(np.delete(np.bincount(labels.codes), labels.matching("")))
    if len(sizes) < 2 or 2 * sizes.sum() <= len(labels.codes):
        return False
    if _joined(moments.codes, labels.codes).max() + 1 == len(labels.codes):
        return True
    in_blocks = (np.diff(labels.codes) >= 0).all()
    return bool(sizes[-2] > 1 and (in_blocks or sizes[-2] >= LIKE_SIZE * sizes[-1]))


def _joined(codes: Integers, others: Integers) -> Integers:
    return np.unique(codes * (int(others.max()) + 1) + others, return_inverse=True)[1]


def _parts_beyond_the_clock(groups: Integers, parted: Integers, moments: Moments) -> bool:
    firsts = np.unique(parted, return_index=True)[1]
    parts = np.bincount(groups[firsts])
    rows = np.flatnonzero(parts[groups] > 1)
    return bool(len(rows)) and (parts.max() > 2 or not moments.may_be_clock_change(rows))


def label_of(table: Table, column: int) -> str:
    """What the options `where` and `column` call it."""
    header = table.headers[column]
    unique = 0 < len(header) <= 200 and columns_called(table.headers, header) == [column]
    return header if unique else column_letters(column)


def example(table: Table, keys: Sequence[Key], where: Mapping[str, str] | None) -> str:
    """The option `where` that keeps the series of the first row."""
    chosen = {label_of(table, key.column): key.labels.values[0] for key in keys}
    return json.dumps({**(where or {}), **chosen}, ensure_ascii=False)


def long_file_error(
    table: Table, keys: Sequence[Key], where: Mapping[str, str] | None, advice: str = ""
) -> LongFileError:
    told = " and by ".join(_described(table, key) for key in keys)
    first = int((keys[0].labels.codes > 0).argmax())
    return LongFileError(
        f"In {table.place(first, keys[0].column)}, another series begins: the rows are told apart "
        f"by {told}. Set the option `where` to keep one series, as in "
        f"{example(table, keys, where)}.{advice}"
    )


def _described(table: Table, key: Key) -> str:
    twins = "".join(f", or {quoted(table.label(at))}" for at in key.twins[:3])
    return f"the column {quoted(table.label(key.column))} ({listed(key.labels.values)}){twins}"
