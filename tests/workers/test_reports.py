import subprocess
import sys

import pytest

from engines.catalog import ENGINES
from store.records import RunRecord, now
from tests.support.examples import solved_example
from tests.support.reports import Markup, assert_self_contained, comparison_of
from workers.outcomes import Outcome
from workers.reports import run_report, study_report

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("name", ENGINES)
def test_every_engine_has_a_report(name):
    engine = ENGINES[name]
    given, result = solved_example(name, next(iter(engine.examples)))
    run = RunRecord(id="run-1", engine=name, engine_version=1, seed=123456, created_at=now())
    page = run_report(Outcome(run, given, result))
    assert_self_contained(page)
    texts = set(Markup(page).texts)
    assert {"run-1", "123456", "Checks"} <= texts
    assert {chart.title for chart in engine.charts(given, result)} <= texts
    assert {table.title for table in engine.tables(given, result)} <= texts


def test_a_study_of_10000_points_says_what_it_leaves_out():
    points = [{"/a": a, "/b": b} for a in range(100) for b in range(100)]
    page = study_report(comparison_of(points, failed={1, 2}, queued={10_000}))
    assert_self_contained(page)
    assert len(page) < 300_000
    for words in (
        "<b>9,997</b> of 10,000 points",
        "8 of 100 are drawn",
        "No value at 3 of 10,000 points",
        "Points 1, 2 failed. Point 1: Demand exceeds capacity",
        "not yet finished: 1.",
        "The first 100 rows",
        ">9,999,000<",
    ):
        assert words in page


def test_a_study_that_has_not_started_has_a_report():
    page = study_report(comparison_of([{"/a": "x"}], queued={1}))
    assert "<b>0</b> of 1 point<" in page


def test_the_service_starts_without_matplotlib():
    code = "import sys, api.app, workers.reports; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
