"""The sheets of an OpenDocument workbook, which all stand in one XML part."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from sys import getsizeof

from formats.files import FileError
from formats.settings import FormatSettings
from formats.sheets.archive import ROW_BYTES, Archive, Attributes, LocalNames, deeper
from formats.sheets.book import LONGEST_CELL, PROTECTED
from formats.sheets.limits import check_cells, check_columns, check_rows
from formats.sheets.ods_values import value_of
from formats.sheets.sheet import Cell, Sheet, tidy
from formats.sheets.styles import epoch_of

_CONTENT, _MANIFEST = "content.xml", "meta-inf/manifest.xml"
_CELLS = ("table-cell", "covered-table-cell")
_PARAGRAPHS = ("p", "h")
_WHITE_SPACE = {"s": " ", "tab": "\t", "line-break": "\n"}

# A cell's first column, how often it repeats, and its value.
_Run = tuple[int, int, Cell]
_RUN_BYTES = 80


def is_open_document(archive: Archive) -> bool:
    return _CONTENT in archive.parts or "encrypted-package" in archive.parts


@dataclass
class _Table:
    """Rows and cells are kept as the file has them, once with a count, until they are asked for."""

    hidden: bool
    rows: list[tuple[range, list[_Run]]] = field(default_factory=list)
    # To the farthest value.
    height: int = 0
    width: int = 0

    def expanded(self) -> Iterator[tuple[int, list[Cell]]]:
        for numbers, runs in self.rows:
            row: list[Cell] = []
            for column, count, cell in runs:
                row += [""] * (column - len(row)) + [cell] * count
            for number in numbers:
                yield number, row.copy()


class OdsBook:
    def __init__(self, archive: Archive, limits: FormatSettings) -> None:
        if _MANIFEST in archive.parts and archive.elements(_MANIFEST, "encryption-data"):
            raise FileError(PROTECTED)
        parser = _ContentParser(archive, limits)
        archive.parse(_CONTENT, parser.start, parser.end, parser.text)
        self._tables, self._limits = parser.tables, limits
        self.names = list(self._tables)
        self.visible = [name for name, table in self._tables.items() if not table.hidden]

    def sheet(self, name: str) -> Sheet:
        table = self._tables[name]
        check_cells(table.height * table.width, self._limits)
        check_rows(table.height, self._limits)
        check_columns(table.width)
        return Sheet(*tidy(table.expanded(), self._limits), limits=self._limits)


class _ContentParser:
    def __init__(self, archive: Archive, limits: FormatSettings) -> None:
        self.tables: dict[str, _Table] = {}
        self._archive, self._limits = archive, limits
        self._local = LocalNames()
        self._epoch = epoch_of(from_1904=False)
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._table = _Table(hidden=True)
        self._row, self._row_count, self._column = 1, 1, 0
        self._runs: list[_Run] = []
        self._cell: Attributes | None = None
        # What the open cell shows; None until it has a paragraph.
        self._shown: str | None = None
        self._open = [""]
        # How many tags are open within a comment, a drawing or another part that holds no values.
        self._aside = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        deeper(len(self._open))
        tag, parent = self._local[tag], self._open[-1]
        self._open.append(tag)
        if self._aside or _is_aside(tag, parent):
            self._aside += 1
        elif self._cell is None:
            self._start_structure(tag, self._named(attributes))
        elif tag in _PARAGRAPHS:
            self._shown = "" if self._shown is None else self._shown + "\n"
        elif tag in _WHITE_SPACE:
            count = min(_count(self._named(attributes), "c"), LONGEST_CELL + 1)
            self._archive.count_unpacked(count)
            self.text(_WHITE_SPACE[tag] * count)

    def _start_structure(self, tag: str, attributes: Attributes) -> None:
        if tag in _CELLS:
            self._cell, self._shown = attributes, None
        elif tag == "table-row":
            self._row_count = _count(attributes, "number-rows-repeated")
            self._runs, self._column = [], 0
        elif tag == "table":
            self._table = _Table(hidden=attributes.get("style-name") in self._hidden_styles)
            name = attributes.get("name", f"Sheet{len(self.tables) + 1}")
            if self.tables.setdefault(name, self._table) is not self._table:
                raise ValueError("two sheets of one name")
            self._row = 1
            self._archive.count_kept(2 * ROW_BYTES + getsizeof(name))
        elif tag == "style":
            self._style = attributes.get("name", "")
        elif tag == "table-properties" and attributes.get("display") == "false":
            self._hidden_styles.add(self._style)
            self._archive.count_kept(ROW_BYTES + getsizeof(self._style))
        elif tag == "null-date" and "date-value" in attributes:
            self._epoch = datetime.fromisoformat(attributes["date-value"][:10])

    def text(self, text: str) -> None:
        if self._shown is not None and not self._aside and self._open[-1] not in _CELLS:
            self._shown += text
            if len(self._shown) > LONGEST_CELL:
                raise ValueError("more text than a cell can hold")

    def end(self, _: str) -> None:
        tag = self._open.pop()
        if self._aside:
            self._aside -= 1
        elif tag in _CELLS and self._cell is not None:
            count = _count(self._cell, "number-columns-repeated")
            if (cell := value_of(self._cell, self._shown, self._epoch)) != "":
                self._store(cell, count)
            self._column += count
            self._cell = self._shown = None
        elif tag == "table-row":
            if self._runs:
                self._table.rows.append((range(self._row, self._row + self._row_count), self._runs))
            self._row += self._row_count

    def _store(self, cell: Cell, count: int) -> None:
        table = self._table
        table.height = self._row + self._row_count - 1
        table.width = max(table.width, self._column + count)
        # A sheet past the limit is refused only if it is asked for.
        if table.height * table.width <= self._limits.max_file_cells:
            self._archive.count_kept(
                _RUN_BYTES + getsizeof(cell) + (0 if self._runs else ROW_BYTES)
            )
            self._runs.append((self._column, count, cell))

    def _named(self, attributes: Attributes) -> Attributes:
        named = {self._local[key]: text for key, text in attributes.items()}
        # LibreOffice states a second type, which alone knows of errors.
        if attributes.get("calcext:value-type") == "error":
            named["value-type"] = "error"
        return named


def _is_aside(tag: str, parent: str) -> bool:
    if parent in _CELLS:
        return tag not in _PARAGRAPHS
    return tag in ("annotation", "shapes") or (tag == "table" and parent != "spreadsheet")


def _count(attributes: Attributes, name: str) -> int:
    if (count := int(attributes.get(name, 1))) < 1:
        raise ValueError("not a count")
    return count
