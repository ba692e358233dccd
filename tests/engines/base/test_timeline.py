import numpy as np
import pytest

from engines.base.timeline import TimelineInput
from tests.support.refusals import refusal


@pytest.mark.parametrize(("start", "hours"), [("2026-03-29", 23), ("2026-10-25", 25)])
def test_a_day_follows_the_local_clock(start, hours):
    days = TimelineInput(start=start, timezone="Europe/Berlin").days(30)
    assert np.bincount(days).tolist() == [hours, 30 - hours]


def test_without_a_zone_a_day_is_24_hours_from_the_first_period():
    days = TimelineInput(start="2026-01-01T18:00:00Z").days(30)
    assert np.bincount(days).tolist() == [24, 6]


@pytest.mark.parametrize("period_hours", [1 / 12, 0.0833, 0.08333333])
def test_five_minute_periods_fill_a_day_exactly(period_hours):
    assert np.bincount(TimelineInput(period_hours=period_hours).days(576)).tolist() == [288, 288]


@pytest.mark.parametrize("start", ["2026-03-29T02:30", "2026-10-25T02:30"])
def test_a_start_at_a_clock_change_needs_its_offset(start):
    faults = refusal(TimelineInput, {"start": start, "timezone": "Europe/Berlin"})
    assert "offset" in faults["/start"]


def test_a_misspelt_zone_is_corrected():
    assert "Europe/Berlin" in refusal(TimelineInput, {"timezone": "Europe/Berln"})["/timezone"]
