"""A system in place of the engine's own lists, and its exact answer without a network."""

from itertools import product

import numpy as np
import pytest

from engines.reliability import outage_table
from engines.reliability.adequacy import ENGINE, varying
from engines.reliability.adequacy.results import INDICES
from tests.engines.reliability.adequacy.test_network import TRIANGLE, codes, units
from tests.engines.reliability.adequacy.test_system_network import (
    failing_system,
    link,
    load,
    plant,
    solve,
)
from tests.support import cases
from tests.support.contracts import line
from tests.support.networks import random_lines
from tests.support.refusals import refusal


def means(result):
    return [getattr(result, name).mean for name in INDICES]


@pytest.mark.parametrize("networked", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_a_system_and_its_conversion_by_hand_give_the_same_result(seed, networked):
    draw = np.random.default_rng(seed)
    lines = [k | {"availability": draw.choice([1, 0.97])} for k in random_lines(draw, 4, seed % 2)]
    fleet = [(str(bus), draw.uniform(40, 120), draw.uniform(0, 0.1)) for bus in (0, 0, 2, 3)]
    shares = dict(zip("123", draw.dirichlet(np.ones(3)).tolist(), strict=True))
    demand, scale = draw.uniform(-20, 200, 60), draw.uniform(0.8, 1.2)
    system = {
        "lines": lines,
        "generators": [plant(f"G{number}", *each) for number, each in enumerate(fleet)],
        "loads": [load(f"L{bus}", bus, share * demand) for bus, share in shares.items()],
    }
    both = {"scenarios": 300, "seed": seed, "period_hours": 2}
    found = solve(system, load_scale=scale, span=[7, 54], ignore_network=not networked, **both)
    own = {"units": [units(*each) for each in fleet], "demand_mw": (scale * demand[6:54]).tolist()}
    network = {"lines": lines, "load_shares": shares} if networked else {}
    by_hand = cases.solve(ENGINE, own | network | both)
    assert means(found) == pytest.approx(means(by_hand), rel=1e-9)
    assert found.eens_mwh.standard_error == pytest.approx(by_hand.eens_mwh.standard_error)
    assert found.loss_probability == pytest.approx(by_hand.loss_probability, rel=1e-9)
    assert found.outage_table == by_hand.outage_table
    for ours, theirs in zip(found.buses, by_hand.buses, strict=True):
        assert (ours.name, ours.demand_mwh) == (theirs.name, pytest.approx(theirs.demand_mwh))
        assert ours.eens_mwh.mean == pytest.approx(theirs.eens_mwh.mean, rel=1e-4)


def varying_fleet(draw, digits=6):
    """Steady, seasonal and hourly units, and the indices and chances from every state of them."""
    mw = np.vstack(
        [
            draw.uniform(30, 60, (3, 1)).repeat(48, axis=1),
            draw.uniform(0, 40, (3, 2)).repeat(24, axis=1),
            draw.uniform(-5, 20, (8, 48)).clip(0),
        ]
    ).round(digits)
    rates = np.append(draw.uniform(0.02, 0.3, 12), [0, 1])
    demand = draw.uniform(50, 260, 48).round(digits)
    demand[:3] = 0, -10, mw[:13, 2].sum()
    up = np.array(list(product([0, 1], repeat=14)))
    weight, short = np.where(up, 1 - rates, rates).prod(axis=1), demand - up @ mw
    chance = weight @ (short > 1e-7)
    peaks = demand.reshape(2, 24).argmax(axis=1) + np.array([0, 24])
    system = {
        "generators": [plant(f"G{n}", None, mw[n], rate) for n, rate in enumerate(rates.tolist())],
        "loads": [load("town", None, demand + 20), load("roofs", None, -20)],
    }
    return system, [chance.sum(), chance[peaks].sum(), (weight @ short.clip(0)).sum()], chance


@pytest.mark.parametrize(
    ("states", "tables_seconds", "digits"),
    [(512, 0, 6), (2, 1e3, 6), (64, 0.02, 6), (500, 0, 0)],
    ids=["listed", "a table for each period", "a table for each season", "on whole MW"],
)
@pytest.mark.parametrize("seed", range(2))
def test_units_that_vary_and_fail_are_exact(seed, states, tables_seconds, digits, monkeypatch):
    monkeypatch.setattr(varying, "_MOST_STATES", states)
    monkeypatch.setattr(varying, "_TABLES_SECONDS", tables_seconds)
    system, indices, chance = varying_fleet(np.random.default_rng(seed), digits)
    result = solve(system)
    assert result.method == "exact"
    assert "outage_table_rounded" not in codes(result)
    assert means(result) == pytest.approx(indices, rel=1e-9)
    assert result.loss_probability == pytest.approx(chance, rel=1e-9)
    assert solve({name: items[::-1] for name, items in system.items()}) == result


@pytest.mark.parametrize("table_too", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_too_many_states_are_bounded_and_warned_of(seed, table_too, monkeypatch):
    monkeypatch.setattr(varying, "_MOST_STATES", 256)
    monkeypatch.setattr(varying, "_TABLES_SECONDS", 0)
    if table_too:
        monkeypatch.setattr(outage_table, "_MOST_LISTED_STATES", 2)
        monkeypatch.setattr("engines.reliability.adequacy.report.GRID_POINTS", 2000)
    system, indices, _ = varying_fleet(np.random.default_rng(seed))
    system["loads"][0]["demand_mw"][2] += 1e-9
    result = solve(system)
    assert (result.method, codes(result)[0]) == ("rounded", "outage_table_rounded")
    for truth, (_, (low, high)) in zip(indices, result.bounds, strict=True):
        assert low <= truth * (1 + 1e-9)
        assert truth <= high * (1 + 1e-9)
    assert result.bounds.eens_mwh == pytest.approx([indices[2]] * 2, rel=0.02)
    result.bounds.eens_mwh[:] = 0, 1e-3
    failed = ENGINE.check(ENGINE.read_input({"system": system}), result)
    assert "periods_follow_table" in [check.name for check in failed if not check.passed]


def test_a_day_is_judged_at_its_first_peak_of_demand_not_of_risk():
    system = {
        "generators": [plant("coal", None, 100, 0.1), plant("sun", None, [0, 120, 0, 0])],
        "loads": [load("a", None, [110, 120.1, 120.3, 0.1]), load("b", None, [0, 0.2, 0, -0.1])],
    }
    result = solve(system)
    assert result.loss_probability == pytest.approx([1, 0.1, 1, 0])
    assert result.lole_days.mean == pytest.approx(0.1)
    assert [row.available_mw for row in result.outage_table] == [100, 0]


def test_sun_that_just_meets_demand_is_no_loss():
    suns = [plant("a", None, [0.1, 0]), plant("b", None, [0.7, 0]), plant("coal", None, 9, 0.5)]
    result = solve({"generators": suns, "loads": [load("town", None, 0.8)]})
    assert result.loss_probability == [0, 0.5]


def test_one_warning_names_all_that_is_passed_over():
    system = failing_system(24)
    system["storage"] = [{"name": "cell", "bus": "1", "power_mw": 5, "energy_mwh": 9}]
    system["lines"][0]["emergency_mw"] = 120
    system["generators"][0]["min_mw"] = 20
    (notice,) = (n for n in solve(system, scenarios=50).warnings if n.code == "passed_over")
    for words in ("storage 'cell'", "emergency ratings of '0-1'", "minimum outputs of 'coal'"):
        assert words in notice.message
    (notice,) = solve(system, ignore_network=True).warnings
    assert "emergency" not in notice.message


def test_buses_with_no_line_or_link_are_one():
    system = {"generators": [plant("G", "0", 9, 0.1)], "loads": [load("L", "1", 5)]}
    result = solve(system)
    assert (result.lole_hours.mean, codes(result)) == (pytest.approx(0.1), ["passed_over"])


@pytest.mark.parametrize("ignore_network", [False, True])
@pytest.mark.parametrize("load_scale", [0, 1])
def test_tables_and_charts_show_the_periods_of_the_span(ignore_network, load_scale):
    system = failing_system(48)
    settings = {"span": [25, 30], "start": "2026-01-01T00:00Z", "ignore_network": ignore_network}
    given = ENGINE.read_input(
        {"system": system, "scenarios": 99, "load_scale": load_scale} | settings
    )
    given, result = ENGINE.read_stored(
        given.model_dump_json(), ENGINE.solve(given).model_dump_json()
    )
    tables = {table.name: table for table in ENGINE.tables(given, result)}
    for table in tables.values():
        assert {len(row) for row in table.rows()} == {len(table.columns)}
    rows = list(tables["periods"].rows())
    total = load_scale * np.sum([each["demand_mw"][24:30] for each in system["loads"]], axis=0)
    assert [row[-3] for row in rows] == pytest.approx(total)
    assert "2026-01-02 00:00:00+00:00" in map(str, rows[0])
    assert ENGINE.charts(given, result)[1].curves[1].label == "Net demand is above this"


@pytest.mark.parametrize(
    ("system", "more", "pointer"),
    [
        ({"loads": []}, {}, "/system/loads"),
        ({"generators": []}, {}, "/system/generators"),
        ({"generators": [plant(f"G{n}", "0", 1) for n in range(5001)]}, {}, "/system/generators"),
        ({"loads": [load("kW", "1", 2e9)]}, {}, "/system/loads"),
        ({"loads": [load("L", "7", 2)]}, {}, "/system/loads/0/bus"),
        ({"links": [link("0", "1", 5, forced_outage_rate=0.1)]}, {"scenarios": 1}, "/scenarios"),
        ({"buses": [str(n) for n in range(9000)]}, {"load_scale": [1] * 4000}, "/load_scale"),
        ({}, {"units": TRIANGLE["units"]}, "/units"),
        ({}, {"capacity_credit": ["G"]}, "/capacity_credit"),
    ],
)
def test_a_refusal_points_into_the_request_as_it_was_sent(system, more, pointer):
    sound = {
        "lines": [line("0", "1")],
        "generators": [plant("G", "0", 9)],
        "loads": [load("L", "1", 5)],
    }
    assert list(refusal(ENGINE.system_model, {"system": sound | system} | more)) == [pointer]


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"loads": [load("L", "1", 5)]}, "/loads"),
        ({"links": [link("0", "1", 5)]}, "/links"),
        ({"units": [units("0", [5, 6, 7, 8])]}, "/units/0/capacity_mw"),
    ],
)
def test_the_own_input_takes_none_of_what_a_system_adds(change, pointer):
    assert list(refusal(ENGINE.input_model, TRIANGLE | change)) == [pointer]
