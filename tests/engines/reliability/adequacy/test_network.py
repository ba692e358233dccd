from itertools import product

import numpy as np
import pytest
from scipy.stats import binom

from engines.reliability.adequacy import ENGINE, study
from tests.support.cases import solve, solve_through_json
from tests.support.contracts import line
from tests.support.networks import oracle_dispatch, random_lines
from tests.support.refusals import refusal


def units(bus, mw, rate=0.0, count=1):
    return {"bus": bus, "capacity_mw": mw, "forced_outage_rate": rate, "count": count}


def codes(result):
    return [notice.code for notice in result.warnings]


TRIANGLE = {
    "units": [units("0", 60, 0.15, 2), units("1", 50, 0.1)],
    "lines": [
        line("0", "1", 60, tap_ratio=1, shift_degrees=0),
        line("0", "2", 50, tap_ratio=1, shift_degrees=0, availability=0.9),
        line("1", "2", 40, tap_ratio=1, shift_degrees=0),
    ],
    "load_shares": {"1": 1, "2": 2},
    "demand_mw": [50, 110, 80, 50],
    "period_hours": 12,
    "scenarios": 600,
    "seed": 1,
}


def least_shed_mw(given, running, circuits, demand_mw):
    buses = 1 + max(int(each[end]) for each in given["lines"] for end in ("from_bus", "to_bus"))
    weights = np.array([given["load_shares"].get(str(bus), 0) for bus in range(buses)])
    load = demand_mw * weights / weights.sum()
    columns = [(bus, mw, [1]) for bus, mw in enumerate(load)]
    columns += [
        (int(group["bus"]), group["capacity_mw"] * count, [0])
        for group, count in zip(given["units"], running, strict=True)
    ]
    neutral = [each | {"shift_degrees": 0} for each in given["lines"]]
    found = oracle_dispatch(given["lines"], circuits, columns, load)
    return (found or oracle_dispatch(neutral, circuits, columns, load))[1][0]


@pytest.mark.parametrize("seed", range(12))
def test_a_curve_traced_from_a_few_levels_equals_a_dispatch_of_every_period(seed):
    draw = np.random.default_rng(seed)
    lines = random_lines(draw, 5, shifters=seed % 2)
    for each in lines:
        each["availability"] = float(draw.random() < 0.85)
    given = {
        "units": [units(str(bus), draw.uniform(50, 250)) for bus in (0, 2, 4)],
        "lines": lines,
        "load_shares": {str(bus): draw.random() for bus in range(5)},
        "demand_mw": draw.uniform(0, 700, 30).tolist(),
        "period_hours": 4,
        "scenarios": 1,
        "seed": 1,
    }
    circuits = [each["circuits"] * each["availability"] for each in lines]
    shed = np.array([least_shed_mw(given, [1] * 3, circuits, mw) for mw in given["demand_mw"]])
    result = solve(ENGINE, given)
    assert result.loss_probability == (shed > 1e-6).tolist()
    assert result.eens_mwh.mean == pytest.approx(4 * shed.sum())


def test_a_shifter_is_neutral_only_in_the_periods_that_need_it():
    # The loop flow overloads the direct line, and only load at its near end draws it back.
    lines = [line("0", "1", 20, shift_degrees=-6), line("0", "2"), line("2", "1")]
    given = {
        "units": [units("1", 30), units("2", 1000)],
        "lines": [{"tap_ratio": 1, "shift_degrees": 0} | each for each in lines],
        "load_shares": {"0": 3, "2": 1},
        "demand_mw": np.linspace(0, 400, 21).tolist(),
        "scenarios": 1,
    }
    shed = np.array([least_shed_mw(given, [1, 1], [1] * 3, mw) for mw in given["demand_mw"]])
    result = solve(ENGINE, given)
    assert result.loss_probability == (shed > 1e-6).tolist()
    assert result.eens_mwh.mean == pytest.approx(shed.sum())
    assert codes(result) == ["phase_shifters_neutral", "few_loss_events_at_buses"]


def test_intervals_cover_the_enumerated_answer_95_times_in_100():
    exact = np.zeros(3)
    for big, small, circuit in product(range(3), range(2), range(2)):
        chance = binom.pmf([big, small, circuit], [2, 1, 1], [0.85, 0.9, 0.9]).prod()
        state = [big, small], [1, circuit, 1]
        shed = np.array([least_shed_mw(TRIANGLE, *state, mw) for mw in TRIANGLE["demand_mw"]])
        lost = shed > 1e-6
        exact += chance * np.array([12 * lost.sum(), lost[1:3].sum(), 12 * shed.sum()])
    covered = np.zeros(3)
    for seed in range(100):
        result = solve(ENGINE, TRIANGLE | {"seed": seed})
        found = result.lole_hours, result.lole_days, result.eens_mwh
        covered += [f.ci95[0] <= e <= f.ci95[1] for f, e in zip(found, exact, strict=True)]
    assert covered == pytest.approx(95, abs=4.5)


def test_an_ample_network_gives_the_exact_year_and_twin_buses_share_alike():
    demand = np.random.default_rng(1).uniform(100, 400, 8760).tolist()
    given = {"units": [units("hub", 100, 0.1, 5)], "demand_mw": demand, "seed": 1}
    network = {"lines": [line("hub", "a"), line("hub", "b")], "load_shares": {"a": 1, "b": 1}}
    exact, sampled = solve(ENGINE, given), solve(ENGINE, given | network)
    for name in ("lole_hours", "lole_days", "eens_mwh"):
        found = getattr(sampled, name)
        assert abs(found.mean - getattr(exact, name).mean) < 3 * found.standard_error
    for bus in sampled.buses[1:]:
        assert abs(bus.eens_mwh.mean - exact.eens_mwh.mean / 2) < 3 * bus.eens_mwh.standard_error


def test_the_split_among_buses_is_right_over_many_periods():
    demand = np.linspace(0, 200, 41)
    given = {
        "units": [units("hub", 1000)],
        "lines": [line("hub", "a", 10), line("hub", "b", 60)],
        "load_shares": {"a": 1, "b": 1},
        "demand_mw": demand.tolist(),
        "scenarios": 2000,
        "seed": 1,
    }
    for bus, limit in zip(solve(ENGINE, given).buses[1:], (10, 60), strict=True):
        miss = bus.eens_mwh.mean - (demand / 2 - limit).clip(0).sum()
        assert abs(miss) < 3 * bus.eens_mwh.standard_error < 40


def test_a_net_demand_under_zero_is_no_demand():
    result = solve(ENGINE, TRIANGLE | {"demand_mw": [-30, 110, -5, -50]})
    assert result == solve(ENGINE, TRIANGLE | {"demand_mw": [0, 110, 0, 0]})
    assert result.loss_probability[0] == 0 < result.loss_probability[1]
    assert sum(bus.demand_mwh for bus in result.buses) == pytest.approx(110 * 12)
    assert not solve(ENGINE, TRIANGLE | {"demand_mw": [-1]}).warnings


@pytest.mark.parametrize("reactance", [-0.05, 0])
def test_a_series_capacitor_or_a_bus_tie_can_fail(reactance):
    # In service, the path through "m" takes more than its half and is full first.
    tie = line("m", "b", 60, availability=0.999) | {"reactance": reactance}
    given = {
        "units": [units("a", 300)],
        "lines": [
            line("a", "m") | {"reactance": 0.1},
            tie,
            line("a", "b", 80) | {"reactance": 0.2},
        ],
        "load_shares": {"b": 1},
        "demand_mw": [100],
        "seed": 1,
    }
    carried_mw = 60 * (0.3 + reactance) / 0.2
    found = solve(ENGINE, given).eens_mwh
    assert abs(found.mean - 0.999 * (100 - carried_mw) - 0.001 * 20) < 3.5 * found.standard_error


def test_a_stored_result_without_errors_by_period_shows_the_binomial_ones():
    given = ENGINE.input_model.model_validate(TRIANGLE)
    stored = ENGINE.solve(given).model_dump_json(exclude={"loss_probability_standard_error"})
    given, result = ENGINE.read_stored(given.model_dump_json(), stored)
    periods = next(table for table in ENGINE.tables(given, result) if table.name == "periods")
    for *_, chance, error in periods.rows():
        assert error == pytest.approx((chance * (1 - chance) / 599) ** 0.5)
    assert ENGINE.charts(given, result)[0].curves[0].margin.all()


@pytest.mark.parametrize("link", [[], [line("b", "c", availability=0)], [line("b", "c", 0)]])
def test_the_load_of_an_island_does_not_vanish(link):
    given = {
        "units": [units("a", 500)],
        "lines": [line("a", "b"), line("c", "d"), *link],
        "load_shares": {"b": 3, "d": 1},
        "demand_mw": [0, 100] * 12,
        "period_hours": 1 / 12,
        "scenarios": 50,
    }
    result = solve(ENGINE, given)
    assert [bus.eens_mwh.mean for bus in result.buses] == pytest.approx([0, 0, 0, 25])
    assert (result.lole_hours.mean, result.lole_days.mean) == pytest.approx((1, 1))
    assert not result.warnings


@pytest.mark.parametrize(
    ("change", "warned"),
    [
        ({"demand_mw": [0]}, []),
        ({"scenarios": 20}, ["few_loss_events"]),
        ({"demand_mw": [10], "scenarios": 5}, ["few_loss_events"]),
        ({"lines": [], "period_hours": 48}, ["single_bus", "periods_longer_than_a_day"]),
    ],
)
def test_warnings(change, warned):
    assert codes(solve(ENGINE, TRIANGLE | change)) == warned


def test_neither_workers_nor_rounds_nor_list_order_change_a_bit(monkeypatch):
    monkeypatch.setattr(study, "part_size", lambda _: 130)
    result = solve(ENGINE, TRIANGLE)
    monkeypatch.setattr(study, "_PARTS_PER_ROUND", 2)
    assert solve_through_json(ENGINE, TRIANGLE) == result
    backwards = solve(ENGINE, TRIANGLE | {key: TRIANGLE[key][::-1] for key in ("units", "lines")})
    assert backwards.eens_mwh == result.eens_mwh
    assert sorted(backwards.buses, key=lambda bus: bus.name) == result.buses


@pytest.mark.parametrize("name", ENGINE.examples)
def test_example_fills_its_tables(name):
    given = ENGINE.input_model.model_validate(ENGINE.examples[name].input | {"scenarios": 100})
    result = ENGINE.solve(given)
    for table in ENGINE.tables(given, result):
        assert {len(row) for row in table.rows()} == {len(table.columns)}
    assert all(figure.value > 0 for figure in ENGINE.headline(result))


@pytest.mark.parametrize(
    ("name", "lines", "part", "field"),
    [
        ("probabilities_sum_to_one", [], lambda r: r.outage_table[0], "probability"),
        ("mean_available_capacity", [], lambda r: r.outage_table[0], "available_mw"),
        ("indices_add_up", [], lambda r: r.eens_mwh, "mean"),
        ("indices_add_up", TRIANGLE["lines"], lambda r: r.lole_days, "mean"),
        ("periods_follow_table", [], lambda r: r.outage_table[-1], "probability"),
        ("buses_add_up", TRIANGLE["lines"], lambda r: r.eens_mwh, "mean"),
        ("unserved_within_demand", TRIANGLE["lines"], lambda r: r.buses[0].eens_mwh, "mean"),
        ("dispatch", TRIANGLE["lines"], lambda r: r.sample, "dispatch_miss"),
    ],
)
def test_each_check_catches_tampering(name, lines, part, field):
    given = ENGINE.input_model.model_validate(TRIANGLE | {"lines": lines})
    result = ENGINE.solve(given)
    setattr(part(result), field, getattr(part(result), field) + 0.01)
    assert name in {check.name for check in ENGINE.check(given, result) if not check.passed}


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"load_shares": None}, "/load_shares"),
        ({"load_shares": {"1": 0}}, "/load_shares"),
        ({"load_shares": {"9": 1}}, "/load_shares/9"),
        ({"units": [units(None, 5)]}, "/units/0/bus"),
        ({"scenarios": 1}, "/scenarios"),
        ({"demand_mw": [1, 2e9]}, "/demand_mw/1"),
        ({"demand_mw": []}, "/demand_mw"),
    ],
)
def test_refusal(change, pointer):
    assert list(refusal(ENGINE.input_model, TRIANGLE | change)) == [pointer]


def test_the_smallest_sampled_study_is_not_quick_enough_for_a_request():
    given = ENGINE.input_model.model_validate(TRIANGLE | {"scenarios": 2})
    assert ENGINE.estimate(given).seconds > 0.1
