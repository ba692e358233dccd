"""The sheets of a binary workbook of Excel 5 to 2003, read by xlrd.

A sheet's records are looked over first, for what xlrd does not tell: how far the cells reach,
before room is made for them, and whether its formulas were ever calculated.
"""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc, CompDocError

from formats.files import FileError, Upload
from formats.sheets.archive import check_unpacked
from formats.sheets.book import PROTECTED, UNCALCULATED, refusing_damage, trimmed
from formats.sheets.decoding import named_encoding
from formats.sheets.sheet import Cell, Sheet, Unreadable, check_cells, tidy
from formats.sheets.styles import epoch_of, style_of

# xlrd checks much of a file with bare assertions, and stumbles over parts that are missing.
_DAMAGE = (xlrd.XLRDError, CompDocError, AssertionError, AttributeError, NameError, TypeError)

# The codes of records.
_BEGIN, _END, _PASSWORD, _SHEET, _FORMULA, _NUMBER_RUN = 0x809, 0x0A, 0x2F, 0x85, 0x06, 0xBD
_VALUES = {_FORMULA, _NUMBER_RUN, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E}
_CALCULATE_ON_LOAD = 0x02


def is_compound(content: bytes) -> bool:
    """Whether it is the container of old Office files, and of newer ones with a password."""
    return content.startswith(b"\xd0\xcf\x11\xe0")


class XlsBook:
    def __init__(self, upload: Upload) -> None:
        self._limits = upload.limits
        self._bytes_read = 0
        encoding = upload.options.encoding
        with refusing_damage(*_DAMAGE):
            self._stream = _workbook_stream(upload.content)
            starts = self._sheet_starts()
            self._book = book = xlrd.open_workbook(
                file_contents=self._stream,
                logfile=io.StringIO(),
                encoding_override=encoding and named_encoding(encoding),
                formatting_info=True,
                on_demand=True,
                ragged_rows=True,
            )
            self.names: list[str] = book.sheet_names()
            self._starts = dict(zip(self.names, starts, strict=True))
            self.visible = [name for name, (_, hidden) in self._starts.items() if not hidden]
            epoch = epoch_of(from_1904=bool(book.datemode))
            codes = {key: found.format_str for key, found in book.format_map.items()}
            self._styles = [
                style_of(style.format_key, codes.get(style.format_key), epoch)
                for style in book.xf_list
            ]
        # Text is Unicode only since Excel 97.
        self._code_page_unknown = book.biff_version < 80 and not (book.codepage or encoding)

    def sheet(self, name: str) -> Sheet:
        with refusing_damage(*_DAMAGE):
            uncalculated = self._survey(self._starts[name][0])
            sheet = self._book.sheet_by_name(name)
            self._book.unload_sheet(name)
            rows = [list(map(self._value, sheet.row(row))) for row in range(sheet.nrows)]
            for row, column in uncalculated:
                rows[row][column] = UNCALCULATED
            return Sheet(*tidy(enumerate(rows, 1), self._limits), limits=self._limits)

    def _value(self, cell: Any) -> Cell:
        match cell.ctype:
            case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
                style = self._styles[cell.xf_index]
                return style(float(cell.value)) if style else float(cell.value)
            case xlrd.XL_CELL_ERROR:
                return Unreadable(f"the error {xlrd.error_text_from_code.get(cell.value, '#N/A')}")
            case xlrd.XL_CELL_BOOLEAN:
                return "TRUE" if cell.value else "FALSE"
        if self._code_page_unknown and not cell.value.isascii():
            raise FileError("The workbook does not state its code page: set the option `encoding`")
        return trimmed(cell.value)

    def _sheet_starts(self) -> list[tuple[int, int]]:
        """Where each worksheet begins, and whether it is hidden. Charts and macros are left out."""
        starts = []
        for code, data in self._records(0):
            if code == _PASSWORD:
                raise FileError(PROTECTED)
            if code == _SHEET:
                start, hidden, kind = struct.unpack_from("<IBB", data)
                if kind == 0:
                    starts.append((start, hidden))
        return starts

    def _survey(self, start: int) -> list[tuple[int, int]]:
        """Refuses a sheet past the limit, and gives the places of its uncalculated formulas."""
        height = width = 0
        formulas, calculated = [], False
        for code, data in self._records(start):
            if code in _VALUES:
                row, column = struct.unpack_from("<HH", data)
                last = int.from_bytes(data[-2:], "little") if code == _NUMBER_RUN else column
                height, width = max(height, row + 1), max(width, last + 1)
                if code == _FORMULA:
                    formulas.append((row, column))
                    calculated = calculated or not _has_placeholder(data)
        check_cells(height * width, self._limits)
        return [] if calculated else formulas

    def _records(self, start: int) -> Iterator[tuple[int, bytes]]:
        """The records of one part of the stream, without those of the charts within it."""
        at, depth = start, 0
        while at == start or depth > 0:
            code, length = struct.unpack_from("<HH", self._stream, at)
            at += 4 + length
            depth += (code == _BEGIN) - (code == _END)
            if depth == 1:
                yield code, self._stream[at - length : at]
        self._bytes_read += at - start
        check_unpacked(self._bytes_read, self._limits.max_unpacked_bytes)


def _has_placeholder(formula: bytes) -> bool:
    """Libraries that cannot calculate store empty text, or 0 and a request to recalculate."""
    result, flags = struct.unpack_from("<8sH", formula, 6)
    if result.endswith(b"\xff\xff"):
        return bool(result[0] == 3)
    return not any(result) and bool(flags & _CALCULATE_ON_LOAD)


def _workbook_stream(content: bytes) -> bytes:
    document = CompDoc(content, logfile=io.StringIO())
    entries = {entry.name.lower(): entry for entry in document.dirlist}
    if "encryptedpackage" in entries:
        raise FileError(PROTECTED)
    name = next((name for name in ("workbook", "book") if name in entries), None)
    if name is None:
        raise FileError("The file is an Office document but no workbook: send a CSV or a workbook")
    for entry in document.dirlist:
        if entry.name.lower() == name and entry.tot_size < document.min_size_std_stream:
            _require_end(document.SSAT, entry.first_SID)
    return bytes(document.get_named_stream(name))


def _require_end(following: list[int], sector: int) -> None:
    """xlrd would follow a short stream's sectors round a loop for ever."""
    for _ in following:
        if (sector := following[sector]) < 0:
            return
    raise ValueError("a stream without end")
