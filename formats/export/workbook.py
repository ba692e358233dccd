"""Tables as one xlsx workbook, written a batch of rows at a time."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from itertools import chain, count, islice, product
from operator import call
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from engines.base.tables import Cell, Column, Table
from formats.export.batches import ColumnTexts, batches
from formats.export.cells import Cells, TextTooLongError, date_xml, encodable, fits, text_xml
from formats.export.layout import Field, fields_of
from formats.export.package import Package, Sheet, package_in

# Excel's limits. Its rows include the header.
MOST_ROWS = 1_048_575
MOST_COLUMNS = 16_384
_MOST_SHEET_NAME = 31

_TEXT_PIECE = 16_000
_SAMPLE_ROWS = 500
_NOT_IN_SHEET_NAMES = re.compile(r"[][:*?/\\'\x00-\x1f\ud800-\U0010ffff]")


def write_workbook(tables: Iterable[Table], file: BinaryIO, about: Mapping[str, Cell]) -> None:
    """An About sheet, then a sheet for each table, or more if it outgrows one."""
    with package_in(file) as package:
        _Writer(package).write(tables, about)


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
    def __init__(self, package: Package) -> None:
        self._package = package
        self._cells = Cells(package.book)
        self._header = self._cells.style(bold=True, bg_color="#E7ECF2", bottom=1)
        # Excel keeps "History" for itself.
        self._names = {"history"}
        self._long_name = self._free_name("long text")
        self._long_text: list[Sequence[Cell]] = []
        self._contents: list[tuple[str, str]] = []

    def write(self, tables: Iterable[Table], about: Mapping[str, Cell]) -> None:
        front = self._package.add_sheet(self._free_name("About"))
        for table in tables:
            self._table(table)
        self._about(front, about)
        if self._long_text:
            self._names.remove(self._long_name)
            columns = [Column(name) for name in ("sheet", "cell", "part", "text")]
            self._table(Table(self._long_name, "Long text", columns, lambda: self._long_text))

    def _about(self, sheet: Sheet, about: Mapping[str, Cell]) -> None:
        wrapping = {"align": "left", "text_wrap": True}
        sheet.layout.set_column(0, 0, 32)
        sheet.layout.set_column(1, 1, 80, self._package.book.add_format(wrapping))
        sheet.layout.set_column(2, 2, 12)
        wrapped = self._cells.style(**wrapping)
        stamp = self._cells.style(align="left", num_format="yyyy-mm-dd hh:mm:ss")
        for name, value in about.items():
            if isinstance(value, datetime):
                zone = text_xml(f"UTC{value:%z}" if value.tzinfo else "")
                self._row(sheet, [(name, self._header)], date_xml(value, stamp, wrapped), zone)
            else:
                self._row(sheet, [(name, self._header), (value, wrapped)])
        self._row(sheet, [(None, "")])
        self._row(sheet, [("Sheet", self._header), ("Holds", self._header)])
        for name, title in self._contents:
            self._row(sheet, [(name, ""), (title, wrapped)])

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
        sheet = self._package.add_sheet(self._free_name(table.name))
        self._contents.append((sheet.layout.name, table.title))
        for column, field in enumerate(fields):
            sheet.layout.set_column(column, column, field.width)
        self._row(sheet, [(field.header, self._header) for field in fields])
        self._body(sheet, fields, batches(rows, len(table.columns)))
        sheet.layout.freeze_panes(1, 0)
        if fields:
            sheet.layout.autofilter(0, 0, sheet.rows - 1, len(fields) - 1)

    def _row(self, sheet: Sheet, styled: Sequence[tuple[Cell, str]], *more_xml: str) -> None:
        xml = [
            self._cells.value(self._shortened(sheet, sheet.rows, column, cell), style)
            for column, (cell, style) in enumerate(styled)
        ]
        sheet.add([[cell] for cell in (*xml, *more_xml)])

    def _body(self, sheet: Sheet, fields: list[Field], body: Iterable[list[list[Cell]]]) -> None:
        xml_of = [ColumnTexts(partial(self._cells.in_field, each), len(fields)) for each in fields]
        for columns in body:
            shown = [columns[field.source] for field in fields]
            try:
                sheet.add(list(map(call, xml_of, shown)))
            except TextTooLongError:
                for at, (column, field) in product(range(len(shown[0])), enumerate(fields)):
                    if not field.is_offset:
                        cells = shown[column]
                        cells[at] = self._shortened(sheet, sheet.rows + at, column, cells[at])
                sheet.add(list(map(call, xml_of, shown)))

    def _shortened(self, sheet: Sheet, row: int, column: int, cell: Cell) -> Cell:
        """The cell, or the beginning of a text that is too long and is kept elsewhere."""
        if not isinstance(cell, str) or fits(text := encodable(cell)):
            return cell
        place = sheet.layout.name, xl_rowcol_to_cell(row, column)
        for part, start in enumerate(range(0, len(text), _TEXT_PIECE), 1):
            self._long_text.append((*place, part, text[start : start + _TEXT_PIECE]))
        return f"[In full on the sheet '{self._long_name}'] {text[:_TEXT_PIECE]}"

    def _free_name(self, wanted: str) -> str:
        stem = _NOT_IN_SHEET_NAMES.sub("_", wanted) or "table"
        endings = chain([""], (f" ({number})" for number in count(2)))
        names = (stem[: _MOST_SHEET_NAME - len(ending)] + ending for ending in endings)
        name = next(name for name in names if name.lower() not in self._names)
        self._names.add(name.lower())
        return name
