"""A table as CSV (RFC 4180), a piece at a time."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from operator import call

from engines.base.tables import Cell, Table
from formats.export.batches import ColumnTexts, batches

_NEEDS_QUOTES = re.compile(r'[",\r\n]')
# What a spreadsheet would take for a formula, in full-width forms too. Apostrophes before it
# count, so that "=A" and "'=A" stay two names.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*(?:[-=+@\uff1d\uff0b\uff0d\uff20]|\{=))")


def csv_chunks(table: Table) -> Iterator[bytes]:
    """The table in UTF-8. Text that would open as a formula gains a leading apostrophe."""
    width = len(table.columns)
    yield _lines([[_field(column.name)] for column in table.columns])
    fields_of = [ColumnTexts(_field, width) for _ in table.columns]
    for columns in batches(table.rows(), width):
        yield _lines(list(map(call, fields_of, columns)))


def _lines(columns: Sequence[Sequence[str]]) -> bytes:
    if len(columns) == 1:
        # A reader would skip an empty line.
        columns = [[text or '""' for text in columns[0]]]
    lines = "\r\n".join(map(",".join, zip(*columns, strict=True)))
    return f"{lines}\r\n".encode(errors="backslashreplace")


def _field(cell: Cell) -> str:
    if isinstance(cell, float):
        return repr(float(cell))
    if isinstance(cell, str):
        text = f"'{cell}" if _FORMULA.match(cell) else cell
        return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, datetime):
        return cell.isoformat()
    return "" if cell is None else str(cell)
