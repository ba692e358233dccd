"""The items of a table that the option `where` keeps."""

from collections.abc import Mapping

from formats.headers import split_header
from formats.records.slots import Slots
from formats.sheets.sheet import Row, Sheet, cell_text, looks_numeric
from formats.where import excerpt, rows_where, where_column

_MOST_TITLE_ROWS = 50
_MOST_COLUMNS = 2_000


def items_where(sheet: Sheet, slots: Slots, where: Mapping[str, str]) -> Sheet:
    """The rows down to the header and its units, and then those that fit."""
    named = [_fields_named(row, slots) for row in sheet.rows[:_MOST_TITLE_ROWS]]
    header_row = named.index(max(named))
    first = header_row + 1
    if first < len(sheet.rows) and _states_units(sheet.rows[first]):
        first += 1
    # The reader has the better refusal of a table with no header or no items.
    if not named[header_row] or first == len(sheet.rows):
        return sheet
    headers = [cell_text(cell) for cell in sheet.rows[header_row]]
    columns = {name: where_column(headers, name) for name in where}
    cells = {name: [row[at] for row in sheet.rows[first:]] for name, at in columns.items()}
    kept, notices = rows_where(cells, where)
    return excerpt(sheet, [*range(first), *(first + row for row in kept)], notices)


def _fields_named(row: Row, slots: Slots) -> int:
    words = [cell for cell in row[:_MOST_COLUMNS] if cell != "" and not looks_numeric(cell)]
    return len({slots.match(split_header(cell)) for cell in words} - {None})


def _states_units(row: Row) -> bool:
    stated = (split_header(f"x {cell_text(cell)}") for cell in row[:_MOST_COLUMNS])
    return not any(map(looks_numeric, row)) and any(h.name == "x" and h.unit for h in stated)
