import pytest

from formats.files import FileError
from tests.support.series import codes, read, table

HOURS = range(1, 25)
LOADS = [5000.5 + 7 * hour for hour in HOURS]


@pytest.mark.parametrize("column", ["2", "F"])
def test_numbered_regions_are_headers(column):
    text = "Year,Month,Day,Period,1,2\n" + "".join(f"2030,2,17,{h},9,{100 + h}\n" for h in HOURS)
    assert read(text, column=column).value == [100 + h for h in HOURS]


@pytest.mark.parametrize(
    "header", [(1, 2, 3), (0, 1, 2), (2028, 2029, 2030), (2020, 2030, 2050), (101, 205, 313)]
)
@pytest.mark.parametrize("title", ["", "Load by region\n"])
def test_a_header_of_numbers_alone_is_no_period(header, title):
    text = title + table(header, *[(9.5, load, 8.5) for load in LOADS])
    by_letter = read(text, column="B")
    assert by_letter.value == read(text, column=str(header[1])).value == LOADS
    assert "header_assumed" in codes(by_letter)
    with pytest.raises(FileError, match=f"`column` to one of '{header[0]}', '{header[1]}'"):
        read(text)


@pytest.mark.parametrize("corner", ["", "Snapshot", "Zeit"])
@pytest.mark.parametrize("label", ["{}", "2030-02-17 {:02}:00"])
def test_numbers_beside_the_corner_are_headers(corner, label):
    rows = [(label.format(at), 9, load) for at, load in enumerate(LOADS)]
    assert read(table((corner, 7, 2030), *rows), column="C").value == LOADS


def test_a_year_over_one_column_is_its_header():
    assert read(table([2030], *[[30_000 + hour] for hour in HOURS])).value[0] == 30_001


@pytest.mark.parametrize(
    "rows",
    [
        [(1, 2), (2, 50), (3, 60)],
        [(2030,), (2100,), (1980,)] * 9,
        [(2010, 2040), (2035, 2090), (1990, 2011)],
        [(10, 20, 30), (11, 22, 33), (12, 21, 35), (14, 25, 31)],
    ],
)
def test_a_file_with_no_header_keeps_its_first_row(rows):
    reading = read(table(*rows), column="AB"[len(rows[0]) > 1])
    assert reading.value == [row[len(row) > 1] for row in rows]


def test_periods_are_counted_under_a_header_in_any_language():
    rows = [(f"2030/01/{day}", at, at + 0.5) for day in (21, 22) for at in range(1, 49)]
    reading = read(table(("受渡日", "時刻コード", "需要"), *rows))
    assert (len(reading.value), reading.timeline["period_hours"]) == (96, 0.5)
