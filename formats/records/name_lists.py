"""A column of names as a list of them, such as an exchange's zones."""

from engines.base.results import Notice
from formats.files import FileError, Reading
from formats.headers import normalise
from formats.sheets.limits import check_list
from formats.sheets.sheet import Sheet, Unreadable, cell_text, listed, looks_numeric

# The lists that a file can fill, and the headers of their column, the likeliest first.
NAME_LISTS = {
    "zones": ("zone", "zones", "bidding zone", "area", "bidding area", "zone name", "name"),
    "buses": ("bus", "buses", "node", "bus name", "name"),
    "contingencies": ("contingency", "contingencies", "outage", "line", "name"),
}


def _names_column(sheet: Sheet, field: str) -> int | None:
    headers = [normalise(cell_text(cell)[:300]) for cell in sheet.rows[0]]
    return next((headers.index(word) for word in NAME_LISTS[field] if word in headers), None)


def list_of_names_in(sheet: Sheet) -> str | None:
    """The list that a file can only be: one column of words, under that list's header."""
    if len(sheet.rows[0]) > 1 or any(looks_numeric(row[0]) for row in sheet.rows[1:2]):
        return None
    return next((field for field in NAME_LISTS if _names_column(sheet, field) is not None), None)


def read_names(sheet: Sheet, field: str) -> Reading:
    check_list(len(sheet.rows) - 1, sheet.limits)
    if (column := _names_column(sheet, field)) is None:
        raise FileError(
            f"No column gives the names: row {sheet.row_numbers[0]} has {listed(sheet.rows[0])}. "
            f"Head their column `{NAME_LISTS[field][0]}`"
        )
    cells = [row[column] for row in sheet.rows[1:]]
    if not cells:
        raise FileError(f"Nothing follows the header in row {sheet.row_numbers[0]}")
    for row, cell in enumerate(cells, 1):
        if cell == "" or isinstance(cell, Unreadable) or not isinstance(cell, str | float):
            raise FileError(f"In {sheet.place(row, column, 0)}, there is no name: give it as text")
    warnings = list(sheet.warnings)
    if others := [cell for at, cell in enumerate(sheet.rows[0]) if at != column and cell != ""]:
        message = f"Ignored the columns {listed(others)}"
        warnings.append(Notice(code="columns_ignored", message=message))
    names = [cell_text(cell) for cell in cells]
    return Reading(names, warnings, locate=lambda at: sheet.place(int(at[0]) + 1, column, 0))
