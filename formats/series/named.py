"""Which column holds the series of which item, in a file with a column for each name."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from engines.base.fields import suggest
from formats.files import FileError
from formats.names import NameIndex
from formats.series.columns import is_calendar
from formats.series.stamps import parse_stamp
from formats.series.table import Table
from formats.series.values import is_unit
from formats.sheets.sheet import cell_text, column_letters, listed, quoted

_WITH_UNIT = (
    re.compile(r"(.+?) ?[(\[]([^()\[\]]+)[)\]]", re.DOTALL),
    re.compile(r"(.+?)(?: in |[ _])([^ _]+)", re.DOTALL),
)


def headed(table: Table) -> Table:
    """Names such as 101 look like values. With no header above it, the first row is one."""
    first = table.sheet.rows[table.body.start]
    filled = [column for column, cell in enumerate(first) if cell != ""]
    if any(table.headers[column] for column in filled[1:] or filled):
        return table
    if len(table) == 1 or parse_stamp(first[filled[0]]):
        raise FileError("The file has no header: give a row of names, with the values under it.")
    headers = [cell_text(cell) for cell in first]
    return replace(table, body=table.body[1:], header_row=table.body.start, headers=headers)


def heads_a_column(table: Table, names: Sequence[str | None]) -> bool:
    return any(_matches(table, NameIndex(names), names))


def named_columns(
    table: Table, names: Sequence[str | None]
) -> tuple[dict[str, int], dict[int, str]]:
    """The column of each name that has one, and its header with the unit alone left in it."""
    index = NameIndex(names)
    columns: dict[str, int] = {}
    units: dict[int, str] = {}
    for column, name, unit in _matches(table, index, names):
        if columns.setdefault(name, column) != column:
            raise FileError(
                f"In row {_header_number(table)}, columns {column_letters(columns[name])} and "
                f"{column_letters(column)} both name {quoted(name)}: keep one."
            )
        units[column] = f"x ({unit})" if unit else "x"
    if not columns:
        headers = [header for header in table.headers if header]
        advice = suggest(headers[-1] if headers else "", index.exact, "names")
        raise FileError(
            f"No column names an item of the list: row {_header_number(table)} has "
            f"{listed(headers) or 'no names'}. Head each column with a name, or give the "
            f"names in a column of their own. {advice}"
        )
    return columns, units


def _matches(
    table: Table, index: NameIndex, names: Sequence[str | None]
) -> Iterator[tuple[int, str, str]]:
    for column, header in enumerate(table.headers):
        # A column of hours stays one beside an item that is called "Hour".
        counts = is_calendar(header) and (
            header not in index.exact or (column == 0 and header in table.headers[1:])
        )
        # Words such as "about 1281.25" are spelt like a date, but give no day.
        stamp = parse_stamp(table.sample(column))
        if counts or (stamp and (stamp.seconds is not None or any(stamp.days or ()))):
            continue
        for name, unit in _readings(header):
            if (item := index.find(name)) is not None:
                yield column, str(names[item]), unit
                break


def _readings(header: str) -> Iterator[tuple[str, str]]:
    """As a name, and then as a name and a unit."""
    yield header, ""
    for pattern in _WITH_UNIT if len(header) < 300 else ():
        if (found := pattern.fullmatch(header)) and is_unit(found[2]):
            yield found[1], found[2]


def _header_number(table: Table) -> int:
    return table.sheet.row_numbers[table.header_row or 0]
