"""Text whose cells are parted by commas, semicolons, tabs or pipes."""

import csv
import io
import re
from dataclasses import replace
from itertools import islice

from formats.files import Upload
from formats.sheets.limits import check_cells, check_rows
from formats.sheets.packed import PackedRows
from formats.sheets.sheet import Sheet, looks_numeric
from formats.sheets.splitting import split
from formats.sheets.text import read_text

# The comma is last, and loses ties, because it also stands inside numbers.
_SEPARATORS = "\t;|,"
# Decoded text never holds it.
_NO_SEPARATOR = "\x00"
_DECLARATION = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_NUMBER_WITH_COMMA = re.compile(r"[-+−]?(?:[\d.'’\s]+,\d+|\d{1,3}(?:,\d{3})+(?:\.\d+)?)")
_SAMPLE_CHARACTERS = 100_000


def read_delimited(upload: Upload) -> Sheet:
    check_rows(max(map(upload.content.count, (b"\n", b"\r"))), upload.limits)
    text, assumed_encoding, warnings = read_text(upload)
    text = text.replace("\u200b", "")
    separator: str | None
    if declared := _DECLARATION.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _find_separator(text[:_SAMPLE_CHARACTERS], upload.options.decimal)
    line_ends = max(text.count("\n"), text.count("\r"))
    check_cells(line_ends + text.count(separator or _NO_SEPARATOR), upload.limits)
    rows, numbers = split(text, separator or _NO_SEPARATOR, upload.limits)
    if isinstance(rows, PackedRows) and rows.text == upload.content:
        # Plain text is packed as it stands, and need not be held twice.
        rows = replace(rows, text=upload.content)
    return Sheet(rows, numbers, warnings, separator, assumed_encoding, upload.limits)


def _find_separator(sample: str, decimal: str | None) -> str | None:
    """The separator that sets a number free in the most rows."""
    lines = [line.strip() for line in sample.splitlines() if line.strip()]
    if _is_one_column(lines[:-1] if len(sample) == _SAMPLE_CHARACTERS else lines, decimal):
        return None
    tables = {separator: _sample_rows(sample, separator) for separator in _SEPARATORS}
    with_numbers = {
        separator: sum(any(map(looks_numeric, row)) for row in rows)
        for separator, rows in tables.items()
    }
    if any(with_numbers.values()):
        return max(_SEPARATORS, key=with_numbers.__getitem__)
    best = max(_SEPARATORS, key=lambda separator: len(tables[separator]))
    return best if tables[best] else None


def _sample_rows(sample: str, separator: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    rows = ([cell.strip() for cell in row[:200]] for row in islice(reader, 200) if len(row) > 1)
    # "A,<tab>1" is a comma's row that was lined up with tabs.
    return [row for row in rows if separator != "\t" or not row[0].endswith((",", ";"))]


def _is_one_column(lines: list[str], decimal: str | None) -> bool:
    """Whether the lines are single numbers, so that a comma in one parts no cells."""
    lines = [line for line in lines if not line.startswith("#")]
    numeric = [looks_numeric(line.strip('"')) for line in lines]
    if not any(numeric):
        return False
    first = numeric.index(True)
    values = [line.strip('"') for line in lines[first:]]
    if any("\t" in line or ";" in line for line in values):
        return False
    with_comma = [line for line in values if "," in line]
    if not all(map(_NUMBER_WITH_COMMA.fullmatch, with_comma)):
        return False
    if not with_comma:
        return sum(numeric) * 2 > len(values)
    if first:
        return "," not in lines[first - 1]
    return decimal == "," or len(with_comma) < len(values)
