import csv
import io
from datetime import datetime, time

import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from formats.files import FileError, FileOptions, FileTooLargeError, Upload
from formats.settings import FormatSettings
from formats.sheets import Percentage, Unreadable, read_sheet
from formats.system_workbook import looks_like_system_workbook, read_system_workbook
from tests.support.spreadsheets import ods, ods_cell, xls, xlsx, zipped

STAMP = datetime.fromisoformat("2024-10-27T02:15")
TABLE = [["name", "mw"], ["A", 1.5]]
NEVER = Unreadable("a formula that was never calculated")
CELLS = st.one_of(
    st.just(""),
    st.text("aZü万Ж<&,;\"' ", min_size=1, max_size=6).map(str.strip),
    st.integers(-(10**9), 10**9).map(lambda number: number / 1000),
    st.integers(0, 1000).map(lambda number: Percentage(number / 1000)),
    st.datetimes(STAMP.replace(year=1950), STAMP).map(lambda at: at.replace(microsecond=0)),
    st.times().map(lambda at: at.replace(microsecond=0)),
)


def read(content, limits=None, **options):
    return read_sheet(Upload(content, FileOptions(**options), FormatSettings(**limits or {})))


def typed(rows):
    return [[(type(cell), cell) for cell in row] for row in rows]


@settings(max_examples=60, deadline=None)
@given(st.lists(st.lists(CELLS, min_size=3, max_size=3), max_size=5))
def test_one_table_reads_alike_in_every_kind_of_file(body):
    rows = [["a", "b", "c"], *body]
    numbers = [number for number, row in enumerate(rows, 1) if row != [""] * 3]
    expected = [rows[number - 1] for number in numbers]
    for save in (xlsx, xls, ods):
        sheet = read(save({"Data": rows}))
        assert (typed(sheet.rows), sheet.row_numbers) == (typed(expected), numbers)
    csv.writer(text := io.StringIO(), delimiter="\t").writerows(rows)
    sheet = read(b"sep=\t\n" + text.getvalue().encode())
    assert sheet.rows == [list(map(str, row)) for row in expected]


@pytest.mark.parametrize("save", [xls, ods])
def test_a_hidden_sheet_is_read_only_by_name(save):
    content = save({"Old": [["x"], [9.0]], "New": TABLE}, hidden=["Old"])
    assert read(content).rows == TABLE
    assert [warning.code for warning in read(content).warnings] == ["sheets_ignored"]
    assert read(content, sheet="old").rows == [["x"], [9.0]]
    with pytest.raises(FileError, match="`sheet` to one of 'Old', 'New'"):
        read(save({"Old": TABLE, "New": TABLE}))


@pytest.mark.parametrize("save", [xls, ods])
def test_the_limits_hold_for_the_sheet_that_is_read(save):
    content = save({"Far": [*[[]] * 20, [""] * 20 + [1.0]], "Near": TABLE})
    with pytest.raises(FileTooLargeError, match="MAX_FILE_CELLS"):
        read(content, {"max_file_cells": 440}, sheet="Far")
    assert read(content, {"max_file_cells": 441}, sheet="Far").row_numbers == [21]
    assert read(content, {"max_file_cells": 4}, sheet="Near").rows == TABLE
    with pytest.raises(FileTooLargeError, match="MAX_UNPACKED_BYTES"):
        read(content, {"max_unpacked_bytes": 500})


@pytest.mark.parametrize("save", [xls, ods])
def test_a_system_workbook_of_another_kind(save):
    sheets = {
        "generators": [["name", "bus", "max_mw", "cost"], ["G", "N", 90.0, 20.0]],
        "loads": [["name", "bus", "demand_mw"], ["L", "N", 50.0]],
    }
    upload = Upload(save(sheets))
    assert looks_like_system_workbook(upload)
    assert read_system_workbook(upload).value == read_system_workbook(Upload(xlsx(sheets))).value


@pytest.mark.parametrize("save", [xls, ods])
def test_a_file_cut_short_is_damaged(save):
    content = save({"Data": TABLE})
    for length in range(8, min(len(content), 2000), 97):
        with pytest.raises(FileError, match="damaged"):
            read(content[:length])


def test_xls_errors_formulas_and_1904_dates():
    row = [ValueError("#DIV/0!"), xlwt.Formula("1+1"), True, STAMP, time(6)]
    expected = [Unreadable("the error #DIV/0!"), NEVER, "TRUE", STAMP, time(6)]
    assert typed(read(xls({"Data": [row]}, from_1904=True)).rows) == typed([expected])


def test_xls_formulas_may_give_empty_text_beside_calculated_ones():
    content = xls({"Data": [[xlwt.Formula('""'), xlwt.Formula("1+1")]]})
    before, _, after = content.rpartition(b"\x03\0\0\0\0\0\xff\xff")
    assert read(before + b"\0\0\0\0\0\0\0\x40" + after).rows == [["", 2.0]]


@pytest.mark.parametrize(
    ("attributes", "inside", "expected"),
    [
        ('table:formula="of:=1+1"', "", NEVER),
        ('table:formula="of:=1+1" office:value-type="float" office:value="0"', "", NEVER),
        ('table:formula="of:=0" office:value-type="float" office:value="0"', "<text:p/>", 0.0),
        ('table:formula="of:=A9"', "<text:p/>", ""),
        (
            'calcext:value-type="error" office:value-type="string"',
            "<text:p>#WERT!</text:p>",
            Unreadable("the error #WERT!"),
        ),
        (
            'table:formula="of:=x" office:value-type="float" office:value="0"',
            "<text:p>Err:502</text:p>",
            Unreadable("the error Err:502"),
        ),
        ('office:value-type="float" office:value="7"', "<text:p>007</text:p>", "007"),
        ('office:value-type="currency" office:value="2.55"', "<text:p>3 €</text:p>", 2.55),
        ('office:value-type="boolean" office:boolean-value="false"', "", "FALSE"),
        ('office:value-type="date" office:date-value="2024-10-27T02:14:59.9999"', "", STAMP),
        (
            'office:value-type="string"',
            "<office:annotation><text:p>note</text:p></office:annotation>"
            '<text:p>a<text:s text:c="2"/><text:span>b</text:span></text:p><text:p>c</text:p>',
            "a  b\nc",
        ),
    ],
)
def test_ods_cells(attributes, inside, expected):
    sheet = read(ods({"Data": [[ods_cell(attributes, inside), 1.0]]}))
    assert typed(sheet.rows) == typed([[expected, 1.0]])


def test_ods_repeats_cost_nothing_until_they_hold_values():
    def repeated(count, attributes='office:value-type="float" office:value="5"'):
        return ods_cell(f'table:number-columns-repeated="{count}" {attributes}')

    sheet = read(ods({"Data": [[repeated(2, ""), repeated(2), repeated(10**12, "")]]}, repeat=2))
    assert sheet.rows == [["", "", 5.0, 5.0]] * 2
    with pytest.raises(FileError, match="holds no rows"):
        read(ods({"Data": [[repeated(10**12, "")]]}, repeat=10**12))
    with pytest.raises(FileTooLargeError):
        read(ods({"Data": [[repeated(10**12)]]}, repeat=10**12))


def renamed_stream(name):
    """An xls whose one stream has another name, as other files in that container do."""
    content = xls({"Data": TABLE})
    at = content.index("Workbook".encode("utf-16-le"))
    entry = name.encode("utf-16-le").ljust(64, b"\0") + bytes([2 * len(name) + 2, 0])
    return content[:at] + entry + content[at + len(entry) :]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        # The record that follows the first becomes the one that announces a password.
        (xls({"Data": TABLE}).replace(b"\xe1\0\x02\0", b"\x2f\0\x02\0", 1), "password"),
        (renamed_stream("EncryptedPackage"), "password"),
        (zipped({"encrypted-package": "", "META-INF/manifest.xml": "<encryption-data/>"}), "passw"),
        (renamed_stream("WordDocument"), "no workbook"),
        (zipped({"xl/workbook.bin": ""}), "xlsb"),
        (zipped({"content.xml": "<text><table/></text>"}), "not an xlsx or ods"),
        (b"\xef\xbb\xbf\n<table border=1><tr><td>1,5</td></tr></table>", "web page"),
        ("<html>\n<body>".encode("utf-16"), "web page"),
        (b'<?xml version="1.0"?>\n<Workbook>', "is XML"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(content, cause):
    with pytest.raises(FileError, match=cause):
        read(content)


def test_headers_in_angle_brackets_are_not_markup():
    assert read(b"<TABLE>,<MW>\nA,1").rows == [["<TABLE>", "<MW>"], ["A", "1"]]
