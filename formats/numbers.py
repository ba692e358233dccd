"""Columns of cells as numbers, under one decimal mark for the whole file."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from engines.base.fields import Floats
from formats.files import FileError
from formats.sheets.packed import batches, column_cells
from formats.sheets.sheet import Cell, Percentage, Sheet, Unreadable, quoted

CURRENCY = (
    r"(?:US|AU|NZ|HK|[ACR])?\$|[€£¥₩₹₽₺]|zł|kč|\b(?:euros?|kr)\b|(?<![a-z])"
    r"(?:EUR|USD|GBP|AUD|NZD|CAD|CHF|JPY|CNY|RMB|KRW|INR|[SDN][EKO]K|PLN|CZK|HUF|BRL|ZAR)(?![a-z])"
)
_CURRENCY = re.compile(CURRENCY, re.IGNORECASE)
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_PLAIN_LINES = {
    mark: re.compile(
        rf"(?:(?:-?[0-9]{{1,40}}+(?:[{mark}][0-9]{{1,40}}+)?+)?+(?:\n|\Z))*+"
    ).fullmatch
    for mark in ".,"
}
# Such as 1.234, which is a number under either mark.
_PROVES_NOTHING = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}|-?[0-9]*").fullmatch
_LOOKALIKES = str.maketrans("−–‐‑－’‘`´\u00a0\u202f\u2009％", "-----''''   %")
_LOOKALIKES |= str.maketrans("０１２３４５６７８９．，", "0123456789.,")
_LONGEST = 100
# What people and programs write for "no value".
_MISSING = frozenset(["", "-", "--", "–", "—", "n/a", "n.a.", "na", "n/e", "nan", "null", "none"])


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}(?P<group>[{other} '])\d{{3}}(?:(?P=group)\d{{3}})*"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if other == "," else ""
    return re.compile(
        rf"(?P<sign>[-+]?) *(?=[{mark}]?\d)(?P<whole>\d*|{western}{indian})"
        rf"(?:[{mark}](?P<fraction>\d*))?(?:[eE](?P<power>[-+]?\d{{1,3}}))? *(?P<percent>%?)",
        re.ASCII,
    )


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def parse_number(text: str, decimal: str) -> float | None:
    """The number under a decimal mark, or None. One with a % sign is a `Percentage`."""
    if len(text) > _LONGEST:
        return None
    if _PLAIN.fullmatch(text) and (decimal == "." or "." not in text):
        return float(text)
    text = _CURRENCY.sub("", text, count=1).translate(_LOOKALIKES).strip().removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1].strip()}"
    elif text.endswith("-"):
        text = f"-{text[:-1]}"
    if not (found := _GRAMMARS[decimal].fullmatch(text)):
        return None
    whole = re.sub(r"\D", "", found["whole"]) if found["group"] or "," in text else found["whole"]
    power = int(found["power"] or 0) - (2 if found["percent"] else 0)
    number = float(f"{found['sign']}0{whole}.{found['fraction'] or 0}e{power}")
    return Percentage(number) if found["percent"] else number


def shifted(number: float, power: int) -> float:
    """`number` times ten to the `power`, exactly as if it had been typed so."""
    return float(Decimal(repr(number)).scaleb(power)) if power else float(number)


def refuse_unreadable(cell: Cell, place: str) -> None:
    if isinstance(cell, Unreadable):
        raise FileError(
            f"In {place}, the cell holds {cell}: "
            "correct it, or recalculate the workbook in a spreadsheet, and save it again"
        )


class NumberReader:
    """Reads the columns of `rows`, which like `header_row` are indices into `sheet.rows`.

    The mark is the option `decimal`, or else the one that the columns read so far prove. A cell
    such as 1,234 draws on the other columns too, but for `text_columns`.
    """

    def __init__(
        self,
        sheet: Sheet,
        rows: Sequence[int],
        header_row: int | None,
        decimal: str | None,
        text_columns: Collection[int] = (),
    ) -> None:
        self._sheet, self._rows, self._header_row = sheet, rows, header_row
        self._text_columns = text_columns
        self._mark = decimal
        self._why = "the option `decimal` says"

    def column(self, column: int) -> list[float | None]:
        """One number a row, or None where it is missing. A `Percentage` is already a share."""
        cells = zip(column_cells(self._sheet.rows, self._rows, column), self._rows, strict=True)
        return [self._number(cell, row, column) for cell, row in cells]

    def plain_columns(self, columns: Sequence[int]) -> Floats | None:
        """Many columns at once, a row each, with NaN where empty; None unless all are bare digits.

        It goes row by row, as the cells lie in memory, at several times the speed of `column`.
        """
        numbers = np.empty(len(self._rows) * len(columns))
        done, kinds, marks = 0, set[type](), set[str]()
        every: Iterator[list[Any]] = batches(self._sheet.rows, self._rows, columns)
        for cells in every:
            kinds.update(map(type, cells))
            parsed = _plain_numbers(cells, marks) if kinds == {str} else None
            if kinds == {float} and math.isfinite(sum(cells)):
                parsed = np.array(cells)
            if parsed is None:
                return None
            numbers[done : done + len(cells)] = parsed
            done += len(cells)
        if not done or len(marks) > 1 or (marks and not self._has_mark(marks.pop(), columns)):
            return None
        return numbers.reshape(-1, len(columns)).T

    def _has_mark(self, mark: str, columns: Sequence[int]) -> bool:
        """Whether the one mark in these columns is the file's, or changes none of their numbers."""
        cells = chain.from_iterable(batches(self._sheet.rows, self._rows, columns))
        for at, cell in enumerate(map(str, cells)):
            if self._mark is None and mark in cell:
                self._settle_mark(cell, self._rows[at // len(columns)], columns[at % len(columns)])
            if self._mark:
                break
        return self._mark in (mark, None)

    def _number(self, cell: Cell, row: int, column: int) -> float | None:
        number = cell if isinstance(cell, float) else None
        if isinstance(cell, str):
            if self._mark is None and not cell.isdigit():
                self._settle_mark(cell, row, column)
            number = parse_number(cell, self._mark or ".")
        if number is not None and math.isfinite(number):
            return number
        if is_missing(cell):
            return None
        raise self._refusal(cell, self._place(row, column))

    def _place(self, row: int, column: int) -> str:
        return self._sheet.place(row, column, self._header_row)

    def _refusal(self, cell: Cell, place: str) -> FileError:
        refuse_unreadable(cell, place)
        if isinstance(cell, str) and self._mark and _marks(cell) not in ([], [".", ","]):
            return FileError(
                f"In {place}, {quoted(cell)} does not have the decimal mark {self._mark!r}, as "
                f"{self._why}: use one mark throughout, and name it with the option `decimal`"
            )
        return FileError(
            f"In {place}, {quoted(cell)} is not a number: "
            "give one such as 1234.5, with any unit in the header"
        )

    def _settle_mark(self, cell: str, row: int, column: int) -> None:
        marks = _marks(cell)
        if len({parse_number(cell, mark) for mark in _GRAMMARS}) == 1:
            return
        if len(marks) == 1:
            self._mark, self._why = marks[0], f"{self._place(row, column)} has"
        elif len(self._evidence) == 1:
            [(self._mark, self._why)] = self._evidence.items()
        elif not self._evidence and self._sheet.separator == "," and "," not in cell:
            self._mark, self._why = ".", "a comma-separated file has"
        else:
            point, comma = (parse_number(cell, mark) for mark in marks)
            raise FileError(
                f"In {self._place(row, column)}, {quoted(cell)} may be {point:g} or {comma:g}: "
                "set the option `decimal` to '.' or ','"
            )

    @cached_property
    def _evidence(self) -> dict[str, str]:
        """Each mark that some cell proves, and where."""
        proofs: dict[str, str] = {}
        width = len(self._sheet.rows[0])
        columns = [column for column in range(width) if column not in self._text_columns]
        cells = chain.from_iterable(
            batches(self._sheet.rows, self._rows, columns) if columns else ()
        )
        for at, cell in enumerate(cells):
            if not isinstance(cell, str):
                continue
            if ("." in proofs and _PLAIN.fullmatch(cell)) or _PROVES_NOTHING(cell):
                continue
            marks = _marks(cell) if "." in cell or "," in cell else []
            # "3." is as likely an ordinal as a number.
            if len(marks) == 1 and marks[0] not in proofs and cell[-1] not in ".,":
                row, column = divmod(at, len(columns))
                proofs[marks[0]] = f"{self._place(self._rows[row], columns[column])} has"
        return proofs


def _plain_numbers(cells: list[str], marks: set[str]) -> Floats | None:
    """None unless all are bare digits or empty. Their decimal mark is added to `marks`."""
    text = "\n".join(cells)
    mark = "," if "," in text else "."
    if not _PLAIN_LINES[mark](text) or text.count("\n") >= len(cells):
        return None
    if mark in text:
        marks.add(mark)
    # Twice, since empty lines overlap.
    text = f"\n{text}\n".replace("\n\n", "\nnan\n").replace("\n\n", "\nnan\n")
    return np.fromstring(text.replace(",", "."), sep="\n")


def _marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    return [mark for mark in _GRAMMARS if parse_number(text, mark) is not None]
