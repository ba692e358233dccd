"""Columns of a table as series over the same periods. Every series file is read through here."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from engines.base.fields import Location
from engines.base.results import Notice
from formats.files import FileError, FileOptions, Reading
from formats.numbers import NumberReader, shifted
from formats.series.clock import Clock, named_zone
from formats.series.columns import Times
from formats.series.coverage import covered_periods
from formats.series.gaps import Floats, fill_gaps
from formats.series.grid import Flags, Grid, Integers, Place, as_datetime
from formats.series.opening import doubts_of_opening
from formats.series.stamps import DAY, HOUR
from formats.series.table import Table
from formats.series.timing import find_grid
from formats.series.units import currencies_of, plain_scale, power_scale, unread_remarks
from formats.sheets import Percentage
from formats.sheets.packed import indices
from formats.sheets.sheet import cell_text, column_letters, listed, quoted

_MOST_GAP_WARNINGS = 5


def read_columns(
    table: Table,
    times: Times,
    columns: Mapping[str, int],
    options: FileOptions,
    *,
    in_mw: bool,
    units: Mapping[int, str] | None = None,
) -> Reading:
    """The values under each key of `columns`, oldest first. A location begins with the key.

    `units` stand in for the headers where a header's other words must not pass for a unit.
    """
    reader = NumberReader(table.sheet, table.body, table.header_row, options.decimal, times.columns)
    numbers, shares = _numbers(reader, list(columns.values()))
    grid = _grid(table, times, np.asarray(np.isnan(numbers).all(axis=0)), options)
    places = [partial(table.place, column=column) for column in columns.values()]
    grid, changes = covered_periods(grid, ~np.isnan(numbers), places, options)
    stated = replace(table, headers=[(units or {}).get(*pair) for pair in enumerate(table.headers)])
    series, gaps, remarks = {}, [], []
    for at, (key, column) in enumerate(columns.items()):
        place = places[at]
        if in_mw:
            power, factor = power_scale(stated, column, grid.step_seconds, options.unit)
            _refuse_percentages(shares[at], place)
            remarks += unread_remarks(stated, column, options.unit)
        else:
            power, factor = plain_scale(stated, column, options.unit), 1.0
        scaled = _scaled(numbers[at], shares[at], power, factor, place)
        values, filled = fill_gaps(scaled, grid, place, options)
        series[key] = values.tolist()
        gaps += filled
    left_out = _left_out(table, {*columns.values(), *times.columns})
    left_out += [] if times.columns else doubts_of_opening(table)
    return Reading(
        series,
        [*table.sheet.warnings, *left_out, *remarks[:1], *changes, *_first_few(gaps)],
        _timeline(grid, options),
        partial(_locate, table, _period_rows(grid), columns),
        frozenset() if in_mw else currencies_of(stated, columns.values()),
    )


def _first_few(gaps: list[Notice]) -> list[Notice]:
    more = len(gaps) - _MOST_GAP_WARNINGS
    message = f"Periods were interpolated in {more:,} more column(s)."
    rest = [Notice(code="interpolated_gaps", message=message)] if more > 0 else []
    return [*gaps[:_MOST_GAP_WARNINGS], *rest]


def _grid(table: Table, times: Times, blank: Flags, options: FileOptions) -> Grid:
    if not times.columns:
        return _by_position(table)
    zone = named_zone(" ".join(table.headers[column] for column in times.columns[:2]))
    place = partial(table.place, column=times.columns[0])
    offsets = None if _is_namesake(table, times, options.timezone) else times.utc_offsets
    return find_grid(times, Clock(place, blank, offsets, zone, options.timezone), options)


def _is_namesake(table: Table, times: Times, zone: str | None) -> bool:
    """CST is also China's time and PST the Philippines': the option `timezone` says so."""
    if zone is None or times.utc_offsets is None or times.days is None:
        return False
    day = as_datetime(max(int(times.days[0].max()), 2) * DAY).replace(tzinfo=ZoneInfo(zone))
    name, offset = day.tzname() or "", day.utcoffset()
    written = name.isalpha() and name in cell_text(table.sample(times.columns[0])).upper().split()
    return bool(written and offset and offset.total_seconds() != times.utc_offsets[0])


def _by_position(table: Table) -> Grid:
    """In a file of one column, an empty row among the values is a missing value."""
    rows = np.arange(len(table))
    lines = indices(table.sheet.row_numbers[table.body.start : table.body.stop])
    double_spaced = len(rows) > 2 and (np.diff(lines) == 2).all()
    unbroken = len(table.columns) > 1 or double_spaced or lines[-1] - lines[0] < len(rows)
    return Grid(rows, rows if unbroken else lines - lines[0])


def _numbers(reader: NumberReader, columns: list[int]) -> tuple[Floats, Flags]:
    """A row for each column, with NaN where a value is missing, and which were in per cent."""
    if (plain := reader.plain_columns(columns)) is not None:
        return plain, np.zeros(plain.shape, np.bool_)
    numbers, shares = [], []
    for read in map(reader.column, columns):
        numbers.append(np.array(read, np.float64))
        shares.append(np.array([isinstance(number, Percentage) for number in read]))
    return np.array(numbers), np.array(shares)


def _refuse_percentages(shares: Flags, place: Place) -> None:
    if shares.any():
        row = int(shares.argmax())
        raise FileError(f"In {place(row)}, this is a percentage, where a power in MW is needed.")


def _scaled(values: Floats, shares: Flags, power: int, factor: float, place: Place) -> Floats:
    if power:
        distinct, places = np.unique(values, return_inverse=True)
        converted = np.array([shifted(number, power) for number in distinct.tolist()])
        values = np.where(shares, values, converted[places])
    # Far beyond any market, and far short of an overflow in what follows.
    vast = np.abs(values) > 1e100
    if vast.any():
        raise FileError(f"In {place(int(vast.argmax()))}, this number is too large to be a value.")
    return values if factor == 1 else values * factor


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


def _period_rows(grid: Grid) -> Integers:
    """The row of each period; for an interpolated one, the row after the gap."""
    if not grid.missing:
        return grid.rows
    return grid.rows[np.searchsorted(grid.periods, np.arange(grid.periods[-1] + 1))]


def _locate(table: Table, rows: Integers, columns: Mapping[str, int], location: Location) -> str:
    column, index = columns[str(location[0])], location[1] if location[1:] else None
    if isinstance(index, int) and 0 <= index < len(rows):
        return table.place(int(rows[index]), column)
    header = table.headers[column]
    return f"column {quoted(header) if header else column_letters(column)}"
