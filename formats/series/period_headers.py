"""A header row whose cells are periods: numbered hours, times of day or whole stamps."""

import re
from dataclasses import dataclass
from itertools import groupby, pairwise

from formats.series.columns import END_WORDS, START_WORDS, is_calendar, words_of
from formats.series.stamps import DAY, parse_stamp
from formats.series.table import is_number
from formats.sheets.sheet import Cell, Row, Sheet, cell_text

_MOST_TITLE_ROWS = 60
_FEWEST_STAMPS = 6
# The columns that may stand before the periods and hold a date.
_LEAD = 4
# How many periods make an hour, for each width of a day of 23, 24 or 25 hours.
_PER_HOUR = {hours * parts: parts for parts in (1, 2, 4, 12) for hours in (23, 24, 25)}
_NUMBERED = re.compile(
    r"(?P<word>\D{0,24}?)[ _.]?(?P<number>\d{1,3})(?:\.0)?(?: ?[h시時时点])?"
    r"(?P<mark> ?(?:[abxr*]|\(?dst\)?))? ?(?P<unit>[(\[].*[)\]])?",
    re.IGNORECASE,
)
_PERIOD_WORD = re.compile(r"(?:p|q|qh|hh|ph|block|slot|(?:int )?[kmg] ?wh?|value|val|v)?")


@dataclass(frozen=True)
class Periods:
    """The header row, and what its columns call their periods."""

    row: int
    columns: list[int]
    labels: list[Cell]
    header: str
    unit: str = ""
    # The columns that only the day of 25 hours fills.
    spare: frozenset[int] = frozenset()
    per_hour: int = 0


def find_periods(sheet: Sheet) -> Periods | None:
    if len(sheet.rows[0]) < _FEWEST_STAMPS:
        return None
    for row, cells in enumerate(sheet.rows[: min(len(sheet.rows) - 1, _MOST_TITLE_ROWS)]):
        # A day whose values happen to count up is no header.
        if _has_date(cells[:_LEAD]) and _has_date(sheet.rows[row + 1][:_LEAD]):
            return None
        cells = _respelt(cells)
        if periods := _stamped(cells, row) or _numbered(cells, row):
            return periods
    return None


def _has_date(cells: Row) -> bool:
    return any(stamp.days for stamp in map(parse_stamp, cells) if stamp)


def _respelt(cells: Row) -> list[Cell]:
    """Times without a colon, such as 0130, and quarters of hours, such as H2Q3, as plain ones."""
    texts = [cell_text(cell) for cell in cells]
    if any(re.fullmatch("T?0[01]00", text) for text in texts):
        return [re.sub(r"^T?([0-2]\d)([0-5]\d)$", r"\1:\2", text) for text in texts]
    quarters = [re.fullmatch(r"H(\d\d?) ?Q([1-4])", text) for text in texts]
    return [
        str(4 * (int(found[1]) - 1) + int(found[2])) if found else cell
        for found, cell in zip(quarters, cells, strict=True)
    ]


def _stamped(cells: Row, row: int) -> Periods | None:
    stamps = {at: stamp for at, cell in enumerate(cells) if (stamp := parse_stamp(cell))}
    columns = [at for at, stamp in stamps.items() if stamp.seconds is not None]
    seconds = [stamps[at].seconds or 0 for at in columns]
    if len(set(seconds)) < _FEWEST_STAMPS or any(map(is_number, cells)):
        return None
    labels, first = [cells[at] for at in columns], stamps[columns[0]]
    step = seconds[1] - seconds[0]
    ends = not (first.until or first.days) and seconds[0] == step and seconds[-1] % DAY == 0
    if ends:
        labels[-1] = "24:00"
    seen = list(zip(columns, seconds, strict=True))
    repeats = (at for index, (at, time) in enumerate(seen) if time in seconds[:index][-12:])
    header = "End time" if ends else "Time"
    return Periods(row, columns, labels, header, spare=frozenset(repeats))


def _numbered(cells: Row, row: int) -> Periods | None:
    found = {
        at: match
        for at, cell in enumerate(cells)
        if (match := _NUMBERED.fullmatch(cell_text(cell)))
        and (is_calendar(match["word"]) or _PERIOD_WORD.fullmatch(words_of(match["word"])))
    }
    columns = sorted(found, key=lambda at: int(found[at]["number"]))
    numbers = [int(found[at]["number"]) for at in columns]
    distinct = [number for number, _ in groupby(numbers)]
    per_hour = _PER_HOUR.get(len(distinct), 0)
    if not per_hour or distinct[0] > 1 or any(b != a + 1 for a, b in pairwise(distinct)):
        return None
    if len(numbers) - len(distinct) > per_hour or columns[0] != min(columns):
        return None
    spare = {at for at, number in zip(columns, numbers, strict=True) if numbers.count(number) > 1}
    words = words_of(found[columns[0]]["word"])
    begins = START_WORDS.search(words) or (distinct[0] == 0 and not END_WORDS.search(words))
    header = "Settlement period" if per_hour > 1 else "Hour beginning" if begins else "Hour ending"
    first = found[columns[0]]
    unit = first["unit"] or (f"({first['word'].strip('_')})" if "w" in words else "")
    spare |= {at for at in columns if int(found[at]["number"]) - distinct[0] >= 24 * per_hour}
    return Periods(row, columns, [*map(str, numbers)], header, unit, frozenset(spare), per_hour)
