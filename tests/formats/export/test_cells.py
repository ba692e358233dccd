import io
import math
import tempfile
from datetime import datetime
from zipfile import ZipFile

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from formats.export import batches, package, write_workbook
from tests.formats.export.test_export import read_book, read_csv, table


def written(*tables):
    write_workbook(tables, file := io.BytesIO(), {})
    file.seek(0)
    return file


def test_awkward_text_reads_back():
    texts = ["a\x00\x1fb", "a\r\nb", " a ", "_x0041_", "_x0041_x0042_", "_x0041\x01", "]]>&amp;"]
    given = table("ab", [[text, 1] for text in texts])
    sheet = CalamineWorkbook.from_filelike(written(given)).get_sheet_by_name("t")
    assert [text for text, _ in sheet.to_python()[1:]] == texts
    assert [text for text, _ in read_csv(given)[1:]] == texts


def test_each_kind_of_cell_has_its_value_and_format():
    late, early = datetime(2026, 3, 1, 2, 3, 4), datetime(1900, 2, 28)  # noqa: DTZ001
    expected = [
        (1234.5, 1234.5, "#,##0.00"),
        (1 / 3, 1 / 3, "0.0000"),
        (-1e-7, -1e-7, "0.00E+00"),
        (1, 1, "0"),
        (True, True, "General"),
        (None, None, "General"),
        (math.inf, "inf", "General"),
        ("\ud800", "\\ud800", "General"),
        (late, late, "yyyy-mm-dd hh:mm:ss"),
        (early, "1900-02-28T00:00:00", "General"),
    ]
    _, *cells = read_book(table("a", [[given] for given, _, _ in expected]))["t"]["A"]
    assert [(repr(cell.value), cell.number_format) for cell in cells] == [
        (repr(value), pattern) for _, value, pattern in expected
    ]


def test_a_lone_empty_field_is_not_an_empty_line():
    assert read_csv(table("a", [[None], [""], [-0.0]])) == [["a"], [""], [""], ["-0.0"]]


@pytest.mark.parametrize("zip64_bytes", [0, 2**30])
def test_batches_join_up_within_the_stated_extent(monkeypatch, zip64_bytes):
    monkeypatch.setattr(batches, "_BATCH_CELLS", 4)
    monkeypatch.setattr(package, "_COPY_BYTES", 100)
    monkeypatch.setattr(package, "_ZIP64_BYTES", zip64_bytes)
    rows = [(row, "Å" if row % 3 else None) for row in range(7)]
    file = written(table("ab", rows), table("cd", rows[:2], "u"))
    assert ZipFile(file).testzip() is None
    book = openpyxl.load_workbook(file, read_only=True)
    assert [list(book[name].values)[1:] for name in "tu"] == [rows, rows[:2]]
    assert book["t"].calculate_dimension() == "A1:B8"


def test_long_text_in_a_later_batch_names_its_cell(monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_CELLS", 4)
    long = "x" * 32_768
    book = read_book(table("ab", [["a", "b"], ["a", "b"], ["a", long], [long, long[1:]]]))
    assert [cell for _, cell, part, _ in book["long text"].values if part == 1] == ["B4", "A5"]
    assert book["t"]["B5"].value == long[1:]


def test_a_failing_table_leaves_nothing_behind(monkeypatch, tmp_path):
    def failing():
        yield table("a", [[1]])
        raise LookupError

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(LookupError):
        write_workbook(failing(), file := io.BytesIO(), {})
    assert (file.getvalue(), list(tmp_path.iterdir())) == (b"", [])
