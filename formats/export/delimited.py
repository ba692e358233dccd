"""A table as CSV (RFC 4180), a piece at a time."""

import csv
import io
import re
from collections.abc import Iterator
from datetime import datetime

from engines.base.tables import Cell, Table

_CHUNK_CHARACTERS = 2**16
# What a spreadsheet would take for a formula, in full-width forms too. Apostrophes before it
# count, so that "=A" and "'=A" stay two names.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*(?:[-=+@\uff1d\uff0b\uff0d\uff20]|\{=))")


def csv_chunks(table: Table) -> Iterator[bytes]:
    """The table in UTF-8. Text that would open as a formula gains a leading apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow([_field(column.name) for column in table.columns])
    for row in table.rows():
        writer.writerow([cell if type(cell) is float else _field(cell) for cell in row])
        if buffer.tell() >= _CHUNK_CHARACTERS:
            yield _drain(buffer)
    if buffer.tell():
        yield _drain(buffer)


def _field(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return f"'{cell}" if _FORMULA.match(cell) else cell
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, datetime):
        return cell.isoformat()
    return float(cell) if isinstance(cell, float) else cell


def _drain(buffer: io.StringIO) -> bytes:
    chunk = buffer.getvalue().encode(errors="backslashreplace")
    buffer.seek(0)
    buffer.truncate()
    return chunk
