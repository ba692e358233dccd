"""A long file, with a row for each name and time, as a series for each name."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from engines.base.results import Notice
from formats.files import FileError, FileOptions, Reading
from formats.names import NameIndex
from formats.series.columns import Times, read_times
from formats.series.keys import find_keys, long_file_error
from formats.series.moments import clock_columns, written_times
from formats.series.reading import read_columns
from formats.series.rows import (
    identifiers,
    is_identifier,
    key_cells,
    row_numbering,
    with_rows,
    without,
)
from formats.series.table import Table, is_number
from formats.series.values import named_column, only_column
from formats.sheets.sheet import cell_text, listed, quoted

# Of one kind, since each name may have the same to tell.
_MOST_WARNINGS = 5


def names_column(
    table: Table, names: Sequence[str | None], options: FileOptions, settled: Collection[int]
) -> tuple[int, list[str | None]] | None:
    """The column that names the most items, and the item of each row.

    `settled` are the columns of `where`, which give the names only if no other does.
    """
    values = _values(table, options)
    index, clock = NameIndex(names), clock_columns(table)
    found = {}
    for column in set(table.columns).difference(clock, values):
        cells = key_cells(table, column)
        items = {cell: index.find(cell_text(cell)) for cell in set(cells)}
        if any(item is not None for item in items.values()):
            name_of = {cell: None if at is None else names[at] for cell, at in items.items()}
            found[column] = [name_of[cell] for cell in cells]
    # A value of 101 MW does not name the load 101.
    if numbers := {at for at in found if _may_measure(table, at)}.difference(settled):
        keys = find_keys(without(table, settled), values)
        numbers -= {at for key in keys for at in (key.column, *key.twins)}
    ranks = {at: (len({*found[at]} - {None}), at not in settled) for at in found.keys() - numbers}
    if not ranks:
        return None
    best = sorted(at for at in ranks if ranks[at] == max(ranks.values()))
    # Of a zone and its one area of the same name, the area is meant.
    column = max(best, key=lambda at: found[at].count(None))
    for rival in best:
        if any(
            one and other and one != other
            for one, other in zip(found[column], found[rival], strict=True)
        ):
            raise FileError(
                f"The columns {quoted(table.label(column))} and {quoted(table.label(rival))} both "
                "name items of the list. Give one of them a value with the option `where`."
            )
    return column, found[column]


def _may_measure(table: Table, column: int) -> bool:
    return is_number(table.sample(column)) and not is_identifier(table.headers[column])


def _values(table: Table, options: FileOptions) -> list[int]:
    return [] if options.column is None else [named_column(table, options.column)]


def read_long(
    table: Table,
    column: int,
    names: Sequence[str | None],
    options: FileOptions,
    settled: Collection[int],
    *,
    in_mw: bool,
) -> Reading:
    """The series of each name in `column`. `names` has each row's, or None to leave it out."""
    settled = {*settled, column, *row_numbering(table)}
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        if name is not None:
            rows.setdefault(name, []).append(row)
    _refuse_further_keys(without(table, settled), rows, options)
    parts = {name: with_rows(table, own) for name, own in rows.items()}
    first = next(iter(parts.values()))
    values = _values(table, options)
    settled |= identifiers(first)
    clock = clock_columns(without(first, {*settled, *values}))
    known: dict[tuple[Any, ...], Times] = {}
    readings, ends = {}, {}
    for name, part in parts.items():
        written = tuple(written_times(part, clock))
        if written not in known:
            known[written] = read_times(without(part, {*settled, *values}), len(values))
        times = known[written]
        values = values or [only_column(without(table, settled), times.columns)]
        readings[name] = read_part(part, times, {name: values[0]}, options, settled, in_mw=in_mw)
        ends[name] = written[0], written[-1]
    _require_same_periods(readings, ends)
    return Reading(
        {name: reading.value[name] for name, reading in readings.items()},
        [*_unmatched(table, column, names), *_warnings(readings.values())],
        next(iter(readings.values())).timeline,
        lambda at: readings[str(at[0])].locate(at),
        frozenset().union(*(reading.currencies for reading in readings.values())),
    )


def read_part(
    table: Table,
    times: Times,
    columns: Mapping[str, int],
    options: FileOptions,
    settled: Collection[int],
    *,
    in_mw: bool,
    units: Mapping[int, str] | None = None,
) -> Reading:
    """`read_columns` for rows that the columns `settled` chose, which so were not ignored."""
    rest = without(table, settled)
    # In a table of one column, the rows between these would pass for missing values.
    table = rest if len(rest.columns) > 1 else table
    return read_columns(table, times, columns, options, in_mw=in_mw, units=units)


def _refuse_further_keys(table: Table, rows: Mapping[str, list[int]], options: FileOptions) -> None:
    codes = np.full(len(table), -1)
    for code, own in enumerate(rows.values()):
        codes[own] = code
    named = np.flatnonzero(codes >= 0)
    if len(named) < len(table):
        table = with_rows(table, named.tolist())
    if keys := find_keys(table, _values(table, options), codes[named]):
        raise long_file_error(table, keys, options.where)


def _require_same_periods(readings: Mapping[str, Reading], ends: Mapping[str, Any]) -> None:
    def span(name: str) -> tuple[Any, ...]:
        reading = readings[name]
        undated = None if "start" in reading.timeline else ends[name]
        return len(reading.value[name]), reading.timeline, undated

    def told(name: str) -> str:
        count, timeline, _ = span(name)
        length = f" of {timeline['period_hours']:g} h" if "period_hours" in timeline else ""
        start = f"{timeline['start']}, " if "start" in timeline else ""
        first = readings[name].locate((name, 0))
        return f"{quoted(name)} has {count:,} period(s){length} from {start}{first}"

    first, *others = readings
    for name in others:
        if span(name) != span(first):
            raise FileError(
                f"The series cover different periods: {told(first)}, but {told(name)}. Give every "
                "name the same periods."
            )


def _unmatched(table: Table, column: int, names: Sequence[str | None]) -> list[Notice]:
    cells = zip(key_cells(table, column), names, strict=True)
    others = list(dict.fromkeys(cell for cell, name in cells if name is None))
    message = (
        f"These values in the column {quoted(table.label(column))} name no item, and their rows "
        f"were ignored: {listed(others)}."
    )
    return [Notice(code="names_unmatched", message=message)] if others else []


def _warnings(readings: Collection[Reading]) -> list[Notice]:
    messages: dict[str, dict[str, None]] = {}
    for reading in readings:
        for notice in reading.warnings:
            messages.setdefault(notice.code, {})[notice.message] = None
    notices = []
    for code, texts in messages.items():
        kept = [Notice(code=code, message=text) for text in list(texts)[:_MOST_WARNINGS]]
        if (more := len(texts) - len(kept)) > 0:
            kept.append(Notice(code=code, message=f"The like holds for {more:,} more series."))
        notices += kept
    return notices
