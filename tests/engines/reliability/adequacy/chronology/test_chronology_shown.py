"""The tables, figures and charts of a chronological study say what its result does."""

import numpy as np
import pytest

from engines.base.charts import HeatChart
from engines.base.results import Estimate
from engines.reliability.adequacy import ENGINE
from formats.report.bars import draw_bars
from tests.support.examples import solved_example
from tests.support.reports import page_of


def short_in(periods, *short, **fields):
    """A unit that never fails, and is 10 MW short in the periods named."""
    demand_mw = [110 if at in short else 50 for at in range(periods)]
    units = [{"name": "Gas", "capacity_mw": 100, "forced_outage_rate": 0}]
    document = {"units": units, "scenarios": 1, "seed": 1}
    document |= {"demand_mw": demand_mw} if periods else {}
    given = ENGINE.read_input({"chronological": True, **document, **fields})
    return given, ENGINE.solve(given)


def rows_of(name, given, result):
    (table,) = (table for table in ENGINE.tables(given, result) if table.name == name)
    names = [column.name for column in table.columns]
    return [dict(zip(names, row, strict=True)) for row in table.rows()]


def heat_maps(solved):
    return [chart for chart in ENGINE.charts(*solved) if isinstance(chart, HeatChart)]


@pytest.mark.parametrize(
    ("periods", "short", "fields", "risky"),
    [
        (72, [42], {}, {("Day 2", 18): 100}),
        (8736, [8735], {}, {("Days 342 to 364", 23): 100 / 23}),
        (8, [5], {"period_hours": 6}, {("Day 2", hour): 100 for hour in range(6, 12)}),
        (96, [3], {"period_hours": 0.5}, {("Day 1", 1): 50}),
        (30, [0], {"start": "2027-01-01T23:30"}, {("Fri 1 Jan", 23): 100, ("Sat 2 Jan", 0): 50}),
        # The clocks go forward on the first night.
        (48, [17], {"start": "2027-03-28", "timezone": "Europe/Paris"}, {("Sun 28 Mar", 18): 100}),
        (17520, [7, 8767], {"start": "2025-01-01"}, {("January", 7): 100 / 31}),
    ],
)
def test_the_heat_map_puts_a_loss_at_its_local_hour(periods, short, fields, risky):
    (chart,) = heat_maps(short_in(periods, *short, **fields))
    cells = np.argwhere(chart.values > 0)
    assert {(chart.rows[r], h): chart.values[r, h] for r, h in cells} == pytest.approx(risky)


def test_a_winter_is_not_cut_at_the_new_year():
    (chart,) = heat_maps(short_in(2000, 1, start="2026-11-20"))
    assert chart.rows == ["November", "December", "January", "February"]


def test_there_is_no_heat_map_of_one_day_of_whole_days_or_of_no_risk():
    for solved in short_in(12, 3), short_in(40, 3, period_hours=24), short_in(48):
        assert heat_maps(solved) == []


def test_the_months_and_hours_add_up_to_the_indices():
    given, result = solved_example("adequacy", "winter_weeks")
    rows = rows_of("month_by_hour", given, result)
    totals = [
        sum(row[name] for row in rows) for name in ("hours_covered", "lole_hours", "eens_mwh")
    ]
    assert totals == pytest.approx([504, result.lole_hours.mean, result.eens_mwh.mean])


def test_each_credit_is_shown_with_its_interval_and_its_peak():
    given, result = solved_example("adequacy", "winter_weeks")
    battery = result.capacity_credit[0]
    row = rows_of("credits", given, result)[1]
    assert list(row.values())[:4] == ["Battery", "efc", 100, battery.efc_mw.mean]
    assert [row["low"], row["high"]] == list(battery.efc_mw.ci95)
    (chart,) = (chart for chart in ENGINE.charts(given, result) if chart.title == "Capacity credit")
    elcc, _, peak = chart.groups
    assert (peak.values[0], elcc.values[0]) == (100, battery.elcc_mw.mean)
    assert elcc.values[0] + elcc.margin[0] == pytest.approx(battery.elcc_mw.ci95[1])


def test_a_skewed_interval_is_shown_as_it_is():
    given, result = solved_example("adequacy", "winter_weeks")
    skewed = Estimate(mean=90, standard_error=9, ci95=[61, 100])
    credit = result.capacity_credit[0].model_copy(update={"elcc_mw": skewed})
    result = result.model_copy(update={"capacity_credit": [credit]})
    assert ">61 to 100<" in page_of(figures=ENGINE.headline(result))
    whisker = draw_bars(ENGINE.charts(given, result)[2]).figure.axes[0].collections[0]
    assert whisker.get_segments()[0][:, 0].tolist() == [61, 100]


def test_what_is_null_stays_empty():
    store = {"name": "Idle", "power_mw": 5, "energy_mwh": 5}
    given, result = short_in(3, storage=[store], capacity_credit=["Idle"])
    empty = {figure.name for figure in ENGINE.headline(result) if figure.value is None}
    assert empty == {"mean_event_hours", "elcc_Idle_mw", "efc_Idle_mw"}
    assert [row["credit_mw"] for row in rows_of("credits", given, result)] == [None, None]
    assert len(ENGINE.charts(given, result)) == 1


def test_loads_at_buses_are_summed_in_each_period():
    loads = [{"name": bus, "bus": bus, "demand_mw": mw} for bus, mw in (("A", 5), ("B", [10, 30]))]
    solved = short_in(
        0,
        loads=loads,
        units=[{"bus": "A", "capacity_mw": 100, "forced_outage_rate": 0}],
        links=[{"name": "AB", "from_bus": "A", "to_bus": "B", "capacity_mw": 20}],
    )
    assert [row["demand_mw"] for row in rows_of("periods", *solved)] == [15, 35]
    lost = [(row["eens_mwh"], row["lole_hours"]) for row in rows_of("buses", *solved)]
    assert lost == [(0, 0), (10, 1)]


@pytest.mark.parametrize(("chronological", "over"), [(True, "1.5 hours"), (False, "3 periods")])
def test_every_index_states_its_horizon(chronological, over):
    given, result = short_in(3, 1, period_hours=0.5, chronological=chronological)
    assert {figure.label.split(", over ")[1] for figure in ENGINE.headline(result)} == {over}
    assert {row["horizon_hours"] for row in rows_of("indices", given, result)} == {1.5}
