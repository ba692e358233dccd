"""A table whose periods run across, rebuilt with a period in each row."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from engines.base.results import Notice
from formats.numbers import is_missing
from formats.series.period_headers import Periods
from formats.series.table import Table
from formats.sheets.limits import check_unrolled
from formats.sheets.sheet import Cell, Row, Sheet, cell_text, listed


@dataclass(frozen=True)
class _Turned(Sheet):
    """A sheet made from another. A place is given as the file's author sees it."""

    origin: Callable[[Row, int], str | None] = lambda cells, column: None

    def place(self, row: int, column: int, header_row: int | None = None) -> str:
        return self.origin(self.rows[row], column) or super().place(row, column, header_row)


class _Row(list[Cell]):
    """A period's cells, with the row and column of the file that it came from."""

    __slots__ = ("source",)
    source: tuple[int, int]


def unrolled(sheet: Sheet, periods: Periods, rows: list[int], value_header: str) -> Table:
    """Each row's periods one under another, beside the cells that lead the row."""
    lead = periods.columns[0]
    check_unrolled(len(rows) * len(periods.columns), lead + 2, sheet.limits)
    sheet = _without_filler(sheet, periods, rows)
    body = [
        _row([*sheet.rows[row][:lead], label, sheet.rows[row][column]], row, column)
        for row in rows
        for column, label in _periods_of(sheet, periods, [row], last=row == rows[-1])
    ]
    headers = [*map(cell_text, sheet.rows[periods.row][:lead]), periods.header, value_header]

    def origin(row: int, across: int, column: int) -> tuple[int, int]:
        return row, column if column < lead else across

    return _table(sheet, periods, rows, headers, body, origin)


def transposed(sheet: Sheet, periods: Periods, rows: list[int], names: list[str]) -> Table:
    """Each row as a column under its name."""
    body = [
        _row([label, *(sheet.rows[row][column] for row in rows)], rows[0], column)
        for column, label in _periods_of(sheet, periods, rows, last=True)
    ]
    headers = [periods.header, *(f"{name} {periods.unit}".strip() for name in names)]

    def origin(row: int, across: int, column: int) -> tuple[int, int]:
        return rows[column - 1] if column else periods.row, across

    return _table(sheet, periods, rows, headers, body, origin)


def _without_filler(sheet: Sheet, periods: Periods, rows: list[int]) -> Sheet:
    """Some publishers write 0 in the 25th hour of every day that has none."""
    zeros = {
        row for row in rows if {cell_text(sheet.rows[row][at]) for at in periods.spare} == {"0"}
    }
    if len(zeros) < 2:
        return sheet
    cleared = [
        ["" if at in periods.spare else cell for at, cell in enumerate(cells)]
        if row in zeros
        else cells
        for row, cells in enumerate(sheet.rows)
    ]
    return replace(sheet, rows=cleared)


def _row(cells: list[Cell], row: int, column: int) -> _Row:
    made = _Row(cells)
    made.source = row, column
    return made


def _periods_of(
    sheet: Sheet, periods: Periods, rows: list[int], *, last: bool
) -> list[tuple[int, Cell]]:
    """The columns that these rows' day has. Other empty cells stay, to be refused as gaps."""
    empty = {at for at in periods.columns if all(is_missing(sheet.rows[row][at]) for row in rows)}
    kept = [
        (column, label)
        for column, label in zip(periods.columns, periods.labels, strict=True)
        if column not in empty & periods.spare
    ]
    # The day of 23 hours leaves its last hour empty. At the file's end it may be unpublished.
    last_hour = {column for column, _ in kept[len(kept) - periods.per_hour :]}
    short = not last and last_hour == empty - periods.spare
    return [pair for pair in kept if not (short and pair[0] in last_hour)]


def _table(
    sheet: Sheet,
    periods: Periods,
    rows: list[int],
    headers: list[str],
    body: list[_Row],
    origin: Callable[[int, int, int], tuple[int, int]],
) -> Table:
    def place(cells: Row, column: int) -> str | None:
        if not isinstance(cells, _Row):
            return None
        return sheet.place(*origin(*cells.source, column), periods.row)

    # The corner and any row of units may state the unit, as a title may.
    above = range(rows[0])
    texts = [[cell_text(cell) for cell in sheet.rows[row] if cell != ""] for row in above]
    texts[periods.row] = [cell_text(cell) for cell in sheet.rows[periods.row][: periods.columns[0]]]
    titles: list[list[Cell]] = [[" ".join(text), *[""] * (len(headers) - 1)] for text in texts]
    numbers = [*above, periods.row, *(cells.source[0] for cells in body)]
    rebuilt = replace(
        sheet,
        rows=[*titles, list(headers), *body],
        row_numbers=[sheet.row_numbers[row] for row in numbers],
        warnings=[*sheet.warnings, *_left_out(sheet, periods, rows)],
    )
    made = _Turned(**vars(rebuilt), origin=place)
    body_rows = range(len(titles) + 1, len(made.rows))
    return Table(made, body_rows, len(titles), headers, list(range(len(headers))))


def _left_out(sheet: Sheet, periods: Periods, rows: list[int]) -> list[Notice]:
    notices = []
    beyond = set(range(periods.columns[0], len(sheet.rows[0]))).difference(periods.columns)
    filled = [at for at in sorted(beyond) if any(sheet.rows[row][at] != "" for row in rows)]
    if filled:
        headers = listed([sheet.rows[periods.row][at] for at in filled])
        message = f"These columns beside the periods were ignored: {headers}."
        notices.append(Notice(code="columns_ignored", message=message))
    if rows[-1] + 1 < len(sheet.rows):
        message = f"From row {sheet.row_numbers[rows[-1] + 1]}, rows were ignored."
        notices.append(Notice(code="rows_ignored", message=message))
    return notices
