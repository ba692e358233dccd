"""Each check passes a right run, and fails a wrong one."""

import pytest

from engines.base.errors import CheckFailedError
from engines.reliability.adequacy import ENGINE
from engines.reliability.adequacy.chronology import layout, second_opinion, study
from engines.reliability.adequacy.chronology.fleet import Outages
from tests.support.chronology import random_system, run, small_system, unit

TABLE, PLAIN = "agrees_with_outage_table", "agrees_with_plain_simulation"
NO_STORE = small_system() | {"storage": []}
SEASONS = {
    "units": [unit(f"G{at}", [10] * at + [0] + [10] * (23 - at), 0.1) for at in range(20)],
    "demand_mw": [165] * 24,
}
SERIES = {
    "units": [unit("Wind", [5, 20, 0, 12.5], 0.2, count=3), unit("Sun", [0, 9, 7, 0])],
    "demand_mw": [8, 45, 5, 20],
}


def verdicts(result):
    return {check.name: check.passed for check in result.checks}


def test_right_runs_pass():
    for seed in range(200, 225):
        found = verdicts(run(random_system(seed), scenarios=40, capacity_credit=["G1"]))
        assert found[PLAIN], seed
        assert all(found.values()), seed


def test_rare_long_losses_pass_the_table():
    given = {"units": [unit("G", 10, 0.002, 500)], "demand_mw": [10] * 100, "scenarios": 300}
    results = [run(given, seed=seed) for seed in range(30)]
    assert all(verdicts(result)[TABLE] for result in results)
    assert {0, 1} <= {result.sample.loss_scenarios for result in results}


@pytest.mark.parametrize("given", [NO_STORE, SEASONS, SERIES])
@pytest.mark.parametrize("bias", [0.85, 1, 1.15])
def test_the_table_finds_a_kernel_whose_units_fail_at_the_wrong_rate(monkeypatch, given, bias):
    def biased(fleet):
        arrays = layout.arrays_of(fleet)
        failing = arrays.failing
        failing = failing._replace(rate=failing.rate * bias, up_scale=failing.up_scale / bias)
        return arrays._replace(failing=failing)

    monkeypatch.setattr(study, "arrays_of", biased)
    if bias == 1:
        assert verdicts(run(given, scenarios=50_000))[TABLE]
    else:
        with pytest.raises(CheckFailedError, match=TABLE):
            run(given, scenarios=50_000)


def test_the_table_is_left_out_where_it_does_not_apply_or_is_too_costly():
    units = [unit(f"G{at}", [1 + at * t / 7 for t in range(3000)], 0.1) for at in range(30)]
    for given in small_system(), {"units": units, "demand_mw": [50] * 3000}:
        assert TABLE not in verdicts(run(given, scenarios=2))


@pytest.mark.parametrize("most_visits", [50_000, 100], ids=["whole", "stretch"])
def test_the_plain_simulation_finds_wrong_repair_times(monkeypatch, most_visits):
    monkeypatch.setattr(second_opinion, "_MOST_VISITS", most_visits)
    given = small_system() | {"demand_mw": small_system()["demand_mw"] * 10, "scenarios": 200}
    assert verdicts(run(given))[PLAIN]
    right = Outages.chances
    monkeypatch.setattr(Outages, "chances", lambda self, hours: right(self, hours / 3))
    with pytest.raises(CheckFailedError, match=PLAIN):
        run(given)


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("indices_add_up", lambda result: result.lole_days),
        ("indices_add_up", lambda result: result.mean_event_hours),
        ("indices_in_order", lambda result: result.any_loss_probability),
        ("indices_in_order", lambda result: result.unserved_mwh.worst_5_percent),
        ("buses_add_up", lambda result: result.buses[0].eens_mwh),
        ("buses_add_up", lambda result: result.buses[0].lole_hours),
        ("credits_within_peak", lambda result: result.capacity_credit[0].efc_mw),
    ],
)
def test_a_spoilt_figure_fails(name, spoil):
    link = {"name": "K", "from_bus": "A", "to_bus": "B", "capacity_mw": 30}
    given = SERIES | {"chronological": True, "links": [link], "load_shares": {"A": 1, "B": 1}}
    given |= {"units": [each | {"bus": "A"} for each in given["units"]], "capacity_credit": ["Sun"]}
    given = ENGINE.read_input(given | {"scenarios": 50})
    result = ENGINE.solve(given)
    assert verdicts(result)[name]
    spoil(result).mean += 10_000
    assert name in [check.name for check in ENGINE.check(given, result) if not check.passed]
