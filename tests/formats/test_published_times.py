"""Stamps, steps and empty ends as operators publish them."""

import pytest

from formats.files import FileError, FileOptions, Upload
from formats.series import read_series


def read(rows, header="time,load", **options):
    content = "\n".join([header, *rows]).encode()
    return read_series(Upload(content, FileOptions(**options)), in_mw=True)


def numbered(stamps, day=""):
    return [f"{day}{stamp},{100 + at}" for at, stamp in enumerate(stamps)]


def codes(reading):
    return [warning.code for warning in reading.warnings]


@pytest.mark.parametrize(
    ("header", "day", "stamps"),
    [
        ("Hour Ending", "2030-11-03 ", ["01:00", "02:00", "02:00 DST", "03:00"]),
        ("Date,Hour Ending [HE]", "2030-11-03,", ["01", "02", "02X", "03"]),
        ("Date,Hour Ending", "2030-11-03,", ["1", "2", "2*", "3"]),
        ("Date,Hour Ending,Flag", "2030-11-03,", ["01:00,N", "02:00,N", "02:00,Y", "03:00,N"]),
        ("Hour Ending", "2030-11-03 ", ["1 a.m. CDT", "1 a.m. CST", "2 a.m. CST", "3 a.m. CST"]),
        ("Date,Hours", "2030-11-03,", ["00\xa0-\xa001", "01\u201302", "01\u221202", "02-03"]),
    ],
)
def test_the_repeated_hour_is_read_twice(header, day, stamps):
    reading = read(numbered(stamps, day), f"{header},load", timezone="America/Chicago")
    assert reading.value == [100, 101, 102, 103]
    assert reading.timeline["start"] == "2030-11-03T00:00:00-05:00"


@pytest.mark.parametrize("absent", [2, 3])
def test_either_hour_ending_may_be_absent_in_spring(absent):
    rows = numbered([hour for hour in range(1, 25) if hour != absent], "2030-03-10,")
    assert len(read(rows, "Date,Hour Ending,load", timezone="America/New_York").value) == 23


def test_hours_with_numbered_intervals():
    stamps = [f"{hour},{part}" for hour in range(1, 25) for part in range(1, 5)]
    reading = read(numbered(stamps, "2030-01-20,"), "Date,Delivery Hour,Delivery Interval,load")
    assert reading.timeline == {"period_hours": 0.25, "start": "2030-01-20T00:00:00"}


def test_the_zone_option_says_whose_cst_is_meant():
    rows = numbered(["00:00 CST", "01:00 CST"], "2030-01-20 ")
    assert read(rows, timezone="Asia/Shanghai").timeline["start"] == "2030-01-20T00:00:00+08:00"


def test_stamps_in_no_order_are_sorted():
    reading = read(numbered(["2:00", "0:00", "3:00", "1:00"], "2024/4/1 "))
    assert (reading.value, codes(reading)) == ([101, 103, 100, 102], ["rows_sorted"])


def test_no_sorting_where_the_order_carries_meaning():
    autumn = numbered(["03:00", "01:00", "00:00", "02:00", "01:00"], "2030-11-03 ")
    with pytest.raises(FileError, match="two passes"):
        read(autumn, timezone="America/Chicago")
    with pytest.raises(FileError, match="passes midnight"):
        read(numbered([f"{hour % 24}:00" for hour in range(1, 25)], "2030-01-20 "))


@pytest.mark.parametrize(("stamps", "start"), [("start", "20T00:00"), ("end", "19T23:30")])
def test_values_on_every_second_row_take_the_coarser_step(stamps, start):
    rows = [f"2030-01-20 {at // 4}:{at % 4 * 15:02},{'' if at % 2 else at}" for at in range(8)]
    reading = read(rows, stamps=stamps)
    assert (reading.value, codes(reading)) == ([0, 2, 4, 6], ["coarser_step"])
    assert reading.timeline == {"period_hours": 0.5, "start": f"2030-01-{start}:00"}


def test_empty_ends_are_dropped_on_request():
    rows = [f"2030-01-20 {hour}:00,{value}" for hour, value in enumerate("-567--")]
    with pytest.raises(FileError, match=r"not yet published.*`gaps`"):
        read(rows)
    reading = read(rows, gaps="interpolate")
    assert (reading.value, codes(reading)) == ([5, 6, 7], ["periods_dropped"] * 2)
    assert reading.timeline["start"] == "2030-01-20T01:00:00"
