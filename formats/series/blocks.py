"""The one table of a sheet that also holds summaries, repeated headers or tagged records."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from engines.base.results import Notice
from formats.files import FileError
from formats.headers import normalise, split_header
from formats.numbers import is_missing
from formats.series.stamps import parse_stamp
from formats.series.table import is_figure, is_number, is_summary_word
from formats.sheets.packed import compact, indices, rows_without_digit, taken
from formats.sheets.sheet import Cell, Row, Sheet, Unreadable, cell_text, listed

_TAG = re.compile(r"[A-Z]{1,4}|TRAILER|FOOTER|HEADER")
_SAMPLE_ROWS = 60


@dataclass
class _Block:
    headers: list[int]
    rows: list[int]


def without_tagged_remarks(sheet: Sheet) -> Sheet:
    """Where the first column tags each record, a short record among the data is a trailer."""
    rows = sheet.rows
    if not all(_TAG.fullmatch(cell_text(row[0])) for row in (rows[0], rows[-1])):
        return sheet
    (tag, count), *others = Counter(row[0] for row in rows).most_common()
    data = [at for at, row in enumerate(rows) if row[0] == tag]
    if not others or 2 * count <= len(rows) or data[0] == 0:
        return sheet
    width = _filled(rows[data[0]])
    remarks = {
        at
        for at, row in enumerate(rows[data[0] :], data[0])
        if row[0] != tag and _filled(row) < width and not any(map(parse_stamp, row))
    }
    return _without(sheet, remarks, "as records of another kind")


def one_table(sheet: Sheet, column: str | None) -> Sheet:
    """The largest table under a header of its own, or the one that has `column`."""
    blocks = _blocks(sheet)
    if len(blocks) < 2:
        return sheet
    largest = max(blocks, key=lambda block: len(block.rows))
    shape = _shape([sheet.rows[row] for row in largest.rows[:_SAMPLE_ROWS]])
    # A table whose rows could go on from these is no summary, and is never dropped unasked.
    alike = [block for block in blocks if block is largest or _is_like(sheet, block, shape)]
    chosen = _chosen(sheet, alike, column)
    first = chosen[0]
    kept = {*first.headers, *(row for block in chosen for row in block.rows)}
    titles = range(min(kept))
    dropped = set(range(len(sheet.rows))) - kept - set(titles)
    dropped |= {
        row for block in blocks for row in block.rows if row in titles and _timed(sheet, row)
    }
    return _without(sheet, dropped, "as another table or a repeated header")


def _blocks(sheet: Sheet) -> list[_Block]:
    """The runs of rows between headers. A header has a word where most rows have a figure."""
    middle = len(sheet.rows) // 2
    cells = (pair for row in sheet.rows[middle : middle + _SAMPLE_ROWS] for pair in enumerate(row))
    probe = next((at for at, cell in cells if is_figure(cell)), None)
    if probe is None or len(sheet.rows[0]) == 1:
        return []
    starts = [at for at in rows_without_digit(sheet.rows, probe) if _is_header(sheet.rows[at])]
    if not starts or starts[-1] - starts[0] < len(starts):
        return []
    blocks = [_Block([], list(range(starts[0])))]
    for start, stop in zip(starts, [*starts[1:], len(sheet.rows)], strict=True):
        if blocks[-1].rows:
            blocks.append(_Block([], []))
        blocks[-1].headers.append(start)
        blocks[-1].rows += range(start + 1, stop)
    return [block for block in blocks if any(_has_number(sheet, row) for row in block.rows)]


def _is_header(row: Row) -> bool:
    words = [cell for cell in row if not is_missing(cell)]
    return len(words) > 1 and not any(
        isinstance(cell, Unreadable) or is_figure(cell) for cell in words
    )


def _has_number(sheet: Sheet, row: int) -> bool:
    return any(map(is_number, sheet.rows[row]))


def _timed(sheet: Sheet, row: int) -> bool:
    return any(map(is_figure, sheet.rows[row][:1]))


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row)


def _kind(cell: Cell) -> str:
    if stamp := None if is_number(cell) else parse_stamp(cell):
        return "time" if stamp.days is None else "date"
    return "number" if is_number(cell) or is_missing(cell) else "word"


def _shape(rows: list[Row]) -> list[str]:
    return [Counter(map(_kind, cells)).most_common(1)[0][0] for cells in zip(*rows, strict=True)]


def _is_like(sheet: Sheet, block: _Block, shape: list[str]) -> bool:
    if any(is_summary_word(cell) for row in block.headers for cell in sheet.rows[row][:1]):
        return False
    return any(
        all(
            kind in ("word", _kind(cell)) for kind, cell in zip(shape, sheet.rows[row], strict=True)
        )
        and not is_summary_word(sheet.rows[row][0])
        for row in block.rows[:_SAMPLE_ROWS]
    )


def _chosen(sheet: Sheet, blocks: list[_Block], column: str | None) -> list[_Block]:
    """The blocks that share one header: all of them, or those whose header has `column`."""

    def header(block: _Block) -> tuple[str, ...]:
        return tuple(map(cell_text, sheet.rows[block.headers[-1]])) if block.headers else ()

    def has_column(block: _Block) -> bool:
        names = {
            name for text in header(block) for name in (normalise(text), split_header(text).name)
        }
        return column is not None and normalise(column) in names

    exact = [block for block in blocks if column in header(block)]
    for choice in (blocks, exact, [*filter(has_column, blocks)]):
        if len({header(block) for block in choice}) == 1:
            return choice
    counts = Counter(text for texts in set(map(header, blocks)) for text in set(texts))
    own = [text for block in blocks for text in header(block) if text and counts[text] == 1]
    starts = [str(sheet.row_numbers[(block.headers or block.rows)[0]]) for block in blocks[:2]]
    raise FileError(
        f"In row {starts[1]}, another table begins under the one in row {starts[0]}. "
        + (f"Set the option `column` to one of {listed(own)}." if own else "Keep one of them.")
    )


def _without(sheet: Sheet, dropped: set[int], reason: str) -> Sheet:
    if not dropped:
        return sheet
    first = min(dropped)
    message = (
        f"{len(dropped):,} row(s) from row {sheet.row_numbers[first]} were ignored {reason}: "
        f"{listed([cell for cell in sheet.rows[first] if cell != ''])}."
    )
    kept = np.delete(np.arange(len(sheet.rows)), list(dropped))
    return replace(
        sheet,
        rows=taken(sheet.rows, compact(kept)),
        row_numbers=compact(indices(sheet.row_numbers)[kept]),
        warnings=[*sheet.warnings, Notice(code="rows_ignored", message=message)],
    )
