"""One value a period, from a CSV, TSV or xlsx file."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from engines.base.fields import Location
from engines.base.results import Notice
from formats.files import FileError, FileOptions, Reading, Upload
from formats.numbers import NumberReader, shifted
from formats.series.clock import Clock, named_zone
from formats.series.columns import Times, read_times
from formats.series.grid import Flags, Grid, Integers, Place
from formats.series.serials import restore_dates
from formats.series.stamps import HOUR
from formats.series.table import Table, find_table
from formats.series.timing import find_grid
from formats.series.values import (
    Floats,
    fill_gaps,
    named_column,
    only_column,
    plain_scale,
    power_scale,
)
from formats.sheets import Percentage, read_sheet
from formats.sheets.sheet import column_letters, listed, quoted

__all__ = ["read_series"]


def read_series(upload: Upload, *, in_mw: bool) -> Reading:
    """The values, oldest first. With `in_mw` they are powers; otherwise prices or factors."""
    options = upload.options
    table = find_table(read_sheet(upload))
    restore_dates(table)
    column, times = _split_columns(table, options)
    place = partial(table.place, column=column)
    reader = NumberReader(table.sheet, table.body, table.header_row, options.decimal, times.columns)
    numbers = reader.column(column)
    grid = _grid(table, times, np.array([number is None for number in numbers]), options)
    if in_mw:
        power, factor = power_scale(table, column, grid.step_seconds, options.unit)
        _refuse_percentages(numbers, place)
    else:
        power, factor = plain_scale(table, column, options.unit), 1.0
    values, filled = fill_gaps(_scaled(numbers, power, factor, place), grid, place, options)
    return Reading(
        values.tolist(),
        [*table.sheet.warnings, *_left_out(table, {column, *times.columns}), *filled],
        _timeline(grid, options),
        partial(_locate, _row_numbers(table, grid), _label(table, column)),
    )


def _split_columns(table: Table, options: FileOptions) -> tuple[int, Times]:
    if options.column is None:
        times = read_times(table)
        return only_column(table, times.columns), times
    column = named_column(table, options.column)
    return column, read_times(replace(table, columns=[at for at in table.columns if at != column]))


def _grid(table: Table, times: Times, blank: Flags, options: FileOptions) -> Grid:
    if not times.columns:
        return _by_position(table)
    zone = named_zone(" ".join(table.headers[column] for column in times.columns[:2]))
    place = partial(table.place, column=times.columns[0])
    return find_grid(times, Clock(place, blank, times.utc_offsets, zone, options.timezone), options)


def _by_position(table: Table) -> Grid:
    """In a file of one column, an empty row among the values is a missing value."""
    rows = np.arange(len(table))
    lines = np.array(table.sheet.row_numbers[table.body.start : table.body.stop])
    double_spaced = len(rows) > 2 and (np.diff(lines) == 2).all()
    return Grid(rows, rows if len(table.columns) > 1 or double_spaced else lines - lines[0])


def _refuse_percentages(numbers: list[float | None], place: Place) -> None:
    for row, number in enumerate(numbers):
        if isinstance(number, Percentage):
            raise FileError(
                f"In {place(row)}, this is a percentage, where a power in MW is needed."
            )


def _scaled(numbers: list[float | None], power: int, factor: float, place: Place) -> Floats:
    if power:
        numbers = [
            number if number is None or isinstance(number, Percentage) else shifted(number, power)
            for number in numbers
        ]
    values = np.array(numbers, np.float64)
    # Far beyond any market, and far short of an overflow in what follows.
    vast = np.abs(values) > 1e100
    if vast.any():
        raise FileError(f"In {place(int(vast.argmax()))}, this number is too large to be a value.")
    return values * factor


def _left_out(table: Table, used: set[int]) -> list[Notice]:
    notices = []
    ignored = [
        table.label(column)
        for column in table.columns
        if column not in used and any(cell != "" for cell in table.cells(column))
    ]
    if ignored:
        message = f"These columns were ignored: {listed(ignored)}."
        notices.append(Notice(code="columns_ignored", message=message))
    if footer := table.sheet.rows[table.body.stop :]:
        message = (
            f"From row {table.sheet.row_numbers[table.body.stop]}, rows were ignored as a footer: "
            f"{listed([cell for row in footer for cell in row if cell != ''])}."
        )
        notices.append(Notice(code="rows_ignored", message=message))
    return notices


def _timeline(grid: Grid, options: FileOptions) -> dict[str, Any]:
    told = {
        "period_hours": grid.step_seconds and grid.step_seconds / HOUR,
        "start": grid.start and grid.start.isoformat(),
        "timezone": grid.timezone if grid.start else options.timezone,
    }
    return {name: value for name, value in told.items() if value}


def _row_numbers(table: Table, grid: Grid) -> Integers:
    """The row of each period; for an interpolated one, the row after the gap."""
    rows = grid.rows[np.searchsorted(grid.periods, np.arange(grid.periods[-1] + 1))]
    return np.array(table.sheet.row_numbers)[table.body.start + rows]


def _label(table: Table, column: int) -> str:
    return quoted(table.headers[column]) if table.headers[column] else column_letters(column)


def _locate(row_numbers: Integers, label: str, location: Location) -> str:
    index = location[0] if location else None
    if isinstance(index, int) and 0 <= index < len(row_numbers):
        return f"row {row_numbers[index]}, column {label}"
    return f"column {label}"
