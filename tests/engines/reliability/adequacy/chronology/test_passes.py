"""A chronological study's figures, and what must not change them."""

import numpy as np
import pytest

from engines.base.results import Estimate
from engines.base.stages import Plan
from engines.reliability.adequacy import ENGINE
from engines.reliability.adequacy.chronology import study
from engines.reliability.adequacy.chronology.intervals import of_total
from tests.support.cases import solve_through_json
from tests.support.chronology import exact, random_system, run, small_system, unit


def figures(node):
    if isinstance(node, dict):
        return figures([value for key, value in node.items() if key != "checks"])
    if isinstance(node, list):
        return [figure for each in node for figure in figures(each)]
    return [node]


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("changes", [{}, {"storage": []}], ids=["store", "no store"])
def test_indices_are_those_of_the_markov_chain(changes):
    result = run(small_system() | changes, scenarios=100_000)
    for name, value in exact(small_system() | changes).items():
        found = getattr(result, name)
        assert abs(found.mean - value) < 4 * found.standard_error < 0.05 * value, name


@pytest.mark.parametrize("seed", range(6))
def test_the_order_of_the_lists_changes_nothing(seed):
    given = random_system(seed) | {"scenarios": 30, "capacity_credit": ["G0"]}
    given["units"] += [each | {"name": None} for each in given["units"] * 2]
    given["loads"] = [
        load | {"name": f"{load['name']}{at}"} for at in range(2) for load in given["loads"]
    ]
    turned = {key: value[::-1] for key, value in given.items() if isinstance(value, list)}
    results = run(given), run(given | turned)
    for result in results:
        result.buses.sort(key=lambda bus: bus.name)
        result.warnings = []
    assert results[0] == results[1]


def test_the_split_into_parts_and_rounds_changes_nothing(monkeypatch):
    given = random_system(3) | {"scenarios": 60, "capacity_credit": ["G0", "G1"]}
    whole = run(given)
    assert whole.eens_mwh.standard_error
    assert solve_through_json(ENGINE, given) == whole
    monkeypatch.setattr(study, "part_size", lambda *_, **__: 13)
    monkeypatch.setattr(study, "_PARTS_PER_ROUND", 2)
    split = solve_through_json(ENGINE, given)
    assert figures(split.model_dump()) == pytest.approx(figures(whole.model_dump()), abs=1e-7)


def test_adding_a_resource_changes_no_other_draws():
    given = small_system() | {"scenarios": 500}
    store = {"name": "A", "power_mw": 1, "energy_mwh": 0}
    more = {
        "units": [unit("Aa", 1e-6, 0.5), *given["units"]],
        "storage": [store | {"forced_outage_rate": 0.5, "mean_repair_hours": 2}, *given["storage"]],
    }
    expected = pytest.approx(run(given).expected_unserved_mw, abs=1e-5)
    assert run(given | more).expected_unserved_mw == expected
    assert run(given, seed=7).expected_unserved_mw != expected


def test_a_target_stops_the_run_soon_after_it_is_met():
    result = run(small_system(), scenarios=1_000_000, target_relative_error=0.02)
    errors = [each.standard_error / each.mean for each in (result.lole_hours, result.eens_mwh)]
    assert 0.015 < max(errors) <= 0.02
    plain = run(small_system(), scenarios=result.sample.scenarios)
    assert result.eens_mwh.mean == pytest.approx(plain.eens_mwh.mean)
    assert not codes(result)


def test_a_target_is_not_met_by_seeing_no_loss():
    result = run(small_system(1e-9), scenarios=5_000, target_relative_error=0.5)
    assert result.sample.scenarios == 5_000
    assert {"few_loss_events", "target_not_reached"} <= set(codes(result))
    assert result.any_loss_probability.ci95 == [0, pytest.approx(3.69 / 5_000, rel=0.01)]


def test_a_target_out_of_reach_is_reported():
    result = run(small_system(), scenarios=1_500, target_relative_error=0.001)
    assert (result.sample.scenarios, codes(result)) == (1_500, ["target_not_reached"])


def test_what_is_kept_between_rounds_does_not_grow_with_the_scenarios(monkeypatch):
    monkeypatch.setattr(study, "part_size", lambda *_, **__: 4_000)
    monkeypatch.setattr(study, "_PARTS_PER_ROUND", 2)
    units = [unit(f"G{at}", 1 + 1e-3 * np.sqrt(at), 0.5) for at in range(20)]
    given = {"chronological": True, "units": units, "demand_mw": [40], "scenarios": 80_000}
    given, stages, sizes = ENGINE.read_input(given), ENGINE.stages, []
    reached = stages.plan(given)
    while isinstance(reached, Plan):
        sizes.append(len(reached.shared.model_dump_json()))
        outcomes = [stages.compute(given, reached.shared, part) for part in reached.parts]
        reached = stages.combine(given, reached.shared, outcomes)
    assert len(sizes) == 10
    assert sizes[-1] < 1.5 * sizes[1]


def test_intervals_cover_where_few_scenarios_lose_load():
    given = small_system(0.004)
    truth, results = exact(given), [run(given, scenarios=700, seed=seed) for seed in range(100)]
    assert 5 < 700 * truth["any_loss_probability"] < 12
    for name, value in truth.items():
        found = [each.ci95 for result in results if (each := getattr(result, name))]
        assert sum(0 <= low <= value <= high for low, high in found) >= 90, name


def test_with_many_losses_an_interval_is_the_usual_one():
    found = Estimate.of(100, 0.1)
    assert of_total(found).ci95 == pytest.approx(found.ci95, abs=1e-3)


def test_a_bus_with_load_and_no_loss_seen_is_not_passed_as_safe():
    given = {
        "units": [unit("G", 10, 0.5, bus="A"), unit("H", 10, 1e-9, bus="B")],
        "loads": [{"name": bus, "bus": bus, "demand_mw": 10} for bus in "AB"],
        "links": [{"name": b, "from_bus": "A", "to_bus": b, "capacity_mw": 0} for b in "BC"],
    }
    result = run(given, scenarios=200)
    assert [bus.eens_mwh.ci95[1] > 0 for bus in result.buses] == [True, True, False]
    (warning,) = result.warnings
    assert warning.message.endswith("intervals at 'B'.")
