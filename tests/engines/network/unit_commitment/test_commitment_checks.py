"""Every check can fail: by a spoilt result, or by a rule that the schedule was never given."""

from copy import deepcopy

import pytest

from engines.network.unit_commitment import ENGINE
from tests.support.cases import solve, value_at
from tests.support.nodal import generator, line, market

COAL = {"committable": True, "min_mw": 40, "fixed_cost": 300, "initial": {"on": False, "hours": 2}}
STARTS = [{"hours_off": 1, "cost": 50}, {"hours_off": 3, "cost": 80}]
GIVEN = market(
    [line("A", "B", 200), line("B", "C", 200), line("A", "C", 200)],
    [
        generator("Coal", "A", 150, 20, **COAL, start_costs=STARTS),
        generator("Gas", "B", 60, 70, cost_slope=0.1, capacity_price_per_mw_month=720),
        generator("Wind", "C", 10, 0, renewable=True),
    ],
    {"C": [10, 120, 150, 5, 5, 100], "D": 2},
    list("ABCD"),
    security="n-1",
)
GIVEN["system"] |= {
    "reserve_mw": 10,
    "links": [{"name": "Tie", "from_bus": "C", "to_bus": "D", "capacity_mw": 5}],
    "storage": [{"name": "Store", "bus": "C", "power_mw": 5, "energy_mwh": 8}],
}
SPOILT = [
    ("commitment", "generators/Gas/on/#1", -1),
    ("commitment", "generators/Coal/on/#1", 1),
    ("reserve", "generators/Wind/reserve_mw/#1", 1),
    ("reserve", "reserve_shortfall_mw/#1", 1),
    ("storage", "storage/Store/stored_mwh/#1", 0.1),
    ("bus_balance", "storage/Store/charge_mw/#1", 1),
    ("bus_balance", "generators/Coal/dispatch_mw/#1", 1),
    ("power_flow", "lines/A-B/flow_mw/#1", 1),
    ("link_limits", "links/Tie/flow_mw/#1", 4),
    ("output_limits", "generators/Coal/dispatch_mw/#0", 1),
    ("line_limits", "lines/A-B/flow_mw/#1", 300),
    ("security", "lines/A-C/flow_mw/#2", 80),
    ("price_differences", "buses/B/price/#1", 0.01),
    ("energy_price", "buses/B/energy_price/#1", 0.01),
    ("price_parts", "buses/B/congestion_price/#1", 0.01),
    *(("cost", f"generators/Coal/{field}", 1) for field in ("starts", "start_cost", "cost")),
    *(("cost", field, 1) for field in ("start_cost", "total_cost")),
    *(("settlement", f"generators/Coal/{f}", 1) for f in ("revenue", "profit", "make_whole")),
    *(("settlement", path, 1) for path in ("make_whole", "storage/Store/profit")),
    ("settlement", "reserve_price/#1", 1),
    ("lost_opportunity", "lost_opportunity_cost", 1),
    *(("payments", f"payments/{design}", 1) for design in ("pay_as_bid", "single_buyer", "pool")),
    *(("money_balance", field, 1) for field in ("load_payment", "congestion_rent")),
    ("totals", "generators/Wind/curtailed_mwh", 1),
    *(("objective", path, 1) for path in ("objective", "windows/#0/objective")),
    *(("bound", path, 0.1) for path in ("lower_bound", "gap", "windows/#0/gap")),
]
STRICTER = [
    ("commitment", "generators/Coal", {"must_run": True}),
    ("commitment", "generators/Coal", {"max_mw": [150, 0, 150, 150, 150, 150]}),
    ("minimum_times", "generators/Coal", {"min_up_hours": 2.01}),
    ("minimum_times", "generators/Coal", {"min_down_hours": 2.01}),
    (
        "minimum_times",
        "generators/Coal",
        {"min_down_hours": 2, "initial": {"on": False, "hours": 0.5}},
    ),
    ("ramps", "generators/Coal", {"ramp_up_mw_per_hour": 5}),
    ("ramps", "generators/Gas", {"ramp_up_mw_per_hour": 5}),
    (
        "ramps",
        "generators/Gas",
        {"ramp_down_mw_per_hour": 30, "initial": {"on": True, "output_mw": 60}},
    ),
    ("start_up_and_shut_down", "generators/Coal", {"start_up_mw": 100}),
    ("start_up_and_shut_down", "generators/Coal", {"shut_down_mw": 100}),
    ("start_up_and_shut_down", "generators/Coal", {"ramp_up_mw_per_hour": 60}),
    ("start_up_and_shut_down", "generators/Coal", {"ramp_down_mw_per_hour": 60}),
    ("cost", "generators/Coal", {"initial": {"on": False, "hours": 1.9}}),
    *(("storage", "storage/Store", {f: 1}) for f in ("power_mw", "charge_mw", "energy_mwh")),
    *(("storage", "storage/Store", {f: 0.9}) for f in ("final_mwh", "discharge_efficiency")),
]


@pytest.fixture(scope="module")
def solved():
    return solve(ENGINE, GIVEN)


@pytest.fixture
def result(solved):
    return solved.model_dump()


def failed(result, given=GIVEN):
    checks = ENGINE.check(
        ENGINE.input_model.model_validate(given), ENGINE.result_model.model_validate(result)
    )
    return {check.name for check in checks if not check.passed}


def spoil(result, path, change):
    parent, _, last = path.rpartition("/")
    node = value_at(result, parent) if parent else result
    node[int(last[1:]) if last.startswith("#") else last] += change


def test_every_check_is_tried(solved):
    assert solved.generators[0].on == [0, 1, 1, 0, 0, 1]
    assert {check.name for check in solved.checks} == {name for name, *_ in SPOILT + STRICTER}


@pytest.mark.parametrize(("name", "path", "change"), SPOILT)
def test_a_spoilt_result_fails(result, name, path, change):
    spoil(result, path, change)
    assert name in failed(result)


@pytest.mark.parametrize(("name", "path", "rule"), STRICTER)
def test_a_schedule_that_ignores_a_rule_fails(result, name, path, rule):
    given = deepcopy(GIVEN)
    value_at(given["system"], path).update(rule)
    assert name in failed(result, given)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("reserve", {"generators/Coal/reserve_mw/#1": 1, "generators/Gas/reserve_mw/#1": -1}),
        ("storage", {"storage/Store/charge_mw/#4": 0.01, "storage/Store/discharge_mw/#4": 0.01}),
        (
            "lost_opportunity",
            {"generators/Wind/lost_opportunity_cost": -1, "lost_opportunity_cost": -1},
        ),
    ],
)
def test_two_faults_that_cancel_still_fail(result, name, changes):
    for path, change in changes.items():
        spoil(result, path, change)
    assert name in failed(result)


def test_a_bound_above_the_objective_fails(result):
    claim = {"lower_bound": result["objective"] + 1, "gap": -1 / result["objective"]}
    result["windows"][0] |= claim
    assert failed(result | claim) == {"bound"}


def test_a_summary_carries_the_checks_of_the_full_result(solved):
    summary = solve(ENGINE, GIVEN | {"detail": "summary"})
    assert summary.generators[0].on is None
    assert summary.checks == solved.checks
