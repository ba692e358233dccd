"""Tables whose periods run across the page: a day in each row, or a series in each row."""

from dataclasses import replace

from formats.headers import normalise, split_header
from formats.series.columns import is_calendar, words_of
from formats.series.period_headers import Periods, find_periods
from formats.series.stamps import parse_stamp
from formats.series.table import Table, is_figure, is_number, is_summary_word, whole_number
from formats.series.turning import transposed, unrolled
from formats.sheets.sheet import Cell, Sheet, cell_text

_SAMPLE_ROWS = 60


def turned(sheet: Sheet, column: str | None) -> Table | None:
    """A period in each row, if the sheet's periods run across; otherwise None."""
    periods = find_periods(sheet)
    if periods is None:
        return None
    rows = _rows_under(sheet, periods)
    headers = [cell_text(cell) for cell in sheet.rows[periods.row]]
    lead = range(periods.columns[0])
    if not rows or any(_runs_down(sheet, rows, at, headers[at]) for at in lead):
        return None
    dated = [at for at in lead if _holds_days(sheet.rows[rows[0]][at], headers[at])]
    labels = [at for at in lead if at not in dated and sheet.rows[rows[0]][at] != ""]
    if not dated and not labels and len(rows) > 1:
        return None
    if column and (named := _rows_called(sheet, rows, labels, column)):
        label, rows = named
        return unrolled(sheet, periods, rows, label)
    # Asked for by name, one period of each day or a day's total is a series of its own.
    if column in headers[periods.columns[0] :]:
        return None
    if not dated and len(labels) == 1:
        names = [cell_text(sheet.rows[row][labels[0]]) for row in rows]
        if len(set(names)) == len(names):
            return transposed(sheet, periods, rows, names)
    word = "Figure" if "value" in map(str.lower, headers) else "Value"
    table = unrolled(sheet, periods, rows, f"{word} {periods.unit}".strip())
    # A meter's number, the same in every row, is no series to choose from.
    fixed = [at for at in labels if len({sheet.rows[row][at] for row in rows}) == 1]
    return replace(table, columns=[at for at in table.columns if at not in fixed])


def _rows_under(sheet: Sheet, periods: Periods) -> list[int]:
    """The rows of values, without a row of units above them or totals and notes below."""
    rows = list(range(periods.row + 1, len(sheet.rows)))

    def is_aside(row: int) -> bool:
        cells = sheet.rows[row]
        if parse_stamp(cells[0]):
            return False
        is_total = is_summary_word(cells[0]) and is_figure(sheet.rows[rows[0]][0])
        return is_total or not any(is_number(cells[at]) for at in periods.columns)

    while rows and is_aside(rows[0]):
        del rows[0]
    while rows and is_aside(rows[-1]):
        rows.pop()
    return rows


def _runs_down(sheet: Sheet, rows: list[int], column: int, header: str) -> bool:
    """Whether the rows are periods already, so that the numbers above are buses or regions."""
    stamps = [parse_stamp(sheet.rows[row][column]) for row in rows[:_SAMPLE_ROWS]]
    if stamps[0]:
        return len({stamp.seconds or 0 for stamp in stamps if stamp}) > 1
    counts = whole_number(sheet.rows[rows[0]][column]) is not None
    return counts and not _is_day_word(header) and (is_calendar(header) or not header)


def _is_day_word(header: str) -> bool:
    return words_of(header) in ("year", "jahr", "month", "monat", "day", "tag", "date", "datum")


def _holds_days(cell: Cell, header: str) -> bool:
    return bool(parse_stamp(cell)) or _is_day_word(header)


def _rows_called(
    sheet: Sheet, rows: list[int], labels: list[int], name: str
) -> tuple[str, list[int]] | None:
    """The label that answers to the option `column`, and the rows that bear it."""
    texts = {(at, cell_text(sheet.rows[row][at])) for at in labels for row in rows}
    for found in (
        [pair for pair in texts if pair[1] == name],
        [pair for pair in texts if normalise(pair[1]) == normalise(name)],
        [pair for pair in texts if split_header(pair[1]).name == normalise(name)],
    ):
        if len(found) == 1:
            at, label = found[0]
            return label, [row for row in rows if cell_text(sheet.rows[row][at]) == label]
    return None
