import pytest

from tests.support.reports import Markup, assert_self_contained, comparison_of
from tests.support.requests import WAIT, quick_pool
from workers.reports import study_report
from workers.reports.changes import study_findings
from workers.reports.movement import movements

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def told(points, costs, standard_error=0.0):
    comparison = comparison_of(points)
    for row, cost in zip(comparison.rows, costs, strict=True):
        row.figures["cost"], row.standard_errors["cost"] = cost, standard_error
    return " ".join(study_findings(comparison, movements(comparison)))


def test_it_leads_with_what_changed_names_the_item_and_draws_nothing_flat(client):
    request = quick_pool(currency="EUR", vary={"/generators/1/price": [60, 40, 50]})
    study = client.post("/v1/studies", json=request, headers=WAIT).json()
    page = client.get(f"/v1/studies/{study['id']}/report").text
    texts = Markup(page).texts
    lead = "Pool revenue rises from 6,000 EUR to 9,000 EUR (by 50%) as “Gas: price” goes from "
    assert any(text.startswith(f"{lead}40 EUR/MWh to 60 EUR/MWh.") for text in texts)
    assert "Gas: price (EUR/MWh)" in texts
    assert "/generators" not in page
    (flat,) = (text for text in texts if "so not drawn" in text)
    assert "(HHI)" in flat
    assert page.count("<figure") == 2


def test_a_figure_that_turns_is_told_by_its_ends():
    assert told([{"/a": a} for a in (1, 2, 3)], [5, 9, 7]) == (
        "Cost is lowest, at 5, where “/a” is 1, and highest, at 9, where “/a” is 2."
    )


def test_a_figure_that_levels_off_says_where():
    assert told([{"/a": a} for a in (1, 2, 3, 4)], [10, 9, 8, 8]) == (
        "Cost falls from 10 to 8 (by 20%) as “/a” goes from 1 to 3, and stays there up to 4."
    )


def test_a_change_within_sampling_error_is_not_told_as_one():
    points = [{"/a": a} for a in (1, 2, 3)]
    assert "by more than sampling error" in told(points, [100, 110, 120], 10)
    assert "Cost rises from 100 to 120 (by 20%)" in told(points, [100, 110, 120], 1)


def test_a_grid_says_which_axis_matters():
    points = [{"/a": a, "/b": b} for a in (1, 2) for b in (1, 2)]
    assert told(points, [5, 8, 5, 8]).endswith("“/b” moves cost most, and “/a” does not move it.")


def test_dates_are_put_in_order_and_drawn_as_dates():
    days = [{"/start": f"2027-03-{day:02}T00:00:00"} for day in (9, 1, 5)]
    assert told(days, [1, 3, 2]).endswith("goes from 1 Mar 2027 to 9 Mar 2027.")
    assert "05 Mar" in Markup(study_report(comparison_of(days))).texts


def test_a_study_of_10000_points_says_what_it_leaves_out():
    points = [{"/a": a, "/b": b} for a in range(100) for b in range(100)]
    page = study_report(comparison_of(points, failed={1, 2}, queued={10_000}))
    assert_self_contained(page)
    assert len(page) < 300_000
    for words in (
        "<b>9,997</b> of 10,000 points",
        "3 of the 10,000 points have no result",
        "8 of 100 are drawn",
        "No value at 3 of 10,000 points",
        "Points 1, 2 failed. Point 1: Demand exceeds capacity",
        "not yet finished: 1.",
        "90 more rows",
        "The whole table is in the study’s table.csv",
        ">9,999,000<",
    ):
        assert words in page


def test_a_study_that_has_not_started_has_a_report():
    page = study_report(comparison_of([{"/a": "x"}], queued={1}))
    assert "<b>0</b> of 1 point<" in page
    assert "No point has a result" in page
