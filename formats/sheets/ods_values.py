"""The value of an OpenDocument cell, typed as the same cell of an xlsx is."""

import re
from datetime import datetime, timedelta

from formats.sheets.archive import TRUE, Attributes
from formats.sheets.book import UNCALCULATED, trimmed
from formats.sheets.sheet import Cell, Percentage, Unreadable
from formats.sheets.styles import moment_of

_NUMBERS = ("float", "currency", "percentage")
_ERROR = re.compile(r"#(?:N/?[AV]|[A-Z/0]+[!?])|Err:\d+")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ZERO_PADDED = re.compile(r"0[0-9]+")
_DAY = timedelta(days=1)


def value_of(cell: Attributes, shown: str | None, epoch: datetime) -> Cell:
    """`shown` is the text of the cell's paragraphs, if it has any."""
    kind, text = cell.get("value-type"), trimmed(shown or "")
    # Older programs store 0 for an error, and only show it.
    if kind == "error" or ("formula" in cell and _ERROR.fullmatch(text)):
        return Unreadable(f"the error {text}".strip())
    if "formula" in cell and shown is None and not _has_result(cell):
        return UNCALCULATED
    if kind in _NUMBERS and "value" in cell:
        number = float(cell["value"])
        if kind == "percentage":
            return Percentage(number)
        return text if _ZERO_PADDED.fullmatch(text) and float(text) == number else number
    if kind == "date" and "date-value" in cell:
        return _date(cell["date-value"], epoch)
    if kind == "time" and "time-value" in cell:
        return moment_of(epoch, _days(cell["time-value"]))
    if kind == "boolean" and "boolean-value" in cell:
        return "TRUE" if cell["boolean-value"].lower() in TRUE else "FALSE"
    return trimmed(cell.get("string-value", "")) or text


def _has_result(cell: Attributes) -> bool:
    """Libraries that cannot calculate store nothing, or 0."""
    typed = ("date-value", "time-value", "boolean-value", "string-value")
    return any(key in cell for key in typed) or float(cell.get("value") or 0) != 0


def _date(text: str, epoch: datetime) -> Cell:
    moment = datetime.fromisoformat(text)
    if moment.tzinfo:
        return moment.isoformat()
    return moment if moment < epoch else moment_of(epoch, (moment - epoch) / _DAY)


def _days(duration: str) -> float:
    if not (found := _DURATION.fullmatch(duration)):
        raise ValueError("not a duration")
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
    length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds) / _DAY
    return -length if found[1] else length
