"""The sheets of an xlsx workbook.

The XML is streamed here because a quiet misreading hides in what calamine leaves out: error
cells and uncalculated formulas, which it gives as empty or 0, and per cent formats.
"""

import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from xml.parsers.expat import ExpatError

from engines.base.results import Notice
from formats.files import FileError, Upload
from formats.settings import FormatSettings
from formats.sheets.archive import TRUE, Archive, Attributes
from formats.sheets.cells import CellParser
from formats.sheets.sheet import Sheet, listed, quoted, tidy
from formats.sheets.styles import Style, literal_styles, read_styles

_WORKBOOK = "xl/workbook.xml"
_NOT_XLSX = "The file is a zip archive but not an xlsx: send a CSV or an xlsx"
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ExpatError,
    EOFError,
    LookupError,
    OverflowError,
    RuntimeError,
    ValueError,
)


def is_zip(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def read_workbook(upload: Upload) -> Sheet:
    return _choose_sheet(open_workbook(upload), upload.options.sheet)


def open_workbook(upload: Upload, *, verbatim: bool = False) -> "Workbook":
    """With `verbatim`, cells that are marked as literal text are not trimmed."""
    upload.require_size()
    with _refusing_damage():
        archive = Archive(upload)
        if _workbook_part(archive).lower() not in archive.parts:
            raise FileError(_NOT_XLSX)
        workbook = Workbook(archive, upload.limits, verbatim)
        if not workbook.paths:
            raise FileError(_NOT_XLSX)
        return workbook


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        raise FileError("The workbook is damaged: open it and save it again") from None


class Workbook:
    def __init__(self, archive: Archive, limits: FormatSettings, verbatim: bool) -> None:
        self._archive, self._limits = archive, limits
        part = _workbook_part(archive)
        folder, name = posixpath.split(part)
        links = _links(archive, posixpath.join(folder, "_rels", f"{name}.rels"))
        paths = {link["Id"]: _path(folder, link["Target"]) for link in links}
        by_kind = {link["Type"].rpartition("/")[2]: paths[link["Id"]] for link in links}
        elements = archive.elements(part, "sheet", "workbookPr", "calcPr")
        sheets = [attributes for tag, attributes in elements if tag == "sheet"]
        flags = {key for _, found in elements for key, value in found.items() if value in TRUE}
        self.paths = {sheet["name"]: paths[sheet["id"]] for sheet in sheets}
        self.visible = [
            sheet["name"] for sheet in sheets if sheet.get("state", "visible") == "visible"
        ]
        self._stale = "fullCalcOnLoad" in flags
        self._styles: dict[str, Style] = {}
        self._literal: set[str] = set()
        if "styles" in by_kind:
            self._styles = read_styles(archive, by_kind["styles"], "date1904" in flags)
            self._literal = literal_styles(archive, by_kind["styles"]) if verbatim else set()
        self._strings_path = by_kind.get("sharedStrings", "")

    @cached_property
    def _strings(self) -> list[str]:
        if self._strings_path.lower() not in self._archive.parts:
            return []
        return self._parse(self._strings_path, []).strings

    def sheet(self, name: str) -> Sheet:
        with _refusing_damage():
            rows = self._parse(self.paths[name], self._strings).rows
            return Sheet(*tidy(sorted(rows.items()), self._limits))

    def _parse(self, path: str, strings: list[str]) -> CellParser:
        parser = CellParser(strings, self._styles, self._literal, self._stale, self._limits)
        self._archive.parse(path, parser.start, parser.end, parser.text)
        return parser


def _workbook_part(archive: Archive) -> str:
    """Where the package says that its workbook is, or else the usual place."""
    links = _links(archive, "_rels/.rels") if "_rels/.rels" in archive.parts else []
    paths = (
        _path("", link["Target"]) for link in links if link["Type"].endswith("/officeDocument")
    )
    return next((path for path in paths if _is_xml_part(archive, path)), _WORKBOOK)


def _is_xml_part(archive: Archive, path: str) -> bool:
    return path.lower() in archive.parts and not path.lower().endswith(".bin")


def _links(archive: Archive, path: str) -> list[Attributes]:
    return [link for _, link in archive.elements(path, "Relationship")]


def _path(folder: str, target: str) -> str:
    return posixpath.normpath(posixpath.join("/", folder, target.replace("\\", "/"))).lstrip("/")


def _choose_sheet(workbook: Workbook, wanted: str | None) -> Sheet:
    names = list(workbook.paths)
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
