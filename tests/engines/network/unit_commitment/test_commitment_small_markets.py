"""The reference cases, markets with next to nothing in them, and markets with no schedule."""

import pytest

from engines.base.errors import InfeasibleError
from engines.network.unit_commitment import ENGINE
from tests.support.cases import assert_expected, case_params, solve
from tests.support.nodal import generator, line, market
from tests.support.refusals import refusal

PEAKER = generator("Peaker", "A", 200, 50)
STORE = {"name": "Store", "bus": "A", "power_mw": 10, "energy_mwh": 50}


def coal(max_mw=100, bus="A", **more):
    return generator("Coal", bus, max_mw, **{"cost": 10, "committable": True, "min_mw": 40} | more)


def steam(max_mw=100, **more):
    return generator("Steam", "A", max_mw, 10, **more)


def day(generators, demand_mw, storage=(), reserve_mw=0, **more):
    given = market([], generators, {"A": demand_mw} if demand_mw else {}, ["A", "B"], **more)
    given["system"] |= {"storage": list(storage), "reserve_mw": reserve_mw}
    return given


def running(**more):
    return {"initial": {"on": True, **more}}


@pytest.mark.parametrize("case", case_params("unit_commitment"))
def test_reference_case(case):
    given = case["request"]["input"]
    if "refused" in case:
        (pointer,) = refusal(ENGINE.input_model, given)
        assert f"/input{pointer}".startswith(case["refused"])
    elif "failed" in case:
        with pytest.raises(InfeasibleError):
            solve(ENGINE, given)
    else:
        assert_expected(solve(ENGINE, given).model_dump(), case)


@pytest.mark.parametrize(
    ("given", "objective"),
    [
        (day([], None), 0),
        (day([], None, [STORE]), 0),
        (day([coal()], None), 0),
        (day([coal(), PEAKER], [0, 0]), 0),
        (day([], [5, 0], reserve_mw=10), 5 * 10_000 + 20 * 5_000),
        (day([coal(min_mw=0, fixed_cost=5)], None, reserve_mw=10), 5),
        (day([PEAKER], [5, 5], [STORE | {"power_mw": 0, "energy_mwh": 0}]), 500),
        (day([coal(10, cost_slope=1), PEAKER], [5, 5]), 500),
        (day([coal(cost=None, blocks=[{"mw": 30, "price": 3}]), PEAKER], [50]), 2500),
        (day([{"name": "Held", "bus": "A", "scheduled_mw": [3, -2]}, PEAKER], [5, 5]), 450),
        (day([coal(min_up_hours=1e12, min_down_hours=1e12), PEAKER], [5, 50]), 750),
        (day([coal([100, 0, 100], must_run=True, min_down_hours=1), PEAKER], [50] * 3), 3500),
    ],
)
def test_a_degenerate_market_clears(given, objective):
    assert solve(ENGINE, given).objective == pytest.approx(objective)


def test_a_bus_without_a_price_offers_nothing_for_energy():
    result = solve(ENGINE, day([coal(bus="B"), PEAKER], [5], reserve_mw=500))
    assert (result.buses[1].price, result.reserve_price) == ([None], [5000])
    assert result.generators[0].lost_opportunity_cost == pytest.approx(60 * 5000 - 40 * 10)


@pytest.mark.parametrize(
    ("unit", "period", "rule"),
    [
        (coal([100, 0, 0], min_up_hours=3, **running(hours=1)), 2, "min_up_hours"),
        (coal([0, 100, 0], must_run=True, min_up_hours=2), 3, "min_up_hours"),
        (coal([100, 0, 100], must_run=True, min_down_hours=2), 3, "min_down_hours"),
        (
            coal(must_run=True, min_down_hours=3, initial={"on": False, "hours": 1}),
            1,
            "min_down_hours",
        ),
        (coal(must_run=True, start_up_mw=10), 1, "start_up_mw"),
        (coal([100, 0, 0], shut_down_mw=10, **running(output_mw=50)), 2, "shut_down_mw"),
        (steam([100, 10, 10], ramp_down_mw_per_hour=10, **running(output_mw=50)), 2, "ramp_down"),
        (steam(min_mw=[0, 50, 50], ramp_up_mw_per_hour=10, **running(output_mw=0)), 2, "ramp_up"),
    ],
)
def test_a_unit_that_cannot_keep_its_own_rules_is_named(unit, period, rule):
    with pytest.raises(InfeasibleError, match=f"'{unit['name']}' .* period {period}: .*its {rule}"):
        solve(ENGINE, day([unit, PEAKER], [50] * 3))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (
            day([coal(min_up_hours=3, **running(hours=1))], [50, 5]),
            "period 2.* 35 MW.*min_up_hours",
        ),
        (day([coal(shut_down_mw=50, **running(output_mw=90))], [5]), "'Coal'.*too high to stop"),
        (
            day([steam(ramp_down_mw_per_hour=10, **running(output_mw=80))], [70, 5]),
            "55 MW.*ramp_down",
        ),
        (
            day([steam(min_mw=[50, 0], ramp_down_mw_per_hour=10)], [50, 5]),
            "period 2.*'Steam'.*ramp_down",
        ),
        (
            day([steam(min_mw=[0, 50], ramp_up_mw_per_hour=10)], [5, 50]),
            "period 1.*'Steam'.*ramp_up",
        ),
        (
            day([coal(must_run=True), steam(ramp_down_mw_per_hour=500)], [5]),
            r"stop: 'Coal' \(min_mw, always on\)$",
        ),
        (day([PEAKER], [5, -5]), "period 2.*negative loads"),
        (day([PEAKER], [5, 5], [STORE | {"final_mwh": 40}]), "'Store' can hold at most 20 MWh"),
        (day([steam(3)], [5, 5], [STORE | {"final_mwh": 15}]), "final_mwh of stores 'Store'"),
        (market([line("A", "B", 10)], [coal(must_run=True)], {"B": 50}), "30 MW, with line 'A-B'"),
        (
            day([coal([100, 0], min_up_hours=3)], [50, 50], horizon={"step_hours": 1}),
            "period 2.*min_up_hours.*look_ahead_hours",
        ),
    ],
)
def test_an_infeasible_market_names_the_period_and_the_rule(given, words):
    with pytest.raises(InfeasibleError, match=words):
        solve(ENGINE, given)
