import pytest

from formats.files import FileError, Upload
from formats.series import read_named_series, read_series


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("Load (MW)\nabout 1281.25\n5\n6\n", ["header_assumed"]),
        ('Load (MW)\n""\n5\n6\n', ["rows_ignored"]),
        ("Report\nLoad in 2024\n5\n6\n", []),
        ("Bus 101\n5\n6\n", []),
        ("Report\n\nLoad (MW)\n5\n6\n", []),
    ],
)
def test_a_first_value_is_not_lost_quietly(text, codes):
    reading = read_series(Upload(text.encode()), in_mw=True)
    assert (reading.value, [notice.code for notice in reading.warnings]) == ([5, 6], codes)


def test_a_spoilt_first_value_does_not_make_its_column_one_of_dates():
    rows = [f"2024-03-13 0{hour}:00,{hour}.5,2.5\n" for hour in range(1, 9)]
    text = "".join(["Time,North,South\n2024-03-13 00:00,about 1281.25,1.5\n", *rows])
    with pytest.raises(FileError, match=r"row 2, column 'North', 'about 1281\.25' is not a number"):
        read_named_series(Upload(text.encode()), ["North", "South"], in_mw=True)
