"""One cell as a date, a time of day, both, or an interval of them."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

HOUR = 3600
DAY = 24 * HOUR
DATE_ORDERS = ("dmy", "mdy", "ymd")

# A date's ordinal in each of DATE_ORDERS; 0 where that order gives no date.
Days = tuple[int, ...]


class Stamp(NamedTuple):
    days: Days | None
    seconds: int | None = None
    utc_offset: int | None = None
    # The end of an interval such as "00:00 - 01:00".
    until: "Stamp | None" = None


_MONTH_NAMES = (
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_OFFSET_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1}
_OFFSET_HOURS |= {"cest": 2, "mesz": 2, "eet": 2, "eest": 3, "aest": 10, "aedt": 11}
_OFFSET_HOURS |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8}
_OFFSET_HOURS |= {"pdt": -7, "akst": -9, "akdt": -8, "hst": -10, "jst": 9, "kst": 9, "awst": 8}
_OFFSET_HOURS |= {"nzst": 12, "nzdt": 13}
# Publishers differ on which pass of the repeated hour they mark, so the rows' order decides.
REPEAT_MARK = re.compile(r"(?<=[\dm.]) ?(?:dst|\(dst\)|x|\*)$", re.IGNORECASE)
_DASHES = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2212\uff0d", "-")
    | dict.fromkeys("\u2012\u2015\u301c\uff5e", "\u2013")
)
_LONGEST_STAMP = 120
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_DATE = re.compile(r"(\w+)(?:[-/]|[.,]? |\.)(\w+)(?:[-/]|[.,]? |\.)(\d+)\.?")
_CLOCK_START = re.compile(r"(?<!\d)\d\d?(?::\d\d| ?[ap]\.?m\b)")
_CLOCK = re.compile(
    r"(\d\d?)(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?|uhr)? ?\(?(.*?)\)?"
)
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])([01]?\d)(?::?([0-5]\d))?")
_INTERVAL = re.compile(r" (?:-|to|bis) | ?[\u2013\u2014] ?|(?<=[\dz])/(?=\d{4}-)")
_HOUR_RANGE = re.compile(r"([01]?\d|2[0-3]) ?[-\u2013\u2014] ?([01]?\d|2[0-4])")
_BARE_INTERVAL = re.compile(r"(\d\d?:\d\d)-(\d\d?:\d\d)")


def parse_stamp(cell: object) -> Stamp | None:
    if isinstance(cell, str):
        return _from_text(" ".join(cell.lower().split())) if len(cell) < _LONGEST_STAMP else None
    if isinstance(cell, datetime):
        return Stamp(_in_any_order(cell.toordinal()), _seconds_of(cell))
    if isinstance(cell, date):
        return Stamp(_in_any_order(cell.toordinal()))
    if isinstance(cell, time):
        return Stamp(None, _seconds_of(cell))
    if isinstance(cell, timedelta) and 0 <= cell.total_seconds() <= DAY:
        return Stamp(None, round(cell.total_seconds()))
    return None


def parse_offset(text: str) -> int | None:
    """Seconds east of UTC, from lower-case text such as "+01:00", "utc+1" or "cest"."""
    if text in _OFFSET_HOURS:
        return _OFFSET_HOURS[text] * HOUR
    if match := _OFFSET.fullmatch(text):
        sign, hours, minutes = match.groups("0")
        return int(sign + "1") * (int(hours) * HOUR + int(minutes) * 60)
    return None


def calendar_days(year: int, month: int, day: int) -> Days:
    return _in_any_order(_ordinal(year, month, day))


def _in_any_order(ordinal: int) -> Days:
    return ordinal, ordinal, ordinal


def _seconds_of(clock: datetime | time) -> int:
    """Workbooks hold times as fractions of a day, so 01:00 may come as 00:59:59.997."""
    return clock.hour * HOUR + clock.minute * 60 + round(clock.second + clock.microsecond / 1e6)


def _from_text(text: str) -> Stamp | None:
    if not text.isascii():
        text = text.translate(_DASHES)
    hours = _HOUR_RANGE.fullmatch(text)
    if hours and (int(hours[2]) - int(hours[1])) % 24 == 1:
        return Stamp(None, int(hours[1]) * HOUR, until=Stamp(None, int(hours[2]) * HOUR))
    bare = _BARE_INTERVAL.fullmatch(text)
    ends = bare.groups() if bare else _INTERVAL.split(text)
    if len(ends) != 2:
        return _moment(text)
    first, last = _moment(ends[0]), _moment(ends[1])
    if first is None or last is None:
        return None
    if first.seconds is None and last.days is None:
        return last._replace(days=first.days)
    return Stamp(first.days, first.seconds, first.utc_offset, last)


def _moment(text: str) -> Stamp | None:
    found = _CLOCK_START.search(text)
    if found is None:
        return Stamp(days) if (days := _days(text)) else None
    day_text = text[: found.start()]
    days, clock = _days(day_text), _clock(text[found.start() :])
    return Stamp(days, *clock) if clock and (days or not day_text) else None


@lru_cache(maxsize=4096)
def _clock(text: str) -> tuple[int, int | None] | None:
    match = _CLOCK.fullmatch(REPEAT_MARK.sub("", text))
    if match is None:
        return None
    hour, offset = int(match[1]), parse_offset(match[5])
    if (match[5] and offset is None) or (match[4] and hour > 12):
        return None
    if match[4]:
        hour = hour % 12 + (12 if match[4] == "p" else 0)
    second = round(float((match[3] or "0").replace(",", ".")))
    seconds = hour * HOUR + int(match[2] or 0) * 60 + second
    return (seconds, offset) if seconds <= DAY else None


@lru_cache(maxsize=4096)
def _days(text: str) -> Days | None:
    text = _WEEKDAY.sub("", text).rstrip(" ,t_")
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", text)
    match = _DATE.fullmatch(text)
    if match is None:
        return None
    first, second, third = match.groups()
    if first.isalpha():
        return _in_any_order(_written(third, first, second))
    if len(first) == 4:
        return _in_any_order(_written(first, second, third))
    day_first = _written(third, second, first)
    year_first = _written(first, second, third)
    if second.isalpha():
        return day_first, day_first, year_first if len(third) == 2 else day_first
    return day_first, _written(third, first, second), year_first


def _written(year: str, month: str, day: str) -> int:
    if len(year) not in (2, 4) or len(day) > 2 or not (year + day).isdecimal():
        return 0
    # Two-digit years turn at 1969, as in POSIX.
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    return _ordinal(century + int(year), _month(month), int(day))


def _month(text: str) -> int:
    if text.isdecimal():
        return int(text)
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if any(name.startswith(text) for name in names.split())
    ]
    return months[0] if len(months) == 1 and len(text) >= 3 else 0


def _ordinal(year: int, month: int, day: int) -> int:
    with suppress(ValueError, OverflowError):
        return date(year, month, day).toordinal()
    return 0
