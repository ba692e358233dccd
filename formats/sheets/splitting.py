"""Text with a known separator as rows. Plain stretches are split at once, the rest by `csv`."""

import csv
import io
import re
from collections.abc import Iterator, Sequence

import numpy as np

from formats.files import FileError
from formats.settings import FormatSettings
from formats.sheets.limits import check_cells, check_columns
from formats.sheets.packed import Offsets, PackedRows, compact
from formats.sheets.sheet import Row, commented_header, is_remark

# Half of what `csv` allows a cell.
STRETCH_CHARACTERS = 2**16
# Lists are quicker to read, and cost little up to here.
MOST_LISTED_CELLS = 100_000

_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]+")
# With each cell on a line: what may be a quote or a remark, or would be trimmed.
_NOT_PLAIN = ('"', "#", "//", " \n", "\n ", *"\r\t\v\f\x1c\x1d\x1e\x1f")


def split(text: str, separator: str, limits: FormatSettings) -> tuple[Sequence[Row], Sequence[int]]:
    """The rows that hold something, at one width, and their numbers."""
    # Strict parsing keeps a stray quote from swallowing rows, but allows no padding after one.
    if '" ' in text:
        text = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)
    splitter = _Splitter(text, separator)
    rows, numbers = splitter.packed()
    check_cells(rows.width * len(rows), limits)
    if rows.width * len(rows) > MOST_LISTED_CELLS:
        unbroken = numbers[-1] - numbers[0] < len(numbers)
        return rows, range(numbers[0], numbers[-1] + 1) if unbroken else compact(numbers)
    return list(rows) if rows else [], numbers.tolist()


class _Splitter:
    def __init__(self, text: str, separator: str) -> None:
        self._text, self._separator = text, separator
        # The next character, the last row's number, and the count of rows kept.
        self._at = self._number = self._kept = 0
        self._separators_in_row = 0
        self._type = np.int32 if len(text) < 2**28 else np.int64
        self._cells = io.BytesIO()
        self._starts: list[Offsets] = [np.zeros(1, self._type)]
        self._lengths: list[Offsets] = [np.zeros(0, self._type)]
        self._numbers: list[Offsets] = [np.zeros(0, self._type)]
        self._remarks: list[int] = []

    def packed(self) -> tuple[PackedRows, Offsets]:
        while self._at < len(self._text):
            stop = self._at + STRETCH_CHARACTERS
            if not self._take_plain(self._text.rfind("\n", self._at, stop) + 1):
                self._take_carefully(stop)
        starts, lengths, numbers = map(_joined, (self._starts, self._lengths, self._numbers))
        firsts = np.cumsum(lengths).astype(lengths.dtype) - lengths
        rows = PackedRows(self._cells.getvalue(), starts, firsts, lengths, 0)
        if self._remarks:
            kept = np.ones(len(rows), np.bool_)
            kept[self._remarks] = False
            kept[
                list(commented_header(lambda row: _own_cells(rows, row), len(rows), self._remarks))
            ] = True
            firsts, lengths, numbers = firsts[kept], lengths[kept], numbers[kept]
        width = int(lengths.max(initial=0))
        if (lengths == width).all():
            lengths = np.broadcast_to(self._type(width), lengths.shape)
        return PackedRows(rows.text, starts, firsts, lengths, width), numbers

    def _take_plain(self, stop: int) -> bool:
        lines = self._text[self._at : stop].replace("\r\n", "\n")
        cells = "\n" + lines.replace(self._separator, "\n")
        if not lines or not lines.isascii() or any(sign in cells for sign in _NOT_PLAIN):
            return False
        if "\n\n" in f"\n{lines}" or f"{self._separator}\n" in lines:
            return False
        ends = np.flatnonzero(np.frombuffer(cells.encode(), np.uint8, offset=1) == ord("\n"))
        last_cells = np.flatnonzero(np.frombuffer(lines.encode(), np.uint8)[ends] == ord("\n"))
        numbers = self._number + 1 + np.arange(len(last_cells))
        self._keep(lines.encode(), ends, np.diff(last_cells, prepend=-1), numbers)
        self._at, self._number = stop, self._number + len(numbers)
        return True

    def _take_carefully(self, stop: int) -> None:
        cells: list[str] = []
        lengths: list[int] = []
        numbers: list[int] = []
        for row in self._rows(stop):
            while row and row[-1] == "":
                row.pop()
            if row:
                if is_remark(row):
                    self._remarks.append(self._kept + len(numbers))
                cells += row
                lengths.append(len(row))
                numbers.append(self._number)
        if cells:
            # Decoded text never holds a zero.
            encoded = "\x00".join([*cells, ""]).encode()
            ends = np.flatnonzero(np.frombuffer(encoded, np.uint8) == 0)
            self._keep(encoded, ends, np.array(lengths), np.array(numbers))

    def _rows(self, stop: int) -> Iterator[list[str]]:
        """Up to the first that ends at `stop` or beyond."""
        separator = self._separator
        reader = csv.reader(
            self._lines(), delimiter=separator, skipinitialspace=separator != " ", strict=True
        )
        try:
            for row in reader:
                self._number += 1
                self._separators_in_row = 0
                yield list(map(str.strip, row))
                if self._at >= stop:
                    return
        except csv.Error:
            raise FileError(
                f"In row {self._number + 1} a quotation mark is not closed at the end of its cell, "
                'or a cell is far too long: close the quote, and write one within quotes as ""'
            ) from None

    def _lines(self) -> Iterator[str]:
        for found in _LINE.finditer(self._text, self._at):
            line, self._at = found[0], found.end()
            self._separators_in_row += line.count(self._separator)
            check_columns(self._separators_in_row + 1)
            yield line

    def _keep(self, cells: bytes, ends: Offsets, lengths: Offsets, numbers: Offsets) -> None:
        self._starts.append((self._cells.tell() + ends + 1).astype(self._type))
        self._lengths.append(lengths.astype(self._type))
        self._numbers.append(numbers.astype(self._type))
        self._cells.write(cells)
        self._kept += len(numbers)


def _joined(parts: list[Offsets]) -> Offsets:
    whole = np.concatenate(parts)
    parts.clear()
    return whole


def _own_cells(rows: PackedRows, row: int) -> Row:
    return rows.cells([row], range(rows.lengths[row]))
