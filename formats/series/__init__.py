"""One value a period, from a text file or a workbook: one series, or one for each name."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from engines.base.results import Notice
from formats.files import FileError, FileOptions, Reading, Upload
from formats.numbers import is_missing
from formats.series.columns import read_times
from formats.series.keys import LongFileError, example, find_keys, long_file_error
from formats.series.layouts import laid_out
from formats.series.long import names_column, read_long, read_part
from formats.series.moments import clock_columns
from formats.series.named import headed, heads_a_column, named_columns
from formats.series.rows import identifiers, row_numbering, selected, with_rows, without
from formats.series.serials import restore_dates
from formats.series.stamps import parse_stamp
from formats.series.table import Table, find_table, is_number
from formats.series.values import named_column, only_column, value_columns
from formats.sheets import Sheet, read_sheet
from formats.sheets.sheet import listed, quoted

__all__ = [
    "every_series_in",
    "keyed_series_in",
    "named_series_in",
    "read_named_series",
    "read_series",
    "series_in",
]


def read_series(upload: Upload, *, in_mw: bool) -> Reading:
    """The values, oldest first. With `in_mw` they are powers; otherwise prices or factors."""
    return series_in(read_sheet(upload), upload.options, in_mw=in_mw)


def read_named_series(upload: Upload, names: Sequence[str | None], *, in_mw: bool) -> Reading:
    """The series of each of the names that the file has. A location begins with the name."""
    return named_series_in(read_sheet(upload), names, upload.options, in_mw=in_mw)


def series_in(sheet: Sheet, options: FileOptions, *, in_mw: bool) -> Reading:
    table, settled = selected(laid_out(sheet, options.column), options.where)
    restore_dates(table)
    chosen = [] if options.column is None else [named_column(table, options.column)]
    rest = without(table, settled)
    if keys := find_keys(rest, chosen):
        raise long_file_error(table, keys, options.where)
    times = read_times(without(rest, chosen))
    column = chosen[0] if chosen else only_column(rest, times.columns)
    read = read_part(table, times, {"": column}, options, settled, in_mw=in_mw)
    return replace(read, value=read.value[""], locate=lambda at: read.locate(("", *at)))


def named_series_in(
    sheet: Sheet, names: Sequence[str | None], options: FileOptions, *, in_mw: bool
) -> Reading:
    """From a column for each name, or else from a column of names beside one of values."""
    refusal = None
    # First as it stands: columns 1 to 24 that name items are not the hours of a day.
    try:
        wide = headed(find_table(sheet))
        if heads_a_column(wide, names):
            return _read_wide(*selected(wide, options.where), names, options, in_mw=in_mw)
    except FileError as error:
        refusal = error
    table, settled = selected(laid_out(sheet, None), options.where)
    if not isinstance(refusal, LongFileError):
        if heads_a_column(table, names):
            return _read_wide(table, settled, names, options, in_mw=in_mw)
        if refusal:
            raise refusal
    restore_dates(table)
    if found := names_column(table, names, options, settled):
        return read_long(table, *found, options, settled, in_mw=in_mw)
    if refusal:
        raise refusal
    if keys := find_keys(without(table, settled)):
        raise FileError(
            f"No value in the column {quoted(table.label(keys[0].column))} names an item of the "
            f"list: it has {listed(keys[0].labels.values)}, and the list has "
            f"{listed([name for name in names if name])}. Use the same names in both."
        )
    return _read_wide(wide, set(), names, options, in_mw=in_mw)


def _read_wide(
    table: Table,
    settled: Collection[int],
    names: Sequence[str | None],
    options: FileOptions,
    *,
    in_mw: bool,
) -> Reading:
    columns, units = named_columns(table, names)
    rest = without(table, {*units, *settled})
    restore_dates(rest)
    if keys := find_keys(without(table, settled), units):
        raise long_file_error(table, keys, options.where)
    times = read_times(rest, len(columns))
    return read_part(table, times, columns, options, settled, in_mw=in_mw, units=units)


def every_series_in(sheet: Sheet, options: FileOptions) -> Reading | None:
    """A file of several series under their headers, whatever they name; None if it is not one."""
    try:
        table = find_table(sheet)
        # With no names to look for, only a word tells a row of names from one of values.
        if not all(is_number(cell) or is_missing(cell) for cell in sheet.rows[table.body.start]):
            with suppress(FileError):
                table = headed(table)
        table, settled = selected(table, options.where)
        restore_dates(table)
        rest = without(table, settled)
        is_stamped = any(parse_stamp(rest.sample(column)) for column in rest.columns)
        if len(rest.columns) - is_stamped < 2 or find_keys(rest):
            return None
        times = read_times(rest)
    except FileError:
        return None
    columns = value_columns(rest, times.columns)
    # With no times, a column of words tells of a table whose header was not understood.
    others = set(rest.columns).difference(columns)
    worded = not times.columns and any(cell != "" for at in others for cell in table.cells(at))
    if len(columns) < 2 or worded or not all(table.headers[column] for column in columns):
        return None
    named, units = {str(column): column for column in columns}, dict.fromkeys(columns, "x")
    try:
        return read_part(table, times, named, options, settled, in_mw=True, units=units)
    except FileError as error:
        raise FileError(
            f"{str(error).rstrip('.')}. If only one series is wanted, set the option `column` to "
            f"one of {listed([table.label(column) for column in columns])}."
        ) from None


def keyed_series_in(sheet: Sheet, options: FileOptions, *, in_mw: bool) -> Reading | None:
    """A long file's series for each value of its key, whatever they name; None if it is not one."""
    table, settled = selected(laid_out(sheet, options.column), options.where)
    restore_dates(table)
    chosen = [] if options.column is None else [named_column(table, options.column)]
    if not (keys := find_keys(without(table, settled), chosen)):
        return None
    key, advice = keys[0], "To keep a series for each name"
    if keys[1:]:
        advice = f" {advice}, leave the column of names out of `where`."
        raise long_file_error(table, keys, options.where, advice)
    first = with_rows(table, (key.labels.codes == 0).nonzero()[0].tolist())
    rest = without(first, {key.column, *settled, *identifiers(first), *row_numbering(table)})
    if not chosen and len(columns := value_columns(rest, clock_columns(rest))) > 1:
        labels = listed([table.label(column) for column in columns])
        advice = f" {advice}, set the option `column` to one of {labels}."
        raise long_file_error(table, keys, options.where, advice)
    # One row for each name is a table of items.
    if len(first) == 1:
        raise long_file_error(table, keys, options.where)
    names = [key.labels.values[code] for code in key.labels.codes.tolist()]
    one = f"the option `where`, as in {example(table, keys, options.where)}"
    try:
        reading = read_long(table, key.column, names, options, settled, in_mw=in_mw)
    except FileError as error:
        raise FileError(
            f"{str(error).rstrip('.')}. If only one series is wanted, set {one}."
        ) from None
    message = (
        f"The file has a series for each {quoted(table.label(key.column))} "
        f"({listed(key.labels.values)}), so it fills a field of many items, such as "
        f"system/loads/*/demand_mw. For one series, upload it with {one}."
    )
    return replace(
        reading, warnings=[*reading.warnings, Notice(code="several_series", message=message)]
    )
