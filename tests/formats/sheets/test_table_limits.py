import tracemalloc

import pytest

from engines.spot.pool.schema import PoolGenerator
from formats.files import FileError, FileOptions, FileTooLargeError, Upload
from formats.records import read_records
from formats.series import read_series
from formats.settings import FormatSettings
from formats.sheets import read_sheet
from tests.support.files import workbook_of


def upload(content, options=None, **limits):
    content = content.encode() if isinstance(content, str) else content
    return Upload(content, FileOptions(**options or {}), FormatSettings(**limits))


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_fifteen_million_rows_are_refused_before_any_is_read():
    sent = upload(b"123\n" * 15_000_000)

    def refuse():
        with pytest.raises(FileTooLargeError, match=r"3,000,000 rows.*GRIDCLEAR_MAX_FILE_ROWS"):
            read_sheet(sent)

    assert peak_bytes(refuse) < 1_000_000


def test_a_large_text_file_takes_little_more_room_than_its_bytes():
    sent = upload(b"2024-01-01 00:00,1234.5\n" * 200_000)
    assert peak_bytes(lambda: read_sheet(sent)) < 4 * len(sent.content)


@pytest.mark.parametrize(
    "content", ["1\n2\n3\n4\n", workbook_of(Load=[[1], [2], [3], [4]])], ids=["csv", "xlsx"]
)
def test_rows_are_limited_in_the_file_and_in_one_series(content):
    at_limit = upload(content, max_file_rows=4, max_list_items=4)
    assert read_series(at_limit, in_mw=True).value == [1, 2, 3, 4]
    for setting in ("max_file_rows", "max_list_items"):
        with pytest.raises(FileError, match=setting.upper()):
            read_series(upload(content, **{setting: 3}), in_mw=True)


def test_a_long_file_may_have_more_rows_than_the_series_that_is_kept():
    rows = (f"2024-01-01 0{at}:00,{zone},{at}.5\n" for at in range(3) for zone in "ABC")
    sent = upload("Time,Zone,MW\n" + "".join(rows), {"where": {"Zone": "B"}}, max_list_items=3)
    assert read_series(sent, in_mw=True).value == [0.5, 1.5, 2.5]


def test_periods_that_run_across_count_as_rows():
    days = "".join(f"2024-01-0{day}{',5.5' * 24}\n" for day in (1, 2))
    content = f"Date,{','.join(map(str, range(1, 25)))}\n{days}"
    assert read_series(upload(content, max_file_rows=96), in_mw=True).value == [5.5] * 48
    with pytest.raises(FileTooLargeError, match="MAX_FILE_ROWS"):
        read_series(upload(content, max_file_rows=95), in_mw=True)


@pytest.mark.parametrize("cell", ["1,", '"\n",'])
def test_one_endless_row_is_refused(cell):
    with pytest.raises(FileTooLargeError, match="150,000 cells"):
        read_sheet(upload("sep=,\n" + cell * 150_000))


def test_a_table_of_items_has_a_quarter_of_the_cells():
    content = "name,capacity_mw,price\nA,1,2\nB,3,4"
    assert len(read_records(upload(content, max_file_cells=24), PoolGenerator).value) == 2
    with pytest.raises(FileTooLargeError, match="a quarter of GRIDCLEAR_MAX_FILE_CELLS"):
        read_records(upload(content, max_file_cells=23), PoolGenerator)


def test_a_workbook_is_limited_by_the_memory_that_its_cells_take():
    content = workbook_of(Load=[[1]] * 2000)
    with pytest.raises(FileTooLargeError, match=r"in memory.*MAX_UNPACKED_BYTES"):
        read_sheet(upload(content, max_unpacked_bytes=200_000))
