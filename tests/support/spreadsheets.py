"""Sheets, given as lists of rows by name, saved as each kind of workbook."""

import io
import zipfile
from datetime import datetime, time
from xml.sax.saxutils import escape, quoteattr

import xlsxwriter
import xlwt

from formats.sheets import Percentage

_FORMATS = {datetime: "yyyy-mm-dd hh:mm", time: "hh:mm", Percentage: "0.0%"}
_PREFIXES = ("office", "table", "text", "style", "calcext")


class Xml(str):
    """A cell of an ods, spelt out."""


def _cells(rows):
    return ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell != "")


def xlsx(sheets):
    with xlsxwriter.Workbook(saved := io.BytesIO(), {"in_memory": True}) as book:
        styles = {kind: book.add_format({"num_format": code}) for kind, code in _FORMATS.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, column, cell in _cells(rows):
                sheet.write(row, column, cell, styles.get(type(cell)))
    return saved.getvalue()


def xls(sheets, hidden=(), from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for row, column, cell in _cells(rows):
            if isinstance(cell, Exception):
                sheet.row(row).set_cell_error(column, str(cell))
            else:
                style = xlwt.easyxf(num_format_str=_FORMATS.get(type(cell)))
                sheet.write(row, column, cell, style)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def ods(sheets, hidden=(), repeat=1):
    """Every row stands `repeat` times."""
    tables = "".join(
        f'<table:table table:name={quoteattr(name)} table:style-name="{name in hidden}">'
        + "".join(
            f'<table:table-row table:number-rows-repeated="{repeat}">'
            f"{''.join(map(_ods_cell, row))}</table:table-row>"
            for row in rows
        )
        + "</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(f'xmlns:{prefix}="urn:{prefix}"' for prefix in _PREFIXES)
    content = (
        f"<office:document-content {spaces}><office:automatic-styles>"
        '<style:style style:name="True"><style:table-properties table:display="false"/>'
        "</style:style></office:automatic-styles><office:body>"
        f"<office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped({"content.xml": content})


def zipped(parts):
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        for path, text in parts.items():
            archive.writestr(path, text)
    return saved.getvalue()


def ods_cell(attributes, inside=""):
    return Xml(f"<table:table-cell {attributes}>{inside}</table:table-cell>")


def _ods_cell(cell):
    match cell:
        case Xml():
            return cell
        case str():
            return ods_cell('office:value-type="string"', f"<text:p>{escape(cell)}</text:p>")
        case datetime():
            return ods_cell(f'office:value-type="date" office:date-value="{cell.isoformat()}"')
        case time():
            return ods_cell(f'office:value-type="time" office:time-value="{cell:PT%HH%MM%SS}"')
    kind = "percentage" if isinstance(cell, Percentage) else "float"
    return ods_cell(f'office:value-type="{kind}" office:value="{cell!r}"')
