"""The sheets of an xlsx workbook.

The XML is streamed here because a quiet misreading hides in what calamine leaves out: error
cells and uncalculated formulas, which it gives as empty or 0, and per cent formats.
"""

import posixpath
from functools import cached_property

from formats.settings import FormatSettings
from formats.sheets.archive import TRUE, Archive, Attributes
from formats.sheets.book import refusing_damage
from formats.sheets.cells import CellParser
from formats.sheets.sheet import Sheet, tidy
from formats.sheets.styles import Style, literal_styles, read_styles

_WORKBOOK = "xl/workbook.xml"


def is_xlsx(archive: Archive) -> bool:
    return _workbook_part(archive).lower() in archive.parts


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
        self.names = list(self.paths)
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
        with refusing_damage():
            rows = self._parse(self.paths[name], self._strings).rows
            return Sheet(*tidy(sorted(rows.items()), self._limits), limits=self._limits)

    def _parse(self, path: str, strings: list[str]) -> CellParser:
        parser = CellParser(
            strings,
            self._styles,
            self._literal,
            self._stale,
            self._limits,
            self._archive.count_kept,
        )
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
