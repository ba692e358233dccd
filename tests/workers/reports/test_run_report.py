import re
from dataclasses import replace

import pytest

from engines.catalog import ENGINES
from store.records import RunRecord, now
from tests.support import nodal
from tests.support.examples import solved_example
from tests.support.pool import fleet
from tests.support.reports import Markup, assert_self_contained, unfolded
from workers.outcomes import Outcome, findings_of
from workers.reports import run_report

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def outcome_of(name, given, result=None):
    if result is None:
        given = ENGINES[name].read_input(given)
        result = ENGINES[name].solve(given)
    facts = {"engine_version": 1, "seed": 123456, "created_at": now(), "currency": "EUR"}
    return Outcome(RunRecord(id="run-1", engine=name, **facts), given, result)


@pytest.mark.parametrize("name", ENGINES)
def test_every_engine_has_a_report(name):
    outcome = outcome_of(name, *solved_example(name, next(iter(ENGINES[name].examples))))
    page = run_report(outcome)
    assert_self_contained(page)
    texts, views = set(Markup(page).texts), outcome.views()
    assert {"run-1", "123456", "Settings", "Checks", " ".join(outcome.findings())} <= texts
    assert {chart.title for chart in outcome.charts()} <= texts
    for table in ENGINES[name].tables(outcome.given, outcome.result):
        assert ((table.name in views and views[table.name].instead) or table).title in texts
    assert not re.search(r"\bmoney(/|<|\))|“Money”", page)
    assert 2 <= unfolded(page).count("<dd><b>") <= 6


def test_the_dearest_of_300_buses_is_in_plain_sight_wherever_it_is_listed():
    buses = [f"B{at}" for at in range(300)]
    lines = [nodal.line("Hub", bus, 5 if bus == "B217" else None) for bus in buses]
    plants = [nodal.generator("Base", "Hub", 9000, 20), nodal.generator("Oil", "B217", 50, 95)]
    page = run_report(outcome_of("nodal", nodal.market(lines, plants, dict.fromkeys(buses, 10))))
    first_rows = re.findall(r"<tbody>\s*<tr><td>([^<]*)", unfolded(page))
    assert first_rows == ["B217", "Hub-B217", "Base"]
    assert unfolded(page).count("<tr>") < 30
    assert "The whole table is in the run’s buses.csv" in page


def test_a_pool_lists_every_design_with_its_rule_or_why_it_was_left_out():
    given = {"generators": fleet((100, 30), (100, 50)), "demand_mw": [150]}
    rows = list(outcome_of("pool", given).views()["designs"].instead.rows())
    assert [row[:3] for row in rows[1:3]] == [["Pay as bid", 5500, 5500 / 150], ["Pool", 7500, 50]]
    assert len({row[-1] for row in rows}) == 6
    assert rows[-1][:2] == ["Pool hybrid", None]
    assert "needs every generator's efficiency" in rows[-1][-1]


def test_a_fault_in_a_sentence_costs_the_sentences_alone():
    broken = replace(ENGINES["pool"], findings=lambda *_: 1 / 0)
    assert findings_of(broken, *solved_example("pool", "othman_weekday"), None) == []
