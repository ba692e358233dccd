"""Tables whose headers are numbers: regions, years, or the periods of a day."""

import re
from dataclasses import dataclass, replace

from formats.series.columns import is_calendar
from formats.series.stamps import parse_stamp
from formats.series.table import Table, find_table, is_number
from formats.sheets.sheet import Cell, Sheet, cell_text

_PERIOD = re.compile(r"(?:he?|hr|hour|sp)? ?(\d\d?)", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"[ T](?!0?0:00)\d\d?:\d\d")


@dataclass(frozen=True)
class _Unrolled(Sheet):
    days: Table | None = None
    period_columns: tuple[int, ...] = ()

    def place(self, row: int, column: int, header_row: int | None = None) -> str:
        if self.days is None or row == 0 or column < self.period_columns[0]:
            return super().place(row, column, header_row)
        day, period = divmod(row - 1, len(self.period_columns))
        return self.days.place(day, self.period_columns[period])


def laid_out(sheet: Sheet, column: str | None) -> Table:
    """The sheet's table, with a period in each row. `column` is the series that is asked for."""
    table = under_numbered_header(find_table(sheet))
    return unrolled(table) if column is None else table


def under_numbered_header(table: Table) -> Table:
    """A first row such as "Year, Month, Day, 1, 2" is a header, for all its numbers."""
    first = [cell_text(cell) for cell in table.sheet.rows[table.body.start]]
    words = [at for at, text in enumerate(first) if is_calendar(text) and not parse_stamp(text)]
    if len(table) == 1 or not any(is_number(table.sheet.rows[table.body[1]][at]) for at in words):
        return table
    return replace(table, body=table.body[1:], header_row=table.body.start, headers=first)


def unrolled(table: Table) -> Table:
    """A period in each row, if the table has a day in each row; otherwise the table as it is."""
    found = {at: _PERIOD.fullmatch(header) for at, header in enumerate(table.headers)}
    periods = {at: int(match[1]) for at, match in found.items() if match}
    count, lead = len(periods), min(periods, default=0)
    if count not in (24, 48, 96) or list(periods.values()) != list(range(1, count + 1)):
        return table
    # A further column, such as a repeated hour, must not be dropped unseen.
    rest = {header.lower() for at, header in enumerate(table.headers[lead:], lead) if not found[at]}
    if not (_holds_days(table, lead) and rest <= {"total", "sum", "min", "max", "average"}):
        return table
    headers = [*table.headers[:lead], "Period", "Value"]
    rows: list[list[Cell]] = [list(headers)]
    numbers = [table.sheet.row_numbers[table.header_row or 0]]
    for day in table.body:
        row = table.sheet.rows[day]
        rows += [[*row[:lead], str(period), row[at]] for at, period in periods.items()]
        numbers += [table.sheet.row_numbers[day]] * count
    cells = vars(replace(table.sheet, rows=rows, row_numbers=numbers))
    sheet = _Unrolled(**cells, days=table, period_columns=tuple(periods))
    return Table(sheet, range(1, len(rows)), 0, headers, list(range(len(headers))))


def _holds_days(table: Table, lead: int) -> bool:
    if sorted(header.lower() for header in table.headers[:lead]) == ["day", "month", "year"]:
        return True
    dates = [cell_text(cell) for cell in table.cells(0)] if lead == 1 else []
    return bool(dates and parse_stamp(dates[0])) and not any(map(_TIME_OF_DAY.search, dates))
