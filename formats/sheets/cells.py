"""The XML of a worksheet as rows of cells."""

import re
from collections.abc import Callable
from datetime import datetime
from functools import lru_cache
from sys import getsizeof

from formats.settings import FormatSettings
from formats.sheets.archive import ROW_BYTES, TRUE, Attributes, LocalNames, deeper
from formats.sheets.book import LONGEST_CELL, UNCALCULATED, trimmed
from formats.sheets.limits import check_cells, check_rows
from formats.sheets.sheet import Cell, Unreadable, Verbatim
from formats.sheets.styles import Style

# Half of a surrogate pair is no character.
_ESCAPE = re.compile(
    r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_"
    r"|_x([Dd][89ABab][0-9A-Fa-f]{2})__x([Dd][C-Fc-f][0-9A-Fa-f]{2})_"
)


@lru_cache(maxsize=2**14)
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a cell reference")
    places = enumerate(reversed(letters))
    return sum((ord(letter) - ord("A") + 1) * int(26**place) for place, letter in places) - 1


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(_character, text)


def _character(escape: re.Match[str]) -> str:
    return bytes.fromhex(escape[1] or escape[2] + escape[3]).decode("utf-16-be")


class CellParser:
    """Handlers for a worksheet, which fills `rows`, or the shared text, which fills `strings`."""

    def __init__(
        self,
        shared: list[str],
        styles: dict[str, Style],
        literal: set[str],
        stale: bool,
        limits: FormatSettings,
        count_kept: Callable[[int], None] = lambda _: None,
    ) -> None:
        self.rows: dict[int, list[Cell]] = {}
        self.strings: list[str] = []
        self._shared, self._styles, self._stale, self._limits = shared, styles, stale, limits
        self._literal, self._count_kept = literal, count_kept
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
            if len(self._text) > LONGEST_CELL:
                raise ValueError("more text than a cell can hold")

    def end(self, tag: str) -> None:
        self._depth -= 1
        self._in_value = False
        tag = self._local[tag]
        if tag == "c":
            if (cell := self._value()) != "":
                self._store(cell)
        elif tag == "si":
            self.strings.append(_unescaped(self._text))
            self._text = ""
            self._count_kept(getsizeof(self.strings[-1]) + 8)
            check_cells(len(self.strings), self._limits)
        elif tag == "rPh":
            self._phonetic = False

    def _value(self) -> Cell:
        kind, text = self._cell.get("t", "n"), self._text
        # Libraries that cannot calculate store nothing, or 0 and a request to recalculate.
        if self._has_formula and kind == "n" and (not text or (self._stale and text == "0")):
            return UNCALCULATED
        if not text:
            return ""
        if kind == "n":
            style = self._styles.get(self._cell.get("s", "0"))
            return style(float(text)) if style else float(text)
        if kind == "s":
            return self._words(self._shared[int(text)])
        if kind == "e":
            return Unreadable(f"the error {text}")
        if kind == "b":
            return "TRUE" if text in TRUE else "FALSE"
        if kind == "d" and "-" in text:
            return datetime.fromisoformat(text)
        return self._words(_unescaped(text))

    def _words(self, text: str) -> str:
        if self._cell.get("s", "0") in self._literal:
            return Verbatim(text)
        return trimmed(text)

    def _store(self, cell: Cell) -> None:
        column = self._column
        row = self.rows.get(self._row)
        # Shared text was counted once, unless this cell has a copy of it.
        is_shared = self._cell.get("t") == "s" and cell is self._shared[int(self._text)]
        self._count_kept(8 + (0 if is_shared else getsizeof(cell)) + (0 if row else ROW_BYTES))
        if row is None or column >= self._width:
            row = self.rows.setdefault(self._row, [])
            self._width = max(self._width, column + 1)
            check_cells(max(self._row, len(self.rows)) * self._width, self._limits)
            check_rows(max(self._row, len(self.rows)), self._limits)
        if column >= len(row):
            row.extend([""] * (column + 1 - len(row)))
        row[column] = cell
