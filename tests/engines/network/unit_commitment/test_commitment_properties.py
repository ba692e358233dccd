"""Seeded tiny markets, held against brute force and against `nodal`."""

import random

import pytest

from engines.base.errors import InfeasibleError
from engines.network.nodal import ENGINE as NODAL
from engines.network.unit_commitment import ENGINE
from tests.support.cases import solve
from tests.support.commitment import assert_as_brute_force, random_day, slow_day
from tests.support.nodal import codes


def outcome(engine, given):
    try:
        return solve(engine, given)
    except InfeasibleError:
        return None


def by_name(node):
    """Every figure of a result, under a path that does not depend on the order of its lists."""
    if isinstance(node, dict):
        parts = [
            (key, node[key]) for key in node.keys() - {"checks", "warnings", "skipped_outages"}
        ]
    elif isinstance(node, list):
        parts = [
            (item.get("name", at) if isinstance(item, dict) else at, item)
            for at, item in enumerate(node)
        ]
    else:
        return {(): node}
    return {(key, *path): leaf for key, part in parts for path, leaf in by_name(part).items()}


@pytest.mark.parametrize("seed", range(30))
def test_cost_bound_prices_and_lost_opportunity_are_those_of_brute_force(seed):
    assert_as_brute_force(random_day(seed))


@pytest.mark.parametrize("seed", range(8))
def test_long_climbs_and_descents_are_those_of_brute_force(seed):
    assert_as_brute_force(slow_day(seed))


@pytest.mark.parametrize("max_nodes", [0, 1])
def test_a_search_cut_short_gives_a_true_bound_and_warns_if_its_gap_stands(max_nodes):
    warned = []
    for seed in range(30, 42):
        if result := assert_as_brute_force(random_day(seed) | {"max_nodes": max_nodes}):
            warned.append("gap_not_reached" in codes(result))
            assert warned[-1] == any(window.gap > 1e-6 for window in result.windows)
    assert any(warned) or max_nodes


@pytest.mark.parametrize("seed", [*range(100, 115), 1037, 1114, 1139, 1146, 1147])
def test_the_order_of_the_lists_changes_nothing(seed):
    given, rng = random_day(seed), random.Random(seed)
    system = {
        kind: items if kind == "reserve_mw" else rng.sample(items, len(items))
        for kind, items in given["system"].items()
    }
    first, second = (
        by_name(result and result.model_dump(exclude={"security_constraints"}))
        for result in (outcome(ENGINE, given), outcome(ENGINE, given | {"system": system}))
    )
    assert second == pytest.approx(first, abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_with_nothing_to_commit_it_costs_what_nodal_does(seed):
    given = random_day(seed, committable=False)
    for generator in given["system"]["generators"]:
        generator.pop("cost_slope", None)
    own, nodal = outcome(ENGINE, given), outcome(NODAL, given)
    expected = nodal and pytest.approx(nodal.total_cost + given["voll"] * nodal.unserved_mwh)
    assert (own and own.objective) == expected
