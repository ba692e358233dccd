"""Tables as one xlsx workbook, written a row at a time."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import chain, count, islice
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from engines.base.tables import Cell, Column, Table
from formats.export.layout import Field, fields_of, number_format

# Excel's limits. Its rows include the header, and it counts text in UTF-16 units.
MOST_ROWS = 1_048_575
MOST_COLUMNS = 16_384
_MOST_TEXT = 32_767
_MOST_SHEET_NAME = 31
_FIRST_DATE = datetime(1900, 3, 1)  # noqa: DTZ001

_TEXT_PIECE = 16_000
_SAMPLE_ROWS = 500
_NOT_IN_SHEET_NAMES = re.compile(r"[][:*?/\\'\x00-\x1f\ud800-\U0010ffff]")


def write_workbook(tables: Iterable[Table], file: BinaryIO, about: Mapping[str, Cell]) -> None:
    """An About sheet, then a sheet for each table, or more if it outgrows one."""
    with spooled_workbook(file) as book:
        _Writer(book).write(tables, about)


@contextmanager
def spooled_workbook(file: BinaryIO) -> Iterator[Any]:
    """A workbook whose rows must be written in order. It is saved if the block succeeds."""
    # The folder takes the spooled rows with it, even if a table fails half-way.
    with TemporaryDirectory(prefix="gridclear-") as folder:
        book = Workbook(file, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        try:
            yield book
            book.close()
        finally:
            for sheet in book.worksheets():
                sheet.row_data_fh.close()


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._header = book.add_format({"bold": True, "bg_color": "#E7ECF2", "bottom": 1})
        self._formats: dict[str, Any] = {}
        # Excel keeps "History" for itself.
        self._names = {"history"}
        self._long_name = self._free_name("long text")
        self._long_text: list[Sequence[Cell]] = []
        self._contents: list[tuple[str, str]] = []

    def write(self, tables: Iterable[Table], about: Mapping[str, Cell]) -> None:
        front = self._book.add_worksheet(self._free_name("About"))
        for table in tables:
            self._table(table)
        self._about(front, about)
        if self._long_text:
            self._names.remove(self._long_name)
            columns = [Column(name) for name in ("sheet", "cell", "part", "text")]
            self._table(Table(self._long_name, "Long text", columns, lambda: self._long_text))

    def _about(self, sheet: Any, about: Mapping[str, Cell]) -> None:
        sheet.set_column(0, 0, 32)
        sheet.set_column(1, 1, 80, self._book.add_format({"align": "left", "text_wrap": True}))
        sheet.set_column(2, 2, 12)
        stamp = self._book.add_format({"align": "left", "num_format": "yyyy-mm-dd hh:mm:ss"})
        for row, (name, value) in enumerate(about.items()):
            self._text(sheet, row, 0, name, self._header)
            if isinstance(value, datetime):
                self._date(sheet, row, 1, value, stamp)
                sheet.write_string(row, 2, f"UTC{value:%z}" if value.tzinfo else "")
            else:
                self._cell(sheet, row, 1, value)
        for row, (name, title) in enumerate([("Sheet", "Holds"), *self._contents], len(about) + 1):
            style = self._header if row == len(about) + 1 else None
            self._text(sheet, row, 0, name, style)
            self._text(sheet, row, 1, title, style)

    def _table(self, table: Table) -> None:
        fields = fields_of(table.columns, list(islice(table.rows(), _SAMPLE_ROWS)))
        for left in range(0, len(fields) or 1, MOST_COLUMNS):
            rows = iter(table.rows())
            ahead = list(islice(rows, 1))
            while True:
                page = islice(chain(ahead, rows), MOST_ROWS)
                self._sheet(table, fields[left : left + MOST_COLUMNS], page)
                if not (ahead := list(islice(rows, 1))):
                    break

    def _sheet(self, table: Table, fields: list[Field], rows: Iterable[Sequence[Cell]]) -> None:
        sheet = self._book.add_worksheet(self._free_name(table.name))
        self._contents.append((sheet.name, table.title))
        for column, field in enumerate(fields):
            sheet.set_column(column, column, field.width)
            self._text(sheet, 0, column, field.header, self._header)
        row = 0
        for row, cells in enumerate(rows, 1):
            for column, field in enumerate(fields):
                cell = cells[field.source]
                if field.is_offset:
                    offset = cell.utcoffset() if isinstance(cell, datetime) else None
                    if offset is not None:
                        sheet.write_number(row, column, offset / timedelta(hours=1))
                elif field.date_format and isinstance(cell, datetime):
                    self._date(sheet, row, column, cell, self._format(field.date_format))
                else:
                    self._cell(sheet, row, column, cell)
        sheet.freeze_panes(1, 0)
        if fields:
            sheet.autofilter(0, 0, row, len(fields) - 1)

    def _cell(self, sheet: Any, row: int, column: int, cell: Cell) -> None:
        if cell is None:
            return
        if isinstance(cell, float) and math.isfinite(cell):
            sheet.write_number(row, column, cell, self._format(number_format(cell)))
        elif isinstance(cell, bool):
            sheet.write_boolean(row, column, cell)
        # Excel keeps 15 digits, and a seed may have 16.
        elif isinstance(cell, int) and abs(cell) < 10**15:
            sheet.write_number(row, column, cell, self._format("0"))
        else:
            text = cell.isoformat() if isinstance(cell, datetime) else str(cell)
            self._text(sheet, row, column, text)

    def _date(self, sheet: Any, row: int, column: int, moment: datetime, style: Any) -> None:
        local = moment.replace(tzinfo=None)
        if local < _FIRST_DATE:
            sheet.write_string(row, column, moment.isoformat())
        else:
            sheet.write_datetime(row, column, local, style)

    def _text(self, sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
        text = text.encode(errors="backslashreplace").decode()
        if len(text) > _TEXT_PIECE and len(text.encode("utf-16-le")) > 2 * _MOST_TEXT:
            cell = xl_rowcol_to_cell(row, column)
            for part, start in enumerate(range(0, len(text), _TEXT_PIECE), 1):
                self._long_text.append((sheet.name, cell, part, text[start : start + _TEXT_PIECE]))
            text = f"[In full on the sheet '{self._long_name}'] {text[:_TEXT_PIECE]}"
        # Never `write`, which would make formulas and links of some text.
        sheet.write_string(row, column, text, style)

    def _format(self, pattern: str) -> Any:
        if pattern not in self._formats:
            self._formats[pattern] = self._book.add_format({"num_format": pattern})
        return self._formats[pattern]

    def _free_name(self, wanted: str) -> str:
        stem = _NOT_IN_SHEET_NAMES.sub("_", wanted) or "table"
        endings = chain([""], (f" ({number})" for number in count(2)))
        names = (stem[: _MOST_SHEET_NAME - len(ending)] + ending for ending in endings)
        name = next(name for name in names if name.lower() not in self._names)
        self._names.add(name.lower())
        return name
