"""Which column holds the series."""

from formats.files import FileError
from formats.numbers import is_missing
from formats.series.columns import is_calendar
from formats.series.gaps import Floats, fill_gaps
from formats.series.table import Table, is_number
from formats.series.units import is_unit, plain_scale, power_scale
from formats.sheets.sheet import column_letters, listed, quoted
from formats.where import columns_called

__all__ = [
    "Floats",
    "fill_gaps",
    "is_unit",
    "named_column",
    "only_column",
    "plain_scale",
    "power_scale",
    "value_columns",
]


def named_column(table: Table, name: str) -> int:
    found = columns_called(table.headers, name)
    if len(found) == 1:
        return found[0]
    if found:
        raise FileError(
            f"Several columns answer to {quoted(name)}. Set the option `column` to one of "
            f"their letters: {listed([column_letters(at) for at in found])}."
        )
    raise FileError(
        f"No column is called {quoted(name)}. Set the option `column` to one of "
        f"{listed([table.label(at) for at in table.columns])}."
    )


def value_columns(table: Table, time_columns: list[int]) -> list[int]:
    return [
        column
        for column in table.columns
        if column not in time_columns
        and not is_calendar(table.headers[column])
        and _holds_values(table, column)
    ]


def only_column(table: Table, time_columns: list[int]) -> int:
    found = value_columns(table, time_columns)
    if len(found) == 1:
        return found[0]
    where = f"row {table.sheet.row_numbers[table.header_row or 0]}"
    if not found:
        raise FileError(
            f"In {where}, no column holds values beside the times. Add one, or name it with the "
            "option `column`."
        )
    split = table.sheet.separator == "," and not table.headers[found[-1]]
    raise FileError(
        f"In {where}, several columns hold numbers. Set the option `column` to one of "
        f"{listed([table.label(column) for column in found])}."
        + (" If commas inside the numbers split them, put each number in quotes." if split else "")
    )


def _holds_values(table: Table, column: int) -> bool:
    # A column of "N/A" may be the one that was meant.
    if is_number(table.sample(column)) or any(map(is_number, table.varied_cells(column))):
        return True
    filled = [cell for cell in table.varied_cells(column) if cell != ""]
    return bool(filled) and all(map(is_missing, filled))
