"""One sheet of an xlsx workbook.

The XML is streamed here because a quiet misreading hides in what calamine leaves out: error
cells and uncalculated formulas, which it gives as empty or 0, and per cent formats.
"""

import posixpath
import re
import zipfile
import zlib
from datetime import datetime
from functools import lru_cache
from xml.parsers.expat import ExpatError

from engines.base.results import Notice
from formats.files import FileError, Upload
from formats.settings import FormatSettings
from formats.sheets.archive import Archive, Attributes, LocalNames, deeper
from formats.sheets.sheet import Cell, Sheet, Unreadable, check_cells, listed, quoted, tidy
from formats.sheets.styles import Style, read_styles

_WORKBOOK = "xl/workbook.xml"
_TRUE = ("1", "true")
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_LONGEST_CELL = 32_767
_UNCALCULATED = Unreadable("a formula that was never calculated")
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


def read_workbook(upload: Upload) -> Sheet:
    try:
        archive = Archive(upload)
        if _WORKBOOK not in archive.parts:
            raise FileError("The file is a zip archive but not an xlsx: send a CSV or an xlsx")
        return _choose_sheet(_Workbook(archive, upload.limits), upload.options.sheet)
    except _DAMAGE:
        raise FileError("The workbook is damaged: open it and save it again") from None


class _Workbook:
    def __init__(self, archive: Archive, limits: FormatSettings) -> None:
        self._archive, self._limits = archive, limits
        links = [link for _, link in archive.elements("xl/_rels/workbook.xml.rels", "Relationship")]
        paths = {link["Id"]: _path(link["Target"]) for link in links}
        by_kind = {link["Type"].rpartition("/")[2]: paths[link["Id"]] for link in links}
        elements = archive.elements(_WORKBOOK, "sheet", "workbookPr", "calcPr")
        sheets = [attributes for tag, attributes in elements if tag == "sheet"]
        flags = {key for _, found in elements for key, value in found.items() if value in _TRUE}
        self.paths = {sheet["name"]: paths[sheet["id"]] for sheet in sheets}
        self.visible = [
            sheet["name"] for sheet in sheets if sheet.get("state", "visible") == "visible"
        ]
        self._stale = "fullCalcOnLoad" in flags
        self._styles: dict[str, Style] = {}
        if "styles" in by_kind:
            self._styles = read_styles(archive, by_kind["styles"], "date1904" in flags)
        self._strings: list[str] = []
        if by_kind.get("sharedStrings", "").lower() in archive.parts:
            self._strings = self._parse(by_kind["sharedStrings"]).strings

    def sheet(self, name: str) -> Sheet:
        return Sheet(*tidy(sorted(self._parse(self.paths[name]).rows.items()), self._limits))

    def _parse(self, path: str) -> "_CellParser":
        parser = _CellParser(self._strings, self._styles, self._stale, self._limits)
        self._archive.parse(path, parser.start, parser.end, parser.text)
        return parser


def _path(target: str) -> str:
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _choose_sheet(workbook: _Workbook, wanted: str | None) -> Sheet:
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


@lru_cache(maxsize=2**14)
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a cell reference")
    places = enumerate(reversed(letters))
    return sum((ord(letter) - ord("A") + 1) * int(26**place) for place, letter in places) - 1


def _plain(text: str) -> str:
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return text.replace("\u200b", "").replace("\ufeff", "").strip()


class _CellParser:
    """Handlers for a worksheet, which fills `rows`, or the shared text, which fills `strings`."""

    def __init__(
        self, shared: list[str], styles: dict[str, Style], stale: bool, limits: FormatSettings
    ) -> None:
        self.rows: dict[int, list[Cell]] = {}
        self.strings: list[str] = []
        self._shared, self._styles, self._stale, self._limits = shared, styles, stale, limits
        self._local = LocalNames()
        self._row, self._column, self._width, self._depth = 0, -1, 0, 0
        self._cell: Attributes = {}
        self._text = ""
        self._in_value = self._has_formula = self._phonetic = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self._depth = deeper(self._depth)
        tag = self._local[tag]
        if tag == "c":
            self._cell, self._text, self._has_formula = attributes, "", False
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = _column_index(letters) if letters else self._column + 1
        elif tag == "v" or tag == "t":
            self._in_value = not self._phonetic
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), -1
        elif tag == "f":
            self._has_formula = True
        elif tag == "rPh":
            self._phonetic = True

    def text(self, text: str) -> None:
        if self._in_value:
            self._text += text
            if len(self._text) > _LONGEST_CELL:
                raise ValueError("more text than a cell can hold")

    def end(self, tag: str) -> None:
        self._depth -= 1
        self._in_value = False
        tag = self._local[tag]
        if tag == "c":
            if (cell := self._value()) != "":
                self._store(cell)
        elif tag == "si":
            self.strings.append(_plain(self._text))
            self._text = ""
            check_cells(len(self.strings), self._limits)
        elif tag == "rPh":
            self._phonetic = False

    def _value(self) -> Cell:
        kind, text = self._cell.get("t", "n"), self._text
        # Libraries that cannot calculate store nothing, or 0 and a request to recalculate.
        if self._has_formula and kind == "n" and (not text or (self._stale and text == "0")):
            return _UNCALCULATED
        if not text:
            return ""
        if kind == "n":
            style = self._styles.get(self._cell.get("s", "0"))
            return style(float(text)) if style else float(text)
        if kind == "s":
            return self._shared[int(text)]
        if kind == "e":
            return Unreadable(f"the error {text}")
        if kind == "b":
            return "TRUE" if text in _TRUE else "FALSE"
        if kind == "d" and "-" in text:
            return datetime.fromisoformat(text)
        return _plain(text)

    def _store(self, cell: Cell) -> None:
        column = self._column
        row = self.rows.get(self._row)
        if row is None or column >= self._width:
            row = self.rows.setdefault(self._row, [])
            self._width = max(self._width, column + 1)
            check_cells(max(self._row, len(self.rows)) * self._width, self._limits)
        if column >= len(row):
            row.extend([""] * (column + 1 - len(row)))
        row[column] = cell
