"""Some of a table's rows, as a table: those that the option `where` keeps, or those of one name."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from engines.base.results import Notice
from formats.series.columns import words_of
from formats.series.stamps import parse_stamp
from formats.series.table import Table, whole_number
from formats.sheets.packed import compact, indices
from formats.sheets.sheet import Cell
from formats.where import coded, excerpt, rows_where, where_column

# The series of one file are about equally long: the shorter has this share of the longer's rows.
LIKE_SIZE = 0.66

_ROW_NUMBER = re.compile(r"|no|nr|#|index|row|id")
_PART_OF_DATE = re.compile(r"year|jahr|month|monat|day|tag")
_IDENTIFIER = re.compile(
    r"(?:.* )?(?:(?:pt|p?node|bus|zone|area|loc|location|site|meter)?id|p?node|bus|zone|area|region"
    r"|location|site|station|meter|scenario|code|key|number|no|nr)"
)


def with_rows(table: Table, rows: Sequence[int], notices: Sequence[Notice] = ()) -> Table:
    """`rows` count from the first row of values. Titles and footers stay."""
    start, stop = table.body.start, table.body.stop
    kept = np.r_[:start, start + indices(rows), stop : len(table.sheet.rows)]
    sheet = excerpt(table.sheet, compact(kept), notices)
    return replace(table, sheet=sheet, body=range(start, start + len(rows)))


def without(table: Table, columns: Collection[int]) -> Table:
    return replace(table, columns=[at for at in table.columns if at not in columns])


def selected(table: Table, where: Mapping[str, str] | None) -> tuple[Table, set[int]]:
    """The rows that fit, and the columns that hold neither their values nor their times."""
    if not where:
        return table, set()
    columns = {name: where_column(table.headers, name) for name in where}
    cells = {name: key_cells(table, column) for name, column in columns.items()}
    kept = with_rows(table, *rows_where(cells, where))
    keys = {column for column in columns.values() if not _gives_the_date(kept, column)}
    return kept, keys | identifiers(kept) | row_numbering(table)


def key_cells(table: Table, column: int) -> list[Cell]:
    """A name that heads each of several like blocks, as merged cells do, holds for its block."""
    codes, distinct = coded(table.cells(column))
    # Rows of one name share its text.
    cells = [distinct[code] for code in compact(codes)]
    if cells[0] == "" or 2 * cells.count("") < len(cells):
        return cells
    starts = [row for row, cell in enumerate(cells) if cell != ""]
    sizes = [stop - start for start, stop in pairwise([*starts, len(cells)])]
    heads = [cells[row] for row in starts]
    if len(set(heads)) < max(len(heads), 2) or min(sizes) < LIKE_SIZE * max(sizes):
        return cells
    return [head for head, size in zip(heads, sizes, strict=True) for _ in range(size)]


def is_identifier(header: str) -> bool:
    """Whether numbers under this header name things rather than measure them."""
    return bool(_IDENTIFIER.fullmatch(words_of(header)))


def identifiers(table: Table) -> set[int]:
    """The columns that number the one place of all these rows, such as a node's id."""
    return {
        column
        for column in table.columns
        if is_identifier(table.headers[column])
        and whole_number(table.sample(column)) is not None
        and len(set(table.cells(column))) == 1
    }


def row_numbering(table: Table) -> set[int]:
    """A first column that numbers the rows of the whole file says nothing of a part of it."""
    column = table.columns[0]
    first = whole_number(table.sample(column))
    if first is None or first > 1 or not _ROW_NUMBER.fullmatch(words_of(table.headers[column])):
        return set()
    counts = all(whole_number(cell) == row for row, cell in enumerate(table.cells(column), first))
    return {column} if counts else set()


def _gives_the_date(table: Table, column: int) -> bool:
    if stamp := parse_stamp(table.sample(column)):
        others = (parse_stamp(table.sample(at)) for at in table.columns if at != column)
        return bool(stamp.days) and not any(other and other.days for other in others)
    return bool(_PART_OF_DATE.fullmatch(words_of(table.headers[column])))
