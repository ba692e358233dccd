import io
from datetime import datetime, time

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from formats.files import Upload
from formats.sheets import read_sheet


def test_rows_keep_the_numbers_that_a_spreadsheet_shows():
    sheet = read_sheet(Upload(b'# note\r\n\r\na; "b\nc";\r\n;;\r\n 1,5 \r\n2;3'))
    assert sheet.rows == [["a", "b\nc"], ["1,5", ""], ["2", "3"]]
    assert sheet.row_numbers == [3, 5, 6]


def test_decimal_commas_do_not_split_a_single_column():
    assert read_sheet(Upload(b"load\n1,5\n2,5\n")).rows == [["load"], ["1,5"], ["2,5"]]


@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"constant_memory": True}])
def test_workbook_cells_agree_with_calamine(options):
    row = ["Süd <&>", -1.25e-7, datetime.fromisoformat("2024-10-27T02:15"), time(6, 30)]
    options = {"default_date_format": "yyyy-mm-dd hh:mm", **options}
    with xlsxwriter.Workbook(saved := io.BytesIO(), options) as book:
        book.add_worksheet().write_row(0, 0, row)
    theirs = CalamineWorkbook.from_filelike(io.BytesIO(saved.getvalue())).get_sheet_by_index(0)
    assert read_sheet(Upload(saved.getvalue())).rows == theirs.to_python() == [row]
