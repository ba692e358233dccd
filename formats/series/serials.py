"""Dates that were saved as plain numbers, under a header that says they are dates."""

import re
from datetime import datetime, timedelta

from formats.numbers import parse_number
from formats.series.columns import words_of
from formats.series.table import Table
from formats.sheets.packed import change_column
from formats.sheets.sheet import Cell, cell_text

_DATE_HEADER = re.compile(
    r"(?:settlement |trading |delivery |unix )?(?:date|datum|date ?time|time ?stamp|zeitstempel)"
    r"(?: utc)?"
)
# Under these, whole numbers may as well be a count of seconds or periods.
_TIME_HEADER = re.compile(r"(?:start |end |local )?(?:time|zeit|start|end)(?: utc)?")
_SPREADSHEET_EPOCH = datetime.fromisoformat("1899-12-30")
_UNIX_EPOCH = datetime.fromisoformat("1970-01-01")


def restore_dates(table: Table) -> None:
    for column in table.columns:
        if _holds_dates(table, column):
            change_column(table.sheet.rows, table.body, column, lambda cell: _date(cell) or cell)


def _holds_dates(table: Table, column: int) -> bool:
    header = words_of(table.headers[column])
    if not _date(table.sample(column)):
        return False
    if _TIME_HEADER.fullmatch(header):
        return any(not cell_text(cell).isdigit() for cell in table.cells(column))
    return bool(_DATE_HEADER.fullmatch(header))


def _date(cell: Cell) -> Cell | None:
    text = cell_text(cell)
    if re.fullmatch(r"(?:19|20)\d{6}", text):
        return f"{text[:4]}-{text[4:6]}-{text[6:]}"
    number = parse_number(text.replace(",", "."), ".") or 0
    if 20_000 <= number < 80_000:
        return _SPREADSHEET_EPOCH + timedelta(minutes=round(number * 1440))
    if 3e8 <= number < 2e9:
        return f"{_UNIX_EPOCH + timedelta(seconds=number)}Z"
    return None
