"""One value a period, from a CSV, TSV or xlsx file: one series, or one for each name."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from formats.files import FileError, FileOptions, Reading, Upload
from formats.numbers import is_missing
from formats.series.columns import read_times
from formats.series.layouts import laid_out
from formats.series.named import headed, named_columns
from formats.series.reading import read_columns
from formats.series.serials import restore_dates
from formats.series.table import Table, find_table, is_number
from formats.series.values import named_column, only_column, value_columns
from formats.sheets import Sheet, read_sheet
from formats.sheets.sheet import listed

__all__ = ["every_series_in", "named_series_in", "read_named_series", "read_series", "series_in"]


def read_series(upload: Upload, *, in_mw: bool) -> Reading:
    """The values, oldest first. With `in_mw` they are powers; otherwise prices or factors."""
    return series_in(read_sheet(upload), upload.options, in_mw=in_mw)


def read_named_series(upload: Upload, names: Sequence[str | None], *, in_mw: bool) -> Reading:
    """The series of each of the names that heads a column. A location begins with the name."""
    return named_series_in(read_sheet(upload), names, upload.options, in_mw=in_mw)


def series_in(sheet: Sheet, options: FileOptions, *, in_mw: bool) -> Reading:
    table = laid_out(sheet, options.column)
    restore_dates(table)
    if options.column is None:
        times = read_times(table)
        column = only_column(table, times.columns)
    else:
        column = named_column(table, options.column)
        times = read_times(_without(table, {column}))
    read = read_columns(table, times, {"": column}, options, in_mw=in_mw)
    return replace(read, value=read.value[""], locate=lambda at: read.locate(("", *at)))


def named_series_in(
    sheet: Sheet, names: Sequence[str | None], options: FileOptions, *, in_mw: bool
) -> Reading:
    table = headed(find_table(sheet))
    columns, units = named_columns(table, names)
    rest = _without(table, units)
    restore_dates(rest)
    times = read_times(rest, len(columns))
    return read_columns(table, times, columns, options, in_mw=in_mw, units=units)


def every_series_in(sheet: Sheet, options: FileOptions) -> Reading | None:
    """A file of several series under their headers, whatever they name; None if it is not one."""
    try:
        table = find_table(sheet)
        # With no names to look for, only a word tells a row of names from one of values.
        if not all(is_number(cell) or is_missing(cell) for cell in sheet.rows[table.body.start]):
            with suppress(FileError):
                table = headed(table)
        restore_dates(table)
        times = read_times(table)
    except FileError:
        return None
    columns = value_columns(table, times.columns)
    # With no times, a column of words tells of a table whose header was not understood.
    rest = set(table.columns).difference(columns)
    worded = not times.columns and any(cell != "" for at in rest for cell in table.cells(at))
    if len(columns) < 2 or worded or not all(table.headers[column] for column in columns):
        return None
    named, units = {str(column): column for column in columns}, dict.fromkeys(columns, "x")
    try:
        return read_columns(table, times, named, options, in_mw=True, units=units)
    except FileError as error:
        raise FileError(
            f"{str(error).rstrip('.')}. If only one series is wanted, set the option `column` to "
            f"one of {listed([table.label(column) for column in columns])}."
        ) from None


def _without(table: Table, columns: Collection[int]) -> Table:
    return replace(table, columns=[at for at in table.columns if at not in columns])
