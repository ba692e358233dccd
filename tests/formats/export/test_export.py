import csv
import io
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import count, islice
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from engines.base.tables import Column, Table
from engines.catalog import ENGINES
from formats.export import csv_chunks, result_tables, workbook, write_workbook
from tests.support.examples import EXAMPLES, solved_example

FORMULAS = ["=SUM(A1)", "+1", "-x", "@a", "{=1}", "\tx", " =1", "'=1"]
PLAIN = ["https://example.org/a", "'s-Gravenhage", 'a,"b"\nc', "/a_b/0", "<r>&</r>", "007", "Å"]


def table(names, rows, name="t"):
    return Table(name, "Title", [Column(name) for name in names], lambda: rows)


def read_csv(table):
    return list(csv.reader(io.StringIO(b"".join(csv_chunks(table)).decode(), newline="")))


def read_book(*tables, **about):
    file = io.BytesIO()
    write_workbook(tables, file, about)
    return openpyxl.load_workbook(file)


@pytest.mark.parametrize(("name", "example"), EXAMPLES)
def test_every_example_reads_back(name, example):
    tables = result_tables(ENGINES[name], *solved_example(name, example))
    names = [table.name for table in tables]
    assert [names[0], *names[-2:]] == ["summary", "checks", "warnings"]
    assert len(set(names)) == len(names)
    tables = [replace(t, rows=list(islice(t.rows(), 8)).copy) for t in tables]
    for whole, sheet in zip(tables, read_book(*tables).worksheets[1:], strict=True):
        header, *lines = read_csv(whole)
        assert header == [column.name for column in whole.columns]
        labels, *cells = sheet.values
        kept = [index for index, label in enumerate(labels) if "UTC offset" not in label]
        for row, line, stored in zip(whole.rows(), lines, cells, strict=True):
            for column, cell, text, index in zip(whole.columns, row, line, kept, strict=True):
                assert column.unit in labels[index]
                assert_same(cell, text, stored[index])


def assert_same(cell, text, stored):
    if isinstance(cell, datetime):
        assert (text, stored) == (cell.isoformat(), cell.replace(tzinfo=None))
    elif isinstance(cell, bool):
        assert (text, stored) == (str(cell).lower(), cell)
    elif isinstance(cell, str | None):
        assert text == (stored or "") == (cell or "")
    else:
        assert float(text) == cell
        assert stored == pytest.approx(cell, rel=1e-15, abs=0)


def test_text_stays_text_and_numbers_stay_numbers():
    names = FORMULAS + PLAIN
    both = table(names, [names, [-1.5] * len(names)])
    guarded = [f"'{name}" for name in FORMULAS] + PLAIN
    assert read_csv(both) == [guarded, guarded, ["-1.5"] * len(names)]
    book = read_book(both, **{"=1": "=2"})
    *texts, numbers = book["t"].rows
    for row in texts:
        assert [(c.value, c.data_type, c.hyperlink) for c in row] == [(n, "s", None) for n in names]
    assert {cell.value for cell in numbers} == {-1.5}
    assert [cell.data_type for cell in book["About"][1]] == ["s", "s"]


def test_csv_is_streamed():
    endless = table("ab", ((row, None) for row in count()))
    assert b"".join(islice(csv_chunks(endless), 2)).startswith(b"a,b\r\n0,\r\n1,\r\n")


def test_the_repeated_hour_is_told_apart():
    first = datetime(2026, 10, 25, tzinfo=UTC)
    stamps = [(first + timedelta(hours=h)).astimezone(ZoneInfo("Europe/Berlin")) for h in (0, 1)]
    hours = table(["start"], [[stamp] for stamp in stamps])
    assert read_csv(hours)[1:] == [["2026-10-25T02:00:00+02:00"], ["2026-10-25T02:00:00+01:00"]]
    sheet = read_book(hours)["t"]
    local = stamps[0].replace(tzinfo=None)
    assert list(sheet.values) == [("start", "start UTC offset (h)"), (local, 2), (local, 1)]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:B3")


@pytest.mark.parametrize(("rows", "sheets"), [(0, 1), (3, 1), (6, 2), (7, 3)])
def test_a_long_table_continues(monkeypatch, rows, sheets):
    monkeypatch.setattr(workbook, "MOST_ROWS", 3)
    pages = read_book(table("a", [[row] for row in range(rows)])).worksheets[1:]
    assert [page.title for page in pages] == ["t", "t (2)", "t (3)"][:sheets]
    assert [row for page in pages for (row,) in list(page.values)[1:]] == list(range(rows))


def test_a_wide_table_continues(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_COLUMNS", 2)
    pages = read_book(table("abc", [[1, 2, 3]])).worksheets[1:]
    assert [list(page.values) for page in pages] == [[("a", "b"), (1, 2)], [("c",), (3,)]]


def test_long_text_and_long_integers_are_kept_whole():
    text = "a😀" * 12_000
    book = read_book(table("a", [[text]]), seed=2**53 - 1)
    assert "long text" in book["t"]["A2"].value
    _, *parts = book["long text"].values
    assert "".join(part for *place, _, part in parts if place == ["t", "A2"]) == text
    assert book["About"]["B1"].value == str(2**53 - 1)


def test_sheet_names_are_legal_and_differ():
    book = read_book(*(table("a", [], name) for name in ("about", "a/b", "x" * 40, "x" * 41)))
    assert book.sheetnames == ["About", "about (2)", "a_b", "x" * 31, "x" * 27 + " (2)"]
