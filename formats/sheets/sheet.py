"""Rows of cells, whatever kind of file they came from."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time

from engines.base.results import Notice
from formats.settings import FormatSettings
from formats.sheets.limits import check_cells as check_cells

# An empty cell is "". Text files give only text.
Cell = str | float | datetime | time
Row = Sequence[Cell]

_NUMERIC = re.compile(r"[-+−(€$£¥ ]{0,4}[.,]?\d[\d.,'’\s]{0,40}(?:[eE][-+]?\d+)?[ %€$£¥)]{0,3}")
# A spreadsheet's error values begin with # too, and are data.
_COMMENT = re.compile(r"//|#(?!#*$|N/?[AV]$|[A-Z/0]+[!?]$)")


class Percentage(float):
    """A number that a workbook shows as per cent: 0.45 for 45%."""


class Unreadable(str):
    """A workbook's cell that has no value. The text says what it holds instead."""


class Verbatim(str):
    """Text that a system workbook marks as literal. It is kept to the letter, spaces and all."""


@dataclass(frozen=True)
class Sheet:
    # Rows that are neither empty nor comments, trimmed, and padded to one width.
    rows: Sequence[Row]
    # The number of each row as a spreadsheet shows it.
    row_numbers: Sequence[int]
    warnings: list[Notice] = field(default_factory=list)
    # None for a workbook, or a text file of one column.
    separator: str | None = None
    # The code page taken for a file that is not Unicode, if the options named none.
    assumed_encoding: str | None = None
    limits: FormatSettings = field(default_factory=FormatSettings)

    def place(self, row: int, column: int, header_row: int | None = None) -> str:
        """Where `rows[row][column]` stands: "row 4, column 'Price'", or "row 4, column C"."""
        header = "" if header_row is None else cell_text(self.rows[header_row][column])
        label = quoted(header) if header else column_letters(column)
        return f"row {self.row_numbers[row]}, column {label}"


def cell_text(cell: Cell) -> str:
    """A cell as its author typed it: a workbook holds the name 1 as 1.0."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def quoted(cell: Cell) -> str:
    text = cell_text(cell)
    return repr(text if len(text) <= 80 else f"{text[:80]}…")


def listed(cells: Sequence[Cell]) -> str:
    return ", ".join(map(quoted, cells[:20])) + (", …" if len(cells) > 20 else "")


def column_letters(column: int) -> str:
    before, letter = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)


def looks_numeric(cell: Cell) -> bool:
    """Whether a cell is a number under some decimal mark; for telling headers from values."""
    return bool(_NUMERIC.fullmatch(cell)) if isinstance(cell, str) else isinstance(cell, float)


def is_remark(row: Row) -> bool:
    first = row[0]
    return type(first) is str and bool(_COMMENT.match(first)) and not any(map(looks_numeric, row))


def tidy(
    numbered_rows: Iterable[tuple[int, list[Cell]]], limits: FormatSettings
) -> tuple[list[list[Cell]], list[int]]:
    """The rows that hold something, at one width, and their numbers."""
    rows: list[list[Cell]] = []
    numbers: list[int] = []
    remarks: list[int] = []
    for number, row in numbered_rows:
        while row and row[-1] == "":
            row.pop()
        if not row:
            continue
        if is_remark(row):
            remarks.append(len(rows))
        rows.append(row)
        numbers.append(number)
    if remarks:
        dropped = set(remarks) - commented_header(rows.__getitem__, len(rows), remarks)
        rows = [row for index, row in enumerate(rows) if index not in dropped]
        numbers = [number for index, number in enumerate(numbers) if index not in dropped]
    width = max(map(len, rows), default=0)
    check_cells(width * len(rows), limits)
    for row in rows:
        if len(row) < width:
            row.extend([""] * (width - len(row)))
    return rows, numbers


def commented_header(row_at: Callable[[int], Row], rows: int, remarks: list[int]) -> set[int]:
    """NumPy and others write the header as the last of the opening comments."""
    opening = sum(index == position for position, index in enumerate(remarks))
    if not 0 < opening < rows:
        return set()
    header, below = row_at(opening - 1), row_at(opening)
    fits = len(header) >= max(len(below), 2) and any(map(looks_numeric, below))
    return {opening - 1} if fits else set()
