"""A workbook of any kind, and the sheet of it that is meant."""

from engines.base.results import Notice
from formats.files import FileError, Upload
from formats.sheets.archive import Archive
from formats.sheets.book import Book, refusing_damage
from formats.sheets.ods import OdsBook, is_open_document
from formats.sheets.sheet import Sheet, listed, quoted
from formats.sheets.xls import XlsBook, is_compound
from formats.sheets.xlsx import Workbook, is_xlsx

__all__ = ["Workbook", "is_workbook", "is_zip", "open_workbook", "read_workbook"]

_NO_WORKBOOK = "The file is a zip archive but not an xlsx or ods workbook: send a CSV or a workbook"


def is_zip(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def is_workbook(content: bytes) -> bool:
    """Whether it is in one of the containers that workbooks come in."""
    return is_zip(content) or is_compound(content)


def read_workbook(upload: Upload) -> Sheet:
    return _choose_sheet(open_workbook(upload), upload.options.sheet)


def open_workbook(upload: Upload, *, verbatim: bool = False) -> Book:
    """With `verbatim`, cells of an xlsx that are marked as literal text are not trimmed."""
    upload.require_size()
    if is_compound(upload.content):
        return XlsBook(upload)
    with refusing_damage():
        archive = Archive(upload)
        book: Book | None = None
        if is_xlsx(archive):
            book = Workbook(archive, upload.limits, verbatim)
        elif is_open_document(archive):
            book = OdsBook(archive, upload.limits)
        elif "xl/workbook.bin" in archive.parts:
            raise FileError("The file is an xlsb workbook: save it as xlsx or CSV")
    if book is None or not book.names:
        raise FileError(_NO_WORKBOOK)
    return book


def _choose_sheet(workbook: Book, wanted: str | None) -> Sheet:
    names = workbook.names
    if wanted is not None:
        for name in names:
            if name.strip().casefold() == wanted.strip().casefold():
                return workbook.sheet(name)
        raise FileError(f"No sheet is named {wanted!r}: set `sheet` to one of {listed(names)}")
    tables: dict[str, Sheet] = {}
    notes: dict[str, Sheet] = {}
    for name in workbook.visible:
        sheet = workbook.sheet(name)
        # A cover sheet of nothing but words cannot be the table.
        if any(type(cell) is not str or cell[:1].isdigit() for row in sheet.rows for cell in row):
            tables[name] = sheet
        elif sheet.rows and not notes:
            notes[name] = sheet
        if len(tables) > 1:
            raise FileError(
                f"Several sheets hold data: set the option `sheet` to one of {listed(names)}"
            )
    name, sheet = next(iter((tables or notes).items()), ("", Sheet([], [])))
    if others := [other for other in names if other != name]:
        message = f"Read the sheet {quoted(name)}, not {listed(others)}; see the option `sheet`"
        sheet.warnings.append(Notice(code="sheets_ignored", message=message))
    return sheet
