"""The rows of a sheet that hold the series, without its titles and footers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from unicodedata import normalize

from formats.files import FileError
from formats.headers import normalise
from formats.numbers import is_missing, parse_number
from formats.series.stamps import parse_stamp
from formats.sheets.packed import batches, column_cells
from formats.sheets.sheet import Cell, Row, Sheet, Unreadable, cell_text, column_letters, quoted

_SAMPLE_ROWS = 60
# A mistyped value or stamp must be refused, never dropped as a title or a footer.
_BOTCHED = re.compile(r"[-+]?\d(?!.*[^\W\d_]{3})|#[A-Z]|[-+]?inf(?:inity)?$")
_SUMMARY = re.compile(
    r"(?:grand |daily )?(?:total|sum|summary|summe|gesamt|mean|average|avg|m(?:in|ax)(?:imum)?)\b",
    re.IGNORECASE,
)
_UNIT_ALONE = re.compile(r"[(\[]?(?:[kmg]wh?|%|-|\S{1,4}/[kmg]wh)[)\]]?", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    # Indices into the sheet's rows.
    body: range
    header_row: int | None
    headers: list[str]
    columns: list[int]

    def __len__(self) -> int:
        return len(self.body)

    @cached_property
    def columns_by_header(self) -> dict[str, list[int]]:
        """Under each header as it is normalised."""
        found: dict[str, list[int]] = {}
        for column, header in enumerate(self.headers):
            found.setdefault(normalise(header), []).append(column)
        return found

    def cells(self, column: int) -> Iterator[Cell]:
        return column_cells(self.sheet.rows, self.body, column)

    def varied_cells(self, column: int) -> Iterator[Cell]:
        """Every value of the column, with few of its repeats."""
        for cells in batches(self.sheet.rows, self.body, [column]):
            yield from dict.fromkeys(cells)

    def sample(self, column: int) -> Cell:
        """The column's first cell that is a stamp or a number, looking a little way down."""
        cells = (self.sheet.rows[row][column] for row in self.body[:_SAMPLE_ROWS])
        return next((cell for cell in cells if is_number(cell) or parse_stamp(cell)), "")

    def place(self, row: int, column: int) -> str:
        return self.sheet.place(self.body[row], column, self.header_row)

    def quote(self, row: int, column: int) -> str:
        return quoted(self.sheet.rows[self.body[row]][column])

    def label(self, column: int) -> str:
        return self.headers[column] or column_letters(column)


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return any(parse_number(cell, mark) is not None for mark in ".,")
    return isinstance(cell, float)


def is_figure(cell: Cell) -> bool:
    return is_number(cell) or parse_stamp(cell) is not None


def whole_number(cell: Cell) -> int | None:
    text = normalize("NFKC", cell_text(cell))
    readings = {parse_number(text, mark) for mark in ".,"}
    wholes = [int(number) for number in readings if number is not None and number.is_integer()]
    return wholes[0] if len(wholes) == 1 and 0 <= wholes[0] < 10**9 else None


def find_table(sheet: Sheet) -> Table:
    rows = sheet.rows
    stamped, numeric = _typical_columns(rows)
    whole_rows = (at for at, row in enumerate(rows) if _is_whole(row, stamped, numeric))
    first = next(whole_rows, None)
    if first is None:
        raise FileError("The file has no column of numbers: give one value a row, under a header.")
    while first and _may_be_data(rows[first - 1], stamped, numeric):
        first -= 1
    first = _first_under_header(rows[:first], stamped, numeric)
    stop = len(rows)
    while stop - 1 > first and _is_footer(rows[stop - 1], stamped, numeric):
        stop -= 1
    header_row, headers = _headers(rows, first)
    return Table(sheet, range(first, stop), header_row, headers, list(range(len(headers))))


def _typical_columns(rows: Sequence[Row]) -> tuple[list[int], list[int]]:
    """The columns of stamps and those of numbers, judged by the lower rows, below any titles."""
    lower = rows[len(rows) // 3 :]
    sample = lower[:: max(1, len(lower) // _SAMPLE_ROWS)]
    stamped, numeric = [], []
    for column, cells in enumerate(zip(*sample, strict=True)):
        filled = [cell for cell in cells if cell != ""]
        stamps, numbers = sum(bool(parse_stamp(c)) for c in filled), sum(map(is_number, filled))
        if stamps > numbers and 3 * stamps >= len(sample):
            stamped.append(column)
        elif numbers:
            numeric.append(column)
    return stamped, numeric


def _is_whole(row: Row, stamped: list[int], numeric: list[int]) -> bool:
    if stamped:
        return bool(parse_stamp(row[stamped[0]])) and any(map(is_number, row))
    values = [row[column] for column in numeric if not is_missing(row[column])]
    return bool(values) and all(map(is_number, values))


def _may_be_data(row: Row, stamped: list[int], numeric: list[int]) -> bool:
    if stamped and row[stamped[0]] != "":
        return bool(parse_stamp(row[stamped[0]])) or _is_botched(row[stamped[0]])
    cells = [row[column] for column in numeric if row[column] != ""]
    if not stamped and cells and all(map(is_missing, cells)):
        return True
    return any(is_number(cell) or _is_botched(cell) for cell in cells)


def _first_under_header(above: Sequence[Row], stamped: list[int], numeric: list[int]) -> int:
    """Values under a header are data, however garbled their stamps."""
    headed = False
    for at, row in enumerate(above if stamped and numeric else []):
        if headed and all(is_number(row[column]) for column in numeric):
            return at if not any(_is_header(later, numeric) for later in above[at:]) else len(above)
        headed = row[stamped[0]] != "" and _is_header(row, numeric)
    return len(above)


def _is_header(row: Row, numeric: list[int]) -> bool:
    return not any(is_missing(row[column]) or is_number(row[column]) for column in numeric)


def _is_botched(cell: Cell) -> bool:
    return isinstance(cell, Unreadable) or bool(_BOTCHED.match(cell_text(cell)[:200]))


def _is_footer(row: Row, stamped: list[int], numeric: list[int]) -> bool:
    return _is_summary(row, stamped, numeric) or not _may_be_data(row, stamped, numeric)


def is_summary_word(cell: Cell) -> bool:
    return bool(_SUMMARY.match(cell_text(cell)))


def _is_summary(row: Row, stamped: list[int], numeric: list[int]) -> bool:
    """A word such as Total opens the row, or stands where the others have a time or a number."""
    opening = next((cell for cell in row if cell != ""), "")
    if any(is_summary_word(row[column]) for column in (*stamped, *numeric)):
        return True
    return is_summary_word(opening) and not (stamped and parse_stamp(row[stamped[0]]))


def _headers(rows: Sequence[Row], first: int) -> tuple[int | None, list[str]]:
    if first == 0:
        return None, [""] * len(rows[0])
    last = [cell_text(cell) for cell in rows[first - 1]]
    above = [cell_text(cell) for cell in rows[first - 2]] if first > 1 else []
    units = [column for column, text in enumerate(last) if _UNIT_ALONE.fullmatch(text)]
    if not (above and units and all(above[column] for column in units)):
        return first - 1, last
    # A row of units under the names.
    return first - 2, [
        f"{name} [{unit.strip('()[]')}]" if unit.strip("()[]-") else name
        for name, unit in zip(above, last, strict=True)
    ]
