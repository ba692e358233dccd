"""A table as a page shows it: cut to length, in blocks that fit a sheet of paper."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice, pairwise

from engines.base.tables import Cell, Column, Table
from formats.report.text import breadth, capitalised, number, shortened

_LEADING_ROWS, _OTHER_ROWS, _ROWS_IF_CUT = 100, 30, 12
_ROWS_IN_FULL = 2_000
_MOST_COLUMNS = 80
_CELL_LETTERS = 300
_ERROR = "± standard error"
# Across A4 or Letter, in the size that tables are printed in.
_SHEET_LETTERS = 112


@dataclass(frozen=True)
class Strip:
    """One column, as text."""

    heading: str
    unit: str
    numeric: bool
    cells: list[str]

    @property
    def letters(self) -> int:
        words = [*self.heading.split(), self.unit]
        return min(max(map(breadth, words + self.cells)), 30) + 3


@dataclass(frozen=True)
class Grid:
    name: str
    title: str
    # Empty if there are no rows.
    blocks: list[list[Strip]]
    # What is shown, if that is not all.
    cut: str


def grid(table: Table, keys: int | None = None) -> Grid:
    """`keys` is how many leading columns name a row; by default, those before any figure."""
    most = _ROWS_IN_FULL if table.in_full else _LEADING_ROWS if table.leading else _OTHER_ROWS
    rows = list(islice(table.rows(), most + 1))
    cut = []
    if len(rows) > most:
        rows = rows[: most if table.leading else _ROWS_IF_CUT]
        cut.append(f"{len(rows)} rows")
    if len(table.columns) > _MOST_COLUMNS:
        cut.append(f"{_MOST_COLUMNS} columns")
    columns = table.columns[:_MOST_COLUMNS]
    strips = [_strip(column, [row[at] for row in rows]) for at, column in enumerate(columns)]
    for at, (figure, column) in enumerate(pairwise(columns), 1):
        if column.name == f"{figure.name}_standard_error":
            strips[at] = replace(strips[at], heading=_ERROR)
    if keys is None:
        naming = [not s.numeric or s.heading == "Period" for s in strips[:3]]
        keys = max([*naming, False].index(False), 1)
    return Grid(table.name, table.title, _blocks(strips, keys) if rows else [], " and ".join(cut))


def _strip(column: Column, cells: Sequence[Cell]) -> Strip:
    numeric = not any(isinstance(cell, str | bool | datetime) for cell in cells)
    heading = column.name if column.name.startswith("/") else capitalised(column.label)
    sizes = [abs(cell) for cell in cells if isinstance(cell, float)]
    if numeric and 1 <= max(sizes, default=0) < 1e15 and not column.name.startswith("/"):
        decimals = _decimals(sizes)
        texts = [_aligned(cell, decimals) for cell in cells]
    elif column.name.startswith("/"):
        # What a study varied is shown as it was given.
        texts = [f"{c:,.12g}" if isinstance(c, float) else as_text(c) for c in cells]
    else:
        texts = [as_text(cell) for cell in cells]
    return Strip(heading, column.unit, numeric, texts)


def _decimals(sizes: Sequence[float]) -> int:
    return 0 if max(sizes) >= 10_000 and not any(1e-6 < size < 100 for size in sizes) else 2


def _aligned(cell: Cell, decimals: int) -> str:
    """To its column's decimals, unless those would leave it fewer than two digits."""
    if isinstance(cell, float) and not 1e-6 < abs(cell) < 0.1:
        return f"{cell:z,.{decimals}f}"
    return as_text(cell)


def as_text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "minutes")
    return shortened(cell, _CELL_LETTERS) if isinstance(cell, str) else number(cell)


def _blocks(strips: Sequence[Strip], keys: int) -> list[list[Strip]]:
    """Each block repeats the columns that name a row."""
    while keys > 1 and sum(strip.letters for strip in strips[:keys]) > _SHEET_LETTERS / 2:
        keys -= 1
    blocks = [list(strips[:keys])]
    for at, strip in enumerate(strips[keys:], keys):
        # A standard error stays beside its figure.
        error = [each for each in strips[at + 1 : at + 2] if each.heading == _ERROR]
        letters = sum(each.letters for each in (*blocks[-1], strip, *error))
        if letters > _SHEET_LETTERS and strip.heading != _ERROR and len(blocks[-1]) > keys:
            blocks.append(list(strips[:keys]))
        blocks[-1].append(strip)
    return blocks
