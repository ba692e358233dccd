"""What goes in from numpy and pandas is what is solved, or else it is refused."""

import inspect
from datetime import timedelta, timezone

import numpy as np
import pandas as pd
import pytest

import gridclear
from engines.catalog import ENGINES
from tests.support.files import FLEET
from tests.support.requests import quick_pool

pytestmark = pytest.mark.filterwarnings("error::gridclear.GridclearWarning")

GENERATORS = quick_pool()["input"]["generators"]


def halves(values, start="2026-03-29 01:00", tz="Europe/Berlin", name=None, freq="30min"):
    stamps = pd.date_range(start, periods=len(values), freq=freq, tz=tz)
    return pd.Series(values, stamps, name=name)


def pool(api, **fields):
    return api.run(
        "pool", {"generators": GENERATORS, "demand_mw": [150], "designs": ["pool"]}, **fields
    )


def refusal(api, **fields):
    with pytest.raises(gridclear.InvalidInputError) as refused:
        pool(api, **fields)
    return refused.value.errors[0]


@pytest.mark.parametrize(
    ("name", "scale"), [(None, 1), ("load", 1), ("Load (GW)", 1e-3), ("load_kwh", 500)]
)
def test_a_half_hourly_series_is_half_hourly_across_a_clock_change_in_any_unit(api, name, scale):
    load = halves([150.0] * 4, name=name) * scale
    run = pool(api, demand_mw=load)
    assert run.figures["pool_revenue"] == pytest.approx(150 * 50 * 2)
    assert (run.input["period_hours"], run.input["timezone"]) == (0.5, "Europe/Berlin")
    timed = next(frame for frame in map(run.table, run.table_names) if "start" in frame)
    assert list(timed["start"].unique()) == list(load.index)
    assert str(timed["start"].dt.tz) == "Europe/Berlin"


@pytest.mark.parametrize(
    "load",
    [
        halves([150, 150], tz=None),
        halves([150, 150], tz=timezone(timedelta(hours=8))),
        halves([150, 150], tz=None).to_period(),
        halves([150], freq="h").asfreq("h"),
        halves([150, 150]).to_frame("Load"),
    ],
)
def test_every_kind_of_time_index_gives_the_periods(api, load):
    assert pool(api, demand_mw=load).figures["pool_revenue"] == 7500


def test_a_time_index_counts_wherever_it_stands(api):
    gas = GENERATORS[1] | {"price": halves([50, 70])}
    nested = pool(api, generators=[GENERATORS[0], gas], demand_mw=np.array([150, 150]))
    assert nested.figures["pool_revenue"] == 150 * 60
    in_cells = pd.DataFrame([GENERATORS[0], gas])
    assert pool(api, generators=in_cells, demand_mw=[150, 150]).result == nested.result
    request = pool(api).request()
    request["input"] |= {"demand_mw": halves([150, 150]), "period_hours": None}
    assert api.runs.post(request).wait().figures["pool_revenue"] == 7500
    vary = {"/demand_mw": [halves([150, 150]), halves([50, 50])]}
    study = api.study("pool", quick_pool()["input"], vary=vary)
    assert list(study.table()["pool_revenue"]) == [7500, 1500]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"demand_mw": halves([1, 2, 3, 4]).iloc[[0, 1, 3]]}, "jumps from"),
        ({"demand_mw": halves([1, 2])[::-1]}, "goes back"),
        (
            {"demand_mw": halves([1, 2]), "period_hours": 1},
            "gives period_hours 0.5, but the input gives 1",
        ),
        ({"demand_mw": halves([1, 2]), "start": "2026-03-29T00:00"}, "gives start"),
        (
            {"demand_mw": halves([1, 2]), "lolp": halves([0, 0], "2026-03-30")},
            "but demand_mw gives",
        ),
        ({"demand_mw": halves([1, 2]).rename(index=str)}, "to_datetime"),
        ({"demand_mw": halves([1, 2]).rename(index=lambda stamp: stamp.time())}, "to_datetime"),
        ({"demand_mw": halves([1, np.nan])}, "finite number"),
        ({"demand_mw": pd.Series([1, None], dtype="Int64")}, "not null"),
        ({"demand_mw": pd.Series([0.1, np.nan], name="Load (GW)")}, "no value at index 1"),
        ({"demand_mw": halves([0.1, 0.1, np.nan], name="Load (GW)")}, "`gaps`"),
        ({"demand_mw": {1, 2}}, "A set cannot be sent"),
    ],
)
def test_what_cannot_be_read_with_certainty_is_refused(api, fields, words):
    fault = refusal(api, **fields)
    assert words in fault.message
    assert fault.pointer.split("/")[-1] in fields or fault.pointer.split("/")[-2] in fields


def test_an_index_in_utc_serves_a_run_with_local_days(api):
    load = halves([150, 150], "2026-01-04 23:00", tz="UTC")
    run = pool(api, demand_mw=load, timezone="Europe/Berlin", start="2026-01-05T00:00")
    assert run.input["timezone"] == "Europe/Berlin"


@pytest.mark.parametrize(
    "fleet",
    [
        pd.DataFrame(GENERATORS),
        pd.DataFrame(GENERATORS).set_index("name"),
        pd.DataFrame(GENERATORS).set_index("name").rename_axis(None),
        pd.DataFrame(GENERATORS, index=[7, 3]).assign(cost=[np.nan, np.nan]),
        pd.DataFrame({"Unit": ["Coal", "Gas"], "Capacity (GW)": 0.1, "Price (EUR/MWh)": [30, 50]}),
        gridclear.File(FLEET),
    ],
)
def test_a_table_in_any_usual_shape(api, fleet):
    assert pool(api, generators=fleet).input == pool(api).input


def test_names_and_figures_come_back_exactly(api):
    names = ["007", "NA", "=1+1", "'=x", "1e5", 'Süd, "B"']
    fleet = pd.DataFrame({"name": names, "capacity_mw": 100 / 3, "price": np.arange(6) + 1.125})
    run = pool(api, generators=fleet)
    given = pd.DataFrame(run.input["generators"])[fleet.columns]
    pd.testing.assert_frame_equal(given, fleet)
    table, rows = run.table("generators"), run.rows("generators")
    column = next(name for name in table if table[name][0] == "007")
    assert list(table[column]) == [row[column] for row in rows] == names
    earned = [each["revenue"] for each in run.result["designs"][0]["generators"]]
    assert list(table["revenue"]) == [row["revenue"] for row in rows] == earned
    assert table.attrs["units"]["revenue"] == "money"


def test_a_system_from_a_path_and_frames(api, tmp_path):
    (tmp_path / "lines.csv").write_text(
        "name,from_bus,to_bus,reactance,capacity_mw\nL,1,2,0.1,60\n"
    )
    generators = pd.DataFrame(GENERATORS).set_axis(["name", "max_mw", "cost"], axis=1)
    system = {
        "lines": str(tmp_path / "lines.csv"),
        "generators": generators.assign(bus=[1.0, 2.0]),
        "loads": [{"name": "City.csv", "bus": 2}],
    }
    by_name = {"system/loads/*/demand_mw": halves([50, 100]).to_frame("City.csv")}
    run = api.run("nodal", by_name, system=system)
    assert run.result["total_cost"] == pytest.approx((50 * 30 + 60 * 30 + 40 * 50) / 2)


def test_a_column_that_is_ignored_is_a_warning_at_the_callers_line(api):
    with pytest.warns(gridclear.GridclearWarning, match="Colour") as caught:
        pool(api, generators=pd.DataFrame(GENERATORS).assign(Colour="red"))
    assert caught[0].filename == __file__


def test_no_engine_has_a_field_that_a_keyword_would_hide():
    keywords = inspect.signature(gridclear.Client.study).parameters.keys()
    for engine in ENGINES.values():
        for model in filter(None, (engine.input_model, engine.system_model)):
            assert not keywords & model.model_fields.keys()
