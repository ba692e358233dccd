"""The bytes of a text table, or of an xlsx, xls or ods workbook, as rows of cells."""

import re

from formats.files import FileError, Upload
from formats.sheets.delimited import read_delimited
from formats.sheets.sheet import Cell, Percentage, Sheet, Unreadable, cell_text
from formats.sheets.text import naming_encoding
from formats.sheets.workbook import is_workbook, read_workbook
from formats.sniffing import ascii_head

__all__ = [
    "Cell",
    "Percentage",
    "Sheet",
    "Unreadable",
    "cell_text",
    "naming_encoding",
    "read_sheet",
]

_OTHER_KINDS = {
    b"%PDF-": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"PAR1\x15": "a Parquet file",
}
# Web sites often give these the ending .xls, and spreadsheets open them.
_MARKUP = {
    "a web page (HTML)": re.compile(
        r"\s*(?:<\?xml[^>]*>\s*)?(?:<!--|<!doctype html|MIME-Version:"
        r"|<(?:html|head|body|meta|style|table|div)(?:\s|>(?![,;])))",
        re.IGNORECASE,
    ),
    "XML": re.compile(r"\s*<(?:\?xml|(?:ss:)?Workbook\s)"),
}


def read_sheet(upload: Upload) -> Sheet:
    """The table in a file, with at least one row."""
    upload.require_size()
    _refuse_other_kinds(upload.content)
    read = read_workbook if is_workbook(upload.content) else read_delimited
    sheet = read(upload)
    if not sheet.rows:
        raise FileError("The file holds no rows: send a header row with the values under it")
    return sheet


def _refuse_other_kinds(content: bytes) -> None:
    for signature, kind in _OTHER_KINDS.items():
        if content.startswith(signature):
            raise FileError(f"The file is {kind}: save the table as CSV or as a plain xlsx")
    for kind, opening in _MARKUP.items():
        if opening.match(ascii_head(content, 1024)):
            raise FileError(
                f"The file is {kind}, whatever its name ends in: open it in a spreadsheet, "
                "and save the table as CSV or xlsx"
            )
