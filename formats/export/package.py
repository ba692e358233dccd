"""An xlsx file whose sheets xlsxwriter lays out, and whose rows are put in as ready XML.

xlsxwriter takes several calls for each cell, which is most of the time of a long table.
"""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, repeat
from tempfile import TemporaryFile
from typing import IO, Any, BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name, xl_range

_COPY_BYTES = 2**20
# zipfile needs the 64-bit form from 2 GiB, and must be told before it starts a part.
_ZIP64_BYTES = 2**31 - 2**27


class Sheet:
    """A sheet's rows. They share one spool, so finish a sheet before adding rows to another."""

    def __init__(self, layout: Any, spool: IO[bytes]) -> None:
        # The xlsxwriter worksheet: for widths, panes and filters, never for cells.
        self.layout = layout
        self.rows = 0
        self.size_bytes = 0
        self._columns = 0
        self._spool = spool
        self._start = 0

    def add(self, columns: Sequence[Sequence[str]]) -> None:
        """More rows, given as columns of the XML that `formats.export.cells` makes."""
        if not columns:
            return
        if not self.rows:
            self._start = self._spool.tell()
        numbers = [f'{self.rows + row}"' for row in range(1, len(columns[0]) + 1)]
        pieces: list[Any] = [repeat('<row r="'), numbers, repeat(">")]
        for index, cells in enumerate(columns):
            opening = f'<c r="{xl_col_to_name(index)}'
            if all(cells):
                pieces += repeat(opening), numbers, cells
            else:
                numbered = zip(numbers, cells, strict=True)
                pieces.append([cell and opening + number + cell for number, cell in numbered])
        xml = "".join(chain.from_iterable(zip(*pieces, repeat("</row>"))))
        self.size_bytes += self._spool.write(xml.encode())
        self.rows += len(numbers)
        self._columns = max(self._columns, len(columns))

    def filled(self, empty: bytes) -> Iterator[bytes]:
        """xlsxwriter's XML for the empty sheet, with the rows in it."""
        before, after = empty.split(b"<sheetData/>")
        top, views = re.split(rb"<dimension [^>]*>", before)
        extent = xl_range(0, 0, self.rows - 1, self._columns - 1) if self.rows else "A1"
        yield b'%b<dimension ref="%b"/>%b<sheetData>' % (top, extent.encode(), views)
        self._spool.seek(self._start)
        for left in range(self.size_bytes, 0, -_COPY_BYTES):
            yield self._spool.read(min(left, _COPY_BYTES))
        yield b"</sheetData>" + after


class Package:
    def __init__(self, spool: IO[bytes]) -> None:
        self._spool = spool
        self._empty = io.BytesIO()
        self.book = Workbook(self._empty, {"in_memory": True})
        self._sheets: dict[str, Sheet] = {}

    def add_sheet(self, name: str) -> Sheet:
        sheet = Sheet(self.book.add_worksheet(name), self._spool)
        self._sheets[f"xl/worksheets/sheet{len(self._sheets) + 1}.xml"] = sheet
        return sheet

    def save(self, file: BinaryIO) -> None:
        self.book.close()
        # At the usual level, compressing would take as long as all the rest.
        with ZipFile(self._empty) as empty, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as to:
            for name in empty.namelist():
                sheet, xml = self._sheets.get(name), empty.read(name)
                is_huge = sheet is not None and sheet.size_bytes > _ZIP64_BYTES
                with to.open(name, "w", force_zip64=is_huge) as part:
                    part.writelines(sheet.filled(xml) if sheet else [xml])


@contextmanager
def package_in(file: BinaryIO) -> Iterator[Package]:
    """A package that is saved if the block succeeds."""
    # The spool has no name, so not even a killed process leaves it behind.
    with TemporaryFile(prefix="gridclear-") as spool:
        package = Package(spool)
        yield package
        package.save(file)
