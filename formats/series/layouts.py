"""A sheet in any publisher's layout, as a table with a period in each row."""

from dataclasses import replace
from itertools import pairwise

from engines.base.results import Notice
from formats.numbers import is_missing
from formats.series.across import turned
from formats.series.blocks import one_table, without_tagged_remarks
from formats.series.stamps import parse_stamp
from formats.series.table import Table, find_table, is_number, whole_number
from formats.sheets.sheet import Row, Sheet, cell_text, listed, looks_numeric

_YEARS = range(1950, 2151)
_SAMPLE_ROWS = 24


def laid_out(sheet: Sheet, column: str | None) -> Table:
    """The sheet's table, with a period in each row. `column` is the series that is asked for."""
    sheet = without_tagged_remarks(sheet)
    if table := turned(sheet, column):
        return table
    return under_numbered_header(find_table(one_table(sheet, column)), column)


def unrolled(table: Table) -> Table:
    """A period in each row, if the table's periods run across; otherwise the table as it is."""
    return turned(table.sheet, None) or table


def under_numbered_header(table: Table, column: str | None = None) -> Table:
    """A first row such as "Year, Month, Day, 1, 2" is a header, for all its numbers."""
    first, *below = (table.sheet.rows[row] for row in table.body[: _SAMPLE_ROWS + 1])
    numeric = [at for at, cell in enumerate(first) if is_number(cell)]
    if not below or not numeric or any(map(parse_stamp, first)):
        return table
    has_header = any(table.headers[at] for at in numeric[1:] or numeric)
    texts = [cell_text(cell) for cell in first]
    headed = replace(table, body=table.body[1:], header_row=table.body.start, headers=texts)
    if _names_a_column(first, below[0], has_header=has_header):
        return headed
    if has_header:
        return table
    if column in texts:
        return headed
    if not _are_labels(first, below, numeric):
        return table
    message = (
        f"Row {table.sheet.row_numbers[table.body.start]} was taken for a header, not for values: "
        f"{listed([first[at] for at in numeric])}."
    )
    warnings = [*table.sheet.warnings, Notice(code="header_assumed", message=message)]
    return replace(headed, sheet=replace(table.sheet, warnings=warnings))


def _names_a_column(first: Row, second: Row, *, has_header: bool) -> bool:
    """Whether a word, or an empty corner, stands where the rows below have a time or a count."""
    if has_header:
        return False
    opening = first[0]
    if opening == "":
        return second[0] != ""
    is_word = cell_text(opening)[0].isalpha() and not (
        is_missing(opening) or looks_numeric(opening)
    )
    return is_word and (is_number(second[0]) or parse_stamp(second[0]) is not None)


def _are_labels(first: Row, below: list[Row], numeric: list[int]) -> bool:
    """Whether a row of whole numbers is regions or years, unlike the values under it."""
    labels = [number for at in numeric if (number := whole_number(first[at])) is not None]
    if len(labels) < len(numeric) or any(a >= b for a, b in pairwise(labels)):
        return False
    under = [[whole_number(row[at]) for at in numeric] for row in below]
    if len(labels) == 1:
        apart = [not labels[0] / 2 < (row[0] or 0) < labels[0] * 2 for row in under]
        whole = all(row[0] is not None for row in under)
        return labels[0] in _YEARS and len(under) == _SAMPLE_ROWS and whole and all(apart)
    counts_rows = under[0][0] == labels[0] + 1
    if counts_rows or (labels[0] in _YEARS and under[0][0] == labels[0]):
        return False
    consecutive = all(b == a + 1 for a, b in pairwise(labels))
    if all(label in _YEARS for label in labels):
        # Loads of about 2,000 MW look like years, but seldom like years in a row.
        return consecutive or not any(number in _YEARS for row in under for number in row)
    if consecutive and (labels[0] <= 1 or len(labels) > 2):
        return True
    return len(labels) > 2 and len(under) > 2 and all(None in row for row in under)
