"""Systems with their own series, varying capacity and links, against every state enumerated."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog
from scipy.stats import binom

from engines.base.errors import CheckFailedError
from engines.reliability.adequacy import ENGINE, links, periods, study
from engines.reliability.adequacy.results import INDICES
from tests.engines.reliability.adequacy.test_network import codes
from tests.support.contracts import line
from tests.support.networks import random_lines


def solve(system, **more):
    return ENGINE.solve(ENGINE.read_input({"system": system, "seed": 1} | more))


def plant(name, bus, mw, rate=0.0):
    max_mw = np.asarray(mw).tolist()
    return {"name": name, "bus": bus, "max_mw": max_mw, "forced_outage_rate": rate}


def load(name, bus, mw):
    return {"name": name, "bus": bus, "demand_mw": np.asarray(mw).tolist()}


def link(start, end, mw, **more):
    ends = {"name": f"{start}>{end}", "from_bus": start, "to_bus": end}
    return ends | {"capacity_mw": np.asarray(mw).tolist()} | more


def least_shed_mw(system, running):
    """In each period, by one program of angles and flows. `running` is plants, lines, links."""
    plants, loads = system["generators"], system["loads"]
    lines, ties = system.get("lines", []), system.get("links", [])
    up, circuits, live = np.split(np.array(running), np.cumsum([len(plants), len(lines)]))
    count, at = len(loads[0]["demand_mw"]), np.eye(8)

    def series(items, read):
        return np.reshape([np.broadcast_to(read(each), count) for each in items], (-1, count))

    def ends(items):
        return np.reshape([at[int(k["to_bus"])] - at[int(k["from_bus"])] for k in items], (-1, 8))

    demand = series(loads, lambda each: each["demand_mw"])
    limit = series(lines, lambda each: each["capacity_mw"] or 1e5) * circuits[:, None]
    back = series(ties, lambda each: each.get("reverse_capacity_mw", each["capacity_mw"]))
    most = series(ties, lambda each: each["capacity_mw"])
    supply = series(plants, lambda each: each["max_mw"]) * up[:, None]
    free = np.full((8, count), np.inf)
    # Load shed or injection spilled, output, flows on lines and on links, and angles.
    low = np.vstack([demand.clip(max=0), 0 * supply, -limit, -back * live[:, None], -free])
    high = np.vstack([demand.clip(min=0), supply, limit, most * live[:, None], free])
    placed = at[[int(each["bus"]) for each in loads + plants]]
    balance = np.vstack([placed, ends(lines), ends(ties), 0 * at]).T
    gain = circuits * [100 / k["reactance"] / k.get("tap_ratio", 1) for k in lines]
    law = np.eye(len(lines), len(low), len(placed))
    law[:, -8:] = gain[:, None] * ends(lines)
    shift = gain * np.radians([each.get("shift_degrees", 0) for each in lines])
    needed = np.vstack([placed[: len(loads)].T @ demand, -np.outer(shift, np.ones(count))])
    cost = np.pad(1.0 * (demand > 0), ((0, len(low) - len(loads)), (0, 0)))
    found = linprog(
        cost.ravel(),
        A_eq=sparse.kron(np.vstack([balance, law]), sparse.eye(count)),
        b_eq=needed.ravel(),
        bounds=np.column_stack([low.ravel(), high.ravel()]),
    )
    return (cost * found.x.reshape(cost.shape)).sum(axis=0) if found.success else None


def enumerated(system):
    """The three indices, and each period's chance of loss."""
    groups = [(1, 1 - each["forced_outage_rate"]) for each in system["generators"]]
    groups += [(k.get("circuits", 1), k.get("availability", 1)) for k in system.get("lines", [])]
    groups += [(1, 1 - each.get("forced_outage_rate", 0)) for each in system.get("links", [])]
    chance = unserved = 0
    for running in product(*(range(count + 1) if up < 1 else [count] for count, up in groups)):
        weight = binom.pmf(running, *zip(*groups, strict=True)).prod()
        shed = least_shed_mw(system, running)
        chance, unserved = chance + weight * (shed > 1e-6), unserved + weight * shed
    total = np.sum([each["demand_mw"] for each in system["loads"]], axis=0).reshape(-1, 24)
    peaks = total.argmax(axis=1) + 24 * np.arange(len(total))
    return np.array([chance.sum(), chance[peaks].sum(), unserved.sum()]), chance


def random_system(draw, kind, count=24):
    """Nothing in it fails."""
    lines = [] if kind == "links only" else random_lines(draw, 5, shifters=kind == "shifters")
    for each in lines:
        each["shift_degrees"] /= 8
    ties = []
    for number in range(draw.integers(1, 4) + 3 * (not lines)):
        ends = draw.choice(6, 2, replace=False).astype(str).tolist()
        tie = link(*ends, draw.uniform(5, 60, count if draw.random() < 0.5 else None))
        if draw.random() < 0.6:
            tie["reverse_capacity_mw"] = float(draw.choice([0, 25, 90]))
        ties.append(tie | {"name": f"link {number}"})
    plants = [plant(f"steady {bus}", bus, draw.uniform(40, 160)) for bus in "024"]
    return {
        "buses": list("0123456"),
        "lines": lines,
        "links": ties,
        "generators": [*plants, plant("wind", "5", draw.uniform(0, 90, count))],
        "loads": [
            load(f"load {n}", b, draw.uniform(-25, 90, count)) for n, b in enumerate("011345")
        ],
    }


@pytest.mark.parametrize("kind", ["mesh", "shifters", "links only"])
@pytest.mark.parametrize("seed", range(8))
def test_one_state_sheds_what_a_linear_program_does_in_every_period(kind, seed):
    system = random_system(np.random.default_rng(seed), kind, 48)
    indices, chance = enumerated(system)
    result = solve(system, scenarios=2)
    assert result.loss_probability == chance.tolist()
    assert [getattr(result, name).mean for name in INDICES] == pytest.approx(indices)
    assert not result.eens_mwh.standard_error


@pytest.mark.parametrize("kind", ["mesh", "links only"])
@pytest.mark.parametrize("seed", range(5))
def test_the_kernel_shares_a_shortfall_over_links_as_highs_alone_does(kind, seed, monkeypatch):
    system = random_system(np.random.default_rng(seed), kind)
    given = {"span": [1, 1], "load_scale": 3, "scenarios": 2}
    found = [bus.eens_mwh.mean for bus in solve(system, **given).buses]
    by_kernel = links.Network._by_kernel

    def proves_nothing(*arguments):
        answer = by_kernel(*arguments)
        answer.solved[:] = False
        return answer

    monkeypatch.setattr(links.Network, "_by_kernel", proves_nothing)
    assert sum(found) > 0
    assert found == pytest.approx([b.eens_mwh.mean for b in solve(system, **given).buses], abs=1e-4)


def test_zones_share_a_shortfall_as_far_as_a_link_allows():
    system = {
        "generators": [plant("G", "0", 150)],
        "loads": [load("near", "0", 100), load("far", "1", 100)],
    }
    for mw, expected in [(500, [25, 25]), (60, [10, 40])]:
        result = solve(system | {"links": [link("0", "1", mw)]}, scenarios=2)
        assert [bus.eens_mwh.mean for bus in result.buses] == pytest.approx(expected)


def failing_system(count):
    """Bus 2 peaks by night, when the rest is idle, and is short only if its link or line is out."""
    draw, day = np.random.default_rng(5), np.sin(np.arange(count) * np.pi / 12)
    return {
        "lines": [line("0", "1", 95), line("1", "2", 45, availability=0.99)],
        "links": [link("0", "2", draw.uniform(20, 40, count), forced_outage_rate=0.03)],
        "generators": [
            plant("coal", "0", 120, 0.02),
            plant("gas", "0", 60),
            plant("wind", "1", draw.uniform(0, 50, count), 0.2),
            plant("sun", "1", 20 * day.clip(0)),
        ],
        "loads": [
            load("city", "1", 65 + 35 * day + draw.uniform(0, 20, count)),
            load("mine", "2", 25 - 20 * day + draw.uniform(-10, 10, count)),
        ],
    }


@pytest.fixture(scope="module")
def fortnight():
    system = failing_system(336)
    return system, *enumerated(system)


@pytest.fixture
def few_visits(monkeypatch):
    """A small system has so few states that it would else be dispatched in every period."""
    monkeypatch.setattr(periods, "VISITS", 0)


@pytest.mark.parametrize("drawn", [False, True])
def test_indices_and_periods_agree_with_enumeration(fortnight, drawn, request):
    system, indices, chance = fortnight
    if drawn:
        request.getfixturevalue("few_visits")
    result = solve(system, scenarios=4000)
    assert result.sample.periods_drawn == drawn
    for name, truth in zip(INDICES, indices, strict=True):
        found = getattr(result, name)
        assert abs(found.mean - truth) < 3.5 * found.standard_error < 0.2 * truth
    miss = np.abs(result.loss_probability - chance)
    assert (miss <= 3 * np.array(result.loss_probability_standard_error)).mean() > 0.97


def test_intervals_cover_when_periods_are_drawn(fortnight, few_visits, monkeypatch):
    # With one tangent and few levels known, much of each loss is left to the draws.
    monkeypatch.setattr("engines.reliability.adequacy.floors._MOST_TANGENTS", 1)
    monkeypatch.setattr(periods, "_HARDEST", 2)
    system, indices, _ = fortnight
    runs = [solve(system, scenarios=300, seed=seed) for seed in range(25)]
    for name, truth in zip(INDICES, indices, strict=True):
        found = [getattr(run, name) for run in runs]
        assert sum(each.ci95[0] <= truth <= each.ci95[1] for each in found) >= 21
        error = np.mean([each.standard_error for each in found])
        assert abs(np.mean([each.mean for each in found]) - truth) < 3 * error / 25**0.5


def test_a_rare_outage_is_found_though_it_matters_only_far_from_the_peak(few_visits):
    hours = np.arange(240)
    system = {
        "lines": [line("0", "1", availability=0.9999)],
        "generators": [plant("main", "0", 2000), plant("local", "1", 30)],
        "loads": [load("city", "0", 500 + hours), load("farm", "1", 10 + 30 * (hours % 80 == 7))],
    }
    result = solve(system, scenarios=1000)
    found = result.lole_hours
    assert abs(found.mean - 3e-4) < 3 * found.standard_error < 1e-4
    assert np.flatnonzero(result.loss_probability).tolist() == [7, 87, 167]
    assert result.buses[1].eens_mwh.mean == pytest.approx(10 * found.mean)


def test_a_bus_that_nothing_joins_loses_its_load_in_every_period(few_visits):
    system = failing_system(240) | {"buses": ["3", "2", "1", "0"]}
    system["loads"].append(load("isle", "3", np.linspace(1, 3, 240)))
    result = solve(system, scenarios=300)
    assert result.loss_probability == pytest.approx([1] * 240, abs=0.01)
    assert (result.buses[0].name, result.buses[0].demand_mwh) == ("3", pytest.approx(480))
    lost = result.buses[0].eens_mwh
    assert abs(lost.mean - 480) < 3 * lost.standard_error < 48


@pytest.mark.parametrize("own_series", [False, True])
def test_a_least_flow_is_carried_where_it_can_be_and_else_waived(own_series):
    # The link takes 30 MW from bus 0 whenever bus 1 can use them.
    near = [5, 20, 45] if own_series else [10, 40, 45]
    system = {
        "links": [link("0", "1", 50, reverse_capacity_mw=-30)],
        "generators": [plant("small", "0", 60), plant("large", "1", 100)],
        "loads": [load("near", "0", near), load("far", "1", [10, 40, 45])],
    }
    result = solve(system, scenarios=2)
    assert result.eens_mwh.mean == pytest.approx(15 if own_series else 25)
    assert "least_flows_waived" in codes(result)


def test_neither_rounds_nor_the_store_nor_list_order_change_a_bit(few_visits, monkeypatch):
    monkeypatch.setattr(study, "part_size", lambda _: 130)
    system = failing_system(72)
    system["links"].append(link("1", "2", 5, forced_outage_rate=0.1))
    system["loads"] += [
        load(name, "1", np.linspace(-0.1, mw, 72)) for name, mw in [("a", 0.7), ("b", 3)]
    ]
    result = solve(system, scenarios=400)
    compute, model = ENGINE.stages.compute, study.Findings
    given = ENGINE.read_input({"system": system, "scenarios": 400, "seed": 1})
    reached = ENGINE.stages.plan(given := ENGINE.read_input(given.model_dump_json()))
    monkeypatch.setattr(study, "_PARTS_PER_ROUND", 2)
    while hasattr(reached, "parts"):
        stored = [compute(given, reached.shared, p).model_dump_json() for p in reached.parts[::-1]]
        outcomes = [model.model_validate_json(each) for each in stored[::-1]]
        reached = ENGINE.stages.combine(given, reached.shared, outcomes)
    assert ENGINE.certify(given, reached) == result
    backwards = solve({name: items[::-1] for name, items in system.items()}, scenarios=400)
    backwards.buses.sort(key=lambda bus: bus.name)
    assert backwards == result


def test_the_audit_sees_a_link_beyond_its_range(monkeypatch):
    dispatch = links.Network.dispatch

    def lenient(network, batch):
        return dispatch(network, replace(batch, most_mw=batch.most_mw + 5))

    monkeypatch.setattr(links.Network, "dispatch", lenient)
    system = {
        "generators": [plant("G", "0", 150)],
        "loads": [load("far", "1", 100)],
        "links": [link("0", "1", 60)],
    }
    with pytest.raises(CheckFailedError, match=r"dispatch.*agrees_with_highs"):
        solve(system, scenarios=2)
