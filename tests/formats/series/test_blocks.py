import pytest

from formats.files import FileError
from tests.support.series import codes, read, table

HEADER = ("Date", "Hour", "Load")
LOADS = [900 + hour for hour in range(24)]


def day(date="2030-02-17"):
    return [(date, hour, load) for hour, load in enumerate(LOADS, 1)]


SUMMARIES = [
    [("Date", "Summary", "Load"), ("2030-02-17", "Total", 21876), ("2030-02-17", "Peak", 923)],
    [("2030-02-17", "Total", 21876), ("2030-02-17", "Max (MW)", 923)],
    [("Summary",), ("Statistic", "Value"), ("Peak", 923), ("Base", 900)],
    [("Min", "Max", "Mean"), (900, 923, 911.5)],
]


@pytest.mark.parametrize("summary", SUMMARIES)
def test_a_summary_under_the_data_is_left_out_with_a_warning(summary):
    reading = read(table(HEADER, *day(), *summary))
    assert reading.value == LOADS
    assert "rows_ignored" in codes(reading)


def test_a_summary_above_the_data_is_left_out():
    assert read(table(*SUMMARIES[0], HEADER, *day())).value == LOADS


def test_files_joined_with_their_headers_are_one_table():
    assert read(table(HEADER, *day(), HEADER, *day("2030-02-18"))).value == LOADS * 2


def test_a_second_table_is_never_dropped_unasked():
    other = [("Date", "Hour", "Wind"), *[(date, hour, 5) for date, hour, _ in day()]]
    text = table(HEADER, *day(), *other)
    with pytest.raises(FileError, match=r"row 26, another table.*'Load', 'Wind'"):
        read(text)
    assert read(text, column="Load").value == LOADS
    assert read(text, column="wind").value == [5] * 24


@pytest.mark.parametrize("at", [5, 22])
def test_a_garbled_row_is_refused_and_ends_nothing(at):
    rows = day()
    rows[at] = ("oops", "oops", "oops")
    with pytest.raises(FileError, match=f"row {at + 2}"):
        read(table(HEADER, *rows))


@pytest.mark.parametrize(
    ("opening", "tag", "trailer"),
    [
        ([("C", "Load"), ("H", *HEADER)], "D", ("T", 24)),
        ([("C", "Report", 7), ("I", *HEADER)], "D", ("C", "END OF REPORT", 27)),
        ([("HDR", *HEADER)], "LOAD", ("FTR", 24)),
    ],
)
def test_a_record_tag_marks_the_trailer(opening, tag, trailer):
    reading = read(table(*opening, *[(tag, *row) for row in day()], trailer))
    assert reading.value == LOADS
    assert "rows_ignored" in codes(reading)
