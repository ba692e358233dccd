import pytest

from formats.files import FileError, FileOptions, Upload
from formats.series import read_series


def read(text, **options):
    return read_series(Upload(text.encode(), FileOptions(**options)), in_mw=True)


@pytest.mark.parametrize("column", ["2", "F"])
def test_numbered_regions_are_headers(column):
    hours = range(1, 25)
    text = "Year,Month,Day,Period,1,2\n" + "".join(f"2030,2,17,{h},9,{100 + h}\n" for h in hours)
    assert read(text, column=column).value == [100 + h for h in hours]


@pytest.mark.parametrize("count", [24, 48, 96])
@pytest.mark.parametrize(("head", "day"), [("Year,Month,Day", "2030,2,"), ("Date", "2030-02-")])
def test_a_day_in_each_row_is_unrolled(count, head, day):
    values = [1000 + 3 * at for at in range(2 * count)]
    rows = [
        [head, *range(1, count + 1), "Total"],
        [f"{day}17", *values[:count], 9],
        [f"{day}18", *values[count:], 9],
    ]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    reading = read(text)
    assert reading.value == values
    assert reading.timeline["period_hours"] == 24 / count
    with pytest.raises(FileError, match="row 3, column '2'"):
        read(text.replace(f",{values[count + 1]},", ",1x,"))
