"""The bytes of a CSV, TSV or xlsx file as rows of cells."""

from formats.files import FileError, Upload
from formats.sheets.delimited import read_delimited
from formats.sheets.sheet import Cell, Percentage, Sheet, Unreadable, cell_text
from formats.sheets.workbook import is_zip, read_workbook

__all__ = ["Cell", "Percentage", "Sheet", "Unreadable", "cell_text", "read_sheet"]

_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an .xls or password-protected workbook",
    b"%PDF-": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"PAR1\x15": "a Parquet file",
}


def read_sheet(upload: Upload) -> Sheet:
    """The table in a file, with at least one row."""
    upload.require_size()
    for signature, kind in _OTHER_KINDS.items():
        if upload.content.startswith(signature):
            raise FileError(f"The file is {kind}: save the table as CSV or as a plain xlsx")
    read = read_workbook if is_zip(upload.content) else read_delimited
    sheet = read(upload)
    if not sheet.rows:
        raise FileError("The file holds no rows: send a header row with the values under it")
    return sheet
