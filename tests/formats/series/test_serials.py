from formats.files import Upload
from formats.series import read_series


def test_serial_numbers_with_fractions_under_time_are_dates():
    content = b"Time,Load\n46036,10\n46036.0416666667,20\n46036.0833333333,30\n"
    reading = read_series(Upload(content), in_mw=True)
    assert reading.value == [10, 20, 30]
    assert reading.timeline == {"period_hours": 1, "start": "2026-01-14T00:00:00"}
