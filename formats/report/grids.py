"""A table as a page shows it: cut to length, in blocks that fit a sheet of paper."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import compress, pairwise

from engines.base.tables import Cell, Column, Table
from engines.base.views import View
from formats.report.ranking import chosen_rows
from formats.report.text import as_text, breadth, capitalised, in_a_column

__all__ = ["Grid", "Strip", "as_text", "grid"]

_MOST_COLUMNS = 80
_MEGAWATTS = re.compile(r"\bmw\b")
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
    # Further rows, which a reader may unfold.
    folded: Sequence[list[Strip]] = ()
    # Whether even those leave some of the table to its file.
    is_partial: bool = False
    note: str = ""
    # The row before which some are left out, if any.
    gap: int | None = None


def grid(table: Table, keys: int | None = None, view: View | None = None) -> Grid:
    """`keys` is how many leading columns name a row; by default, those before any figure."""
    view, name = view or View(is_open=table.leading), table.name
    table = view.instead or table
    chosen = chosen_rows(table, view)
    columns = table.columns[:_MOST_COLUMNS]
    is_wide = len(columns) < len(table.columns)
    cut = f"{chosen.words} {f'The first {_MOST_COLUMNS} columns.' * is_wide}".strip()
    shown, folded = (_laid_out(columns, rows, keys, view) for rows in (chosen.rows, chosen.folded))
    is_partial = chosen.is_cut or is_wide
    return Grid(name, table.title, shown, cut, folded, is_partial, view.note, chosen.gap)


def _laid_out(
    columns: Sequence[Column], rows: Sequence[Sequence[Cell]], keys: int | None, view: View
) -> list[list[Strip]]:
    if not rows:
        return []
    strips = [_strip(column, [row[at] for row in rows], view) for at, column in enumerate(columns)]
    for at, (figure, column) in enumerate(pairwise(columns), 1):
        if column.name in _errors_of(figure):
            strips[at] = replace(strips[at], heading=_ERROR)
    if keys is None:
        naming = [not s.numeric or s.heading == "Period" for s in strips[:3]]
        keys = max([*naming, False].index(False), 1)
    # A column with nothing in it, such as profit where no cost is given, only takes room.
    filled = [
        not at or (column.name not in view.hidden and any(row[at] is not None for row in rows))
        for at, column in enumerate(columns)
    ]
    return _blocks(list(compress(strips, filled)), sum(filled[:keys]))


def _errors_of(figure: Column) -> set[str]:
    return {f"{name}_standard_error" for name in (figure.name, figure.name.removesuffix("_mwh"))}


def _strip(column: Column, cells: Sequence[Cell], view: View) -> Strip:
    numeric = not any(isinstance(cell, str | bool | datetime) for cell in cells)
    is_varied = column.name.startswith("/")
    heading = column.name if is_varied else capitalised(_MEGAWATTS.sub("MW", column.label))
    if words := view.words.get(column.name):
        cells = [words.get(cell, cell) if isinstance(cell, str) else cell for cell in cells]
    if is_varied:
        # What a study varied is shown as it was given.
        texts = [f"{c:,.12g}" if isinstance(c, float) else as_text(c) for c in cells]
    else:
        texts = in_a_column(cells)
    return Strip(view.headings.get(column.name, heading), column.unit, numeric, texts)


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
