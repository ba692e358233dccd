from datetime import datetime

import pytest

from workers.schedules.times import next_time


# Berlin skips 02:00-03:00 at 01:00 UTC on 29 March, and repeats it from 01:00 UTC on 25 October.
@pytest.mark.parametrize(
    ("cron", "times"),
    [
        ("0 2 * * *", ["03-28T01:00", "03-29T01:00", "03-30T00:00"]),
        ("30 2 * * *", ["03-28T01:30", "03-29T01:00", "03-30T00:30"]),
        ("0,30 2,3 * * *", ["03-28T02:30", "03-29T01:00", "03-29T01:30", "03-30T00:00"]),
        ("*/30 * * * *", ["03-29T00:00", "03-29T00:30", "03-29T01:00", "03-29T01:30"]),
        ("*/30 2 * * *", ["03-28T01:30", "03-30T00:00"]),
        ("0 2 * * *", ["10-24T00:00", "10-25T00:00", "10-26T01:00"]),
        ("30 2 * * *", ["10-24T00:30", "10-25T00:30", "10-26T01:30"]),
        ("30 2 * * *", ["10-25T01:10", "10-26T01:30"]),
        ("*/30 * * * *", ["10-25T00:00", "10-25T00:30", "10-25T01:00", "10-25T01:30"]),
        ("*/30 * * * *", ["10-25T01:10", "10-25T01:30", "10-25T02:00"]),
    ],
)
def test_each_time_follows_from_the_one_before_across_clock_changes(cron, times):
    moments = [datetime.fromisoformat(f"2026-{time}Z") for time in times]
    assert [next_time(cron, "Europe/Berlin", moment) for moment in moments[:-1]] == moments[1:]


@pytest.mark.parametrize(
    ("cron", "zone", "after", "expected"),
    [
        ("0 */6 * * *", "Australia/Lord_Howe", "2026-04-05T00:00+11:00", "2026-04-05T06:00+10:30"),
        ("*/30 0 * * 0", "America/Santiago", "2026-09-04T00:00Z", "2026-09-13T00:00-03:00"),
    ],
)
def test_clocks_that_change_by_half_an_hour_or_at_midnight(cron, zone, after, expected):
    assert next_time(cron, zone, datetime.fromisoformat(after)) == datetime.fromisoformat(expected)


# It is Wednesday 14 January, 10:20 in Tokyo.
@pytest.mark.parametrize(
    ("cron", "expected"),
    [
        ("@hourly", "2026-01-14T11:00"),
        ("@daily", "2026-01-15T00:00"),
        (" @Midnight", "2026-01-15T00:00"),
        ("@weekly", "2026-01-18T00:00"),
        ("@monthly", "2026-02-01T00:00"),
        ("@yearly", "2027-01-01T00:00"),
        ("@annually", "2027-01-01T00:00"),
    ],
)
def test_nicknames_follow_the_zone(cron, expected):
    after = datetime.fromisoformat("2026-01-14T10:20+09:00")
    assert next_time(cron, "Asia/Tokyo", after) == datetime.fromisoformat(f"{expected}+09:00")
