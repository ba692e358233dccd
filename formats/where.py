"""The option `where`: the rows of a sheet that have given values in given columns."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from itertools import count
from typing import Any, Self
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from engines.base.results import Notice
from formats.files import FileError
from formats.headers import normalise, split_header
from formats.sheets.packed import compact, taken
from formats.sheets.sheet import Cell, Sheet, cell_text, column_letters, listed, quoted

Indices = NDArray[np.int64]

_NUMBER = re.compile(r"[-+]?[0-9]{1,40}(?:\.[0-9]{1,40})?")
# What a data frame adds to the name 101, and a workbook to a date.
_PADDING = re.compile(r"^(-?\d+)\.0+$|^([\d-]{10}) 00:00:00$")


@dataclass(frozen=True)
class Labels:
    """A column as its distinct values. Those that differ in case or spacing alone are one."""

    # As each is first written.
    values: list[str]
    # For each row, an index into `values`.
    codes: Indices

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> Self:
        written, distinct = coded(cells)
        found: dict[str, tuple[int, str]] = {}
        texts = map(cell_text, distinct)
        merged = [found.setdefault(_loosely(text), (len(found), text))[0] for text in texts]
        codes = np.array(merged, np.int64)[written]
        return cls([text for _, text in found.values()], codes)

    def matching(self, value: str) -> list[int]:
        """The codes of the value as text, or failing that as a number: 7 finds 007."""
        wanted, texts = _loosely(value), [_loosely(text) for text in self.values]
        if wanted in texts:
            return [texts.index(wanted)]
        numbers = enumerate(texts) if _NUMBER.fullmatch(wanted) else ()
        return [at for at, t in numbers if _NUMBER.fullmatch(t) and Decimal(t) == Decimal(wanted)]


def coded(cells: Iterable[Cell]) -> tuple[Indices, list[Cell]]:
    """For each cell an index into the distinct ones, and those in the order that they come."""
    codes: defaultdict[Cell, int] = defaultdict(count().__next__)
    return np.fromiter(map(codes.__getitem__, cells), np.int64), list(codes)


def _loosely(text: str) -> str:
    return _PADDING.sub(r"\1\2", " ".join(normalize("NFKC", text).casefold().split()))


def columns_called(headers: Sequence[str], name: str) -> list[int]:
    """By the exact header, or else more and more loosely, or else by the column's letters."""
    wanted = normalise(name)
    for fits in (
        lambda at: headers[at] == name,
        lambda at: wanted and normalise(headers[at]) == wanted,
        lambda at: wanted and split_header(headers[at]).name == wanted,
        lambda at: column_letters(at) == name,
    ):
        if found := list(filter(fits, range(len(headers)))):
            return found
    return []


def where_column(headers: Sequence[str], name: str) -> int:
    found = columns_called(headers, name)
    if not found:
        labels = [header or column_letters(at) for at, header in enumerate(headers)]
        raise FileError(
            f"No column is called {quoted(name)}. In the option `where`, name one of "
            f"{listed(labels)}."
        )
    if found[1:]:
        raise FileError(
            f"Several columns answer to {quoted(name)}. In the option `where`, name one by its "
            f"letters: {listed([column_letters(at) for at in found])}."
        )
    return found[0]


def rows_where(
    columns: Mapping[str, Sequence[Cell]], where: Mapping[str, str]
) -> tuple[list[int], list[Notice]]:
    """The places of the rows that fit. `columns` has the cells under each name of `where`."""
    kept = np.arange(len(next(iter(columns.values()))))
    among, notices = "", []
    for name, value in where.items():
        labels = Labels.of(columns[name][row] for row in compact(kept))
        if not (codes := labels.matching(value)):
            raise FileError(
                f"No row{among} has {quoted(value)} in the column {quoted(name)}. In the option "
                f"`where`, give it one of {listed([v for v in labels.values if v] or [''])}."
            )
        if value and (empty := int(np.isin(labels.codes, labels.matching("")).sum())):
            message = (
                f"The option `where` left out {empty:,} row(s) that have nothing in the column "
                f"{quoted(name)}. An empty cell does not repeat the one above it."
            )
            notices.append(Notice(code="rows_ignored", message=message))
        kept = kept[np.isin(labels.codes, codes)]
        among += f" {'and' if among else 'with'} {quoted(value)} in {quoted(name)}"
    return kept.tolist(), notices


@dataclass(frozen=True)
class _Excerpt(Sheet):
    whole: Sheet | None = None
    # For each row, an index into the rows of the whole.
    origins: Sequence[int] = ()

    def place(self, row: int, column: int, header_row: int | None = None) -> str:
        assert self.whole is not None
        header = None if header_row is None else self.origins[header_row]
        return self.whole.place(self.origins[row], column, header)


def excerpt(sheet: Sheet, rows: Sequence[int], notices: Sequence[Notice] = ()) -> Sheet:
    """Some rows of a sheet. Refusals still give their places in the user's file."""
    parts: dict[str, Any] = {field.name: getattr(sheet, field.name) for field in fields(Sheet)}
    parts |= {
        "rows": taken(sheet.rows, rows),
        "row_numbers": array("q", map(sheet.row_numbers.__getitem__, rows)),
        "warnings": [*sheet.warnings, *notices],
    }
    return _Excerpt(**parts, whole=sheet, origins=rows)
