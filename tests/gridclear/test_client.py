import json
import pickle
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

import gridclear
from tests.support.cases import read_cases
from tests.support.requests import endless_study, quick_pool, short_search

pytestmark = pytest.mark.filterwarnings("ignore::gridclear.GridclearWarning")


def test_a_run_is_saved_repeated_compared_found_and_removed(api, tmp_path):
    run = api.run(**quick_pool(name="100% Sunday_x", currency="EUR"))
    assert json.loads(run.save(tmp_path / "r.json").read_text()) == run.result
    assert "About" in openpyxl.load_workbook(run.save(tmp_path / "r.xlsx")).sheetnames
    assert "7500.0" in run.save(tmp_path / "r.csv", "designs").read_text()
    with pytest.raises(ValueError, match=r"\.html, \.xlsx"):
        run.save(tmp_path / "r.pdf")
    with pytest.raises(gridclear.NotFoundError, match="Did you mean 'designs'"):
        run.save(tmp_path / "other.csv", "desings")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["r.csv", "r.json", "r.xlsx"]

    request = run.request()
    request["input"]["generators"][1]["price"] = 60
    dearer = api.run(**request)
    changes = {figure["name"]: figure["change"] for figure in run.compare(dearer)["figures"]}
    assert changes["pool_revenue"] == 1500
    assert [each.id for each in api.runs.list(name="0% sunday_", limit=1)] == [dearer.id, run.id]
    dearer.delete()
    with pytest.raises(gridclear.NotFoundError):
        api.runs.get(dearer.id)


def test_a_queued_run_reports_progress_and_its_key_makes_one_run(api):
    seen = []
    run = api.run(**short_search(), progress=seen.append, idempotency_key="search")
    assert (run.status, seen[-1]) == ("succeeded", 1)
    assert run.result["total_profit"] == pytest.approx(145_081.5, abs=1)
    assert api.run(**short_search(), idempotency_key="search").id == run.id


def test_a_wait_that_ends_early_leaves_the_run_at_hand(api):
    with pytest.raises(gridclear.StillRunningError) as waited:
        api.run(**endless_study(), timeout=0.05)
    with pytest.raises(gridclear.RunFailedError, match="was cancelled") as ended:
        waited.value.run.cancel().wait()
    assert ended.value.code == "cancelled"


def test_errors_carry_their_cause(api):
    with pytest.raises(gridclear.RunFailedError) as failed:
        api.run(**read_cases("refusal")[-1]["request"])
    assert failed.value.code == "infeasible"
    with pytest.raises(gridclear.InvalidInputError) as refused:
        api.study(**quick_pool(), vary={"/voll": [1, -1]})
    assert refused.value.errors[0].pointer == "/vary/~1voll/1"
    assert str(refused.value).startswith('/vary["/voll"]/1: Give')
    assert pickle.loads(pickle.dumps(refused.value)).errors == refused.value.errors
    with pytest.raises(gridclear.NotFoundError):
        api.runs.get("../studies")


def test_a_study_of_a_frame(api, tmp_path):
    fleet = pd.DataFrame(quick_pool()["input"]["generators"])
    vary = {"/generators/Gas/price": np.arange(40, 70, 10)}
    study = api.study(**quick_pool(currency="GBP"), generators=fleet, vary=vary)
    table = study.table()
    assert list(table["pool_revenue"]) == [6000, 7500, 9000]
    assert table.attrs["units"]["pool_revenue"] == "GBP"
    assert [run.id for run in study.runs()] == list(table["run_id"])
    assert "9000.0" in study.save(tmp_path / "study.csv").read_text()


def test_a_schedule_reads_the_newest_dataset_unless_a_version_is_asked_for(api):
    hours = pd.date_range("2026-01-05", periods=2, freq="30min", tz="Europe/Berlin")
    load = api.datasets.put("client-load", pd.Series([150, 150], hours))
    run = quick_pool()
    run["input"] |= {"generators": pd.DataFrame(run["input"]["generators"]), "demand_mw": load}
    nightly = api.schedules.create("Nightly", cron="@yearly", timezone="UTC", run=run)
    api.datasets.put("client-load", pd.Series([50, 50], hours))
    assert nightly.fire().wait().figures["pool_revenue"] == 1500
    *_, run["input"]["demand_mw"] = api.datasets.versions("client-load")
    assert nightly.change(run=run).pause().fire().wait().figures["pool_revenue"] == 7500
    assert nightly.next_fire_at is None

    api.datasets.delete("client-load")
    with pytest.raises(gridclear.InvalidInputError, match="upload it first"):
        nightly.fire()
    assert [each["status"] for each in nightly.firings()] == ["failed", "succeeded", "succeeded"]
    run["input"]["demand_mw"] = gridclear.File(b"1\n2\n")
    with pytest.raises(gridclear.InvalidInputError, match="/run/input/demand_mw: A schedule keeps"):
        nightly.change(run=run)
    nightly.delete()


def test_it_needs_neither_pandas_nor_the_services_packages(api):
    script = f"""
import sys
sys.modules |= dict.fromkeys(["pandas", "numpy", "engines", "store"])
import gridclear
run = gridclear.Client({api.url!r}).run(**{quick_pool()!r})
print(run.rows("designs")[0]["total_revenue"])
run.table()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "7500.0\n"
    assert done.stderr.splitlines()[-1].endswith("Install it, or call `rows` instead")
