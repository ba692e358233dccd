"""Which column holds the series, its gaps and its unit."""

import re

import numpy as np
from numpy.typing import NDArray

from engines.base.results import Notice
from formats.files import FileError, FileOptions
from formats.headers import base_unit, normalise, split_header
from formats.numbers import is_missing
from formats.series.columns import is_calendar
from formats.series.grid import Grid, Place
from formats.series.stamps import HOUR
from formats.series.table import Table, is_number
from formats.sheets.sheet import cell_text, column_letters, listed, quoted

Floats = NDArray[np.float64]

_NOT_POWER = {"¤", "", "t", "mva", "mvar", "kv", "hz", "deg"}
_TITLE_UNIT = re.compile(r"\b(?:[kg]w|[kmg]wh)\b", re.IGNORECASE)


def named_column(table: Table, name: str) -> int:
    """By its exact header, or else more and more loosely."""
    wanted = normalise(name)
    for found in (
        [at for at, header in enumerate(table.headers) if header == name],
        [at for at, header in enumerate(table.headers) if header and normalise(header) == wanted],
        [at for at, head in enumerate(table.headers) if head and split_header(head).name == wanted],
        [at for at in table.columns if column_letters(at) == name],
    ):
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
    if any(is_number(cell) for cell in table.cells(column) if cell != ""):
        return True
    filled = [cell for cell in table.cells(column) if cell != ""]
    return bool(filled) and all(map(is_missing, filled))


def fill_gaps(
    by_row: Floats, grid: Grid, place: Place, options: FileOptions
) -> tuple[Floats, list[Notice]]:
    """One value for every period. Missing values are NaN in `by_row`."""
    values = by_row[grid.rows]
    known = ~np.isnan(values)
    count = int(grid.periods[-1]) + 1
    missing = count - int(known.sum())
    if not missing:
        return values, []
    for edge in (0, -1):
        if not known[edge]:
            raise FileError(
                f"In {place(grid.rows[edge])}, the value is missing at an end of the series, "
                "so it cannot be interpolated. Fill it in, or delete the rows that have no value."
            )
    jumps = np.diff(grid.periods, prepend=-1) - 1
    at = int((~known | (jumps > 0)).argmax())
    fault = (
        f"{jumps[at]:,} period(s) are missing before this" if jumps[at] else "the value is missing"
    )
    gap = f"{place(grid.rows[at])}, {fault}"
    if missing > known.sum():
        raise FileError(
            f"In {gap}. More periods are missing than given: check the times and values."
        )
    if grid.gap_advice:
        raise FileError(f"In {gap}.{grid.gap_advice} If the stamps have no summer time, give UTC.")
    if options.gaps is None:
        raise FileError(f"In {gap}. Fill the gap, or set the option `gaps` to 'interpolate'.")
    message = f"{missing:,} of {count:,} periods were interpolated. The first gap: in {gap}."
    filled = np.interp(np.arange(count), grid.periods[known], values[known])
    return filled, [Notice(code="interpolated_gaps", message=message)]


def is_unit(text: str) -> bool:
    unit = split_header(f"x ({text})").unit
    return unit is not None and base_unit(unit.split("/")[0])[0] in {"mw", "mwh", *_NOT_POWER}


def power_scale(
    table: Table, column: int, step: int | None, option: str | None
) -> tuple[int, float]:
    """The power of ten and the factor that take the column to MW."""
    header, place = table.headers[column], table.place(0, column)
    unit = split_header(header).unit or "none"
    kind, power = base_unit("mw" if unit == "mwh/h" else unit.split("/")[0])
    if kind in _NOT_POWER or (kind in ("mw", "mwh") and re.search(r"/(?:year|month|day)", unit)):
        raise FileError(
            f"In {place}, the header's unit is not a power, nor an energy per period. "
            "Set the option `column` to a column in MW."
        )
    if kind not in ("mw", "mwh"):
        _refuse_unit_in_title(table, option)
        kind, power = base_unit((option or "mw").lower())
    elif option and base_unit(option.lower()) != (kind, power):
        raise FileError(f"In {place}, the header's unit is not {option}. Drop the option `unit`.")
    if kind == "mw":
        return power, 1.0
    if step is None:
        raise FileError(
            f"In {place}, the values are energies, and nothing tells how long a period is. Add a "
            "column of time stamps, or give MW in the header or the option `unit`."
        )
    return power, HOUR / step


def _refuse_unit_in_title(table: Table, option: str | None) -> None:
    for at, row in enumerate([] if option else table.sheet.rows[: table.body.start]):
        if at != table.header_row and (found := _TITLE_UNIT.search(" ".join(map(cell_text, row)))):
            raise FileError(
                f"In row {table.sheet.row_numbers[at]}, the title speaks of {found[0]}, but the "
                "column's header has no unit. Set the option `unit`."
            )


def plain_scale(table: Table, column: int, option: str | None) -> int:
    """The power of ten that takes a price to money per MWh, or per cent to a share."""
    kind, power = base_unit(split_header(table.headers[column]).unit or "none")
    if option or kind in ("mw", "mwh"):
        raise FileError(
            f"In {table.place(0, column)}, this field is a price or a factor, not a power or an "
            "energy. Choose another with the option `column`, and leave out the option `unit`."
        )
    return power if kind in ("", "¤/mwh", "¤/mw", "¤/mw/h") else 0
