from dataclasses import fields, replace

import numpy as np
import pytest

from engines.network.batch import Batch, misses
from engines.network.dispatch import dispatch
from engines.network.grid import Grid
from engines.network.highs import solve_with_highs
from engines.network.kernel import layout
from engines.network.kernel.solve import solve_with_kernel
from engines.network.lines import Line
from tests.support.networks import random_lines

SCENARIOS = 40


def random_market(seed):
    """Odd seeds have shifters. Two in three have round figures, so that everything ties."""
    random = np.random.default_rng(seed)
    buses = int(random.integers(2, 25))
    lines = random_lines(random, buses, shifters=seed % 2)
    lines += random_lines(random, buses)[:: random.integers(1, 6)] if seed % 4 < 2 else lines[:2]
    grid = Grid.of([Line(**line) for line in lines], [str(bus) for bus in range(buses)])
    blocks = int(random.integers(1, 3 * buses))
    load = random.uniform(0, 120, (SCENARIOS, buses)) * (random.random((SCENARIOS, buses)) < 0.7)
    size = random.uniform(0, 200, (SCENARIOS, blocks)) * (random.random((SCENARIOS, blocks)) < 0.8)
    costs = random.uniform(-2, 4, (random.integers(1, 5), SCENARIOS, blocks + buses))
    costs[0, :, blocks:] += 5
    if seed % 3:
        load, size, costs = load.round(-1), size.round(-1), costs.round()
        equal = np.full(len(lines), 1000.0)
        grid = replace(grid, capacity_mw=grid.capacity_mw.round(-1), mw_per_radian=equal)
    if seed % 3 == 2:
        costs[0] = np.arange(blocks + buses) >= blocks
    return grid, Batch(
        np.append(random.integers(buses, size=blocks), np.arange(buses)),
        np.hstack([size, load]),
        costs,
        load,
        random.binomial(grid.circuits, random.choice([0.6, 0.9, 1]), (SCENARIOS, len(lines))),
    )


def total_costs(batch, found):
    return (batch.costs * found.column_mw).sum(axis=2)


def network(*lines):
    return Grid.of(
        [
            Line(name=str(at), from_bus=start, to_bus=end, reactance=reactance, capacity_mw=mw)
            for at, (start, end, reactance, mw) in enumerate(lines)
        ]
    )


def one_scenario(grid, column_bus, size_mw, costs, load_mw):
    return Batch(
        np.array(column_bus),
        np.array([size_mw], float),
        np.array(costs, float)[:, None],
        np.array([load_mw], float),
        grid.circuits[None],
    )


@pytest.mark.parametrize("seed", range(36))
def test_the_kernel_certifies_nearly_all_and_matches_highs_at_every_priority(seed):
    grid, batch = random_market(seed)
    ours, theirs = solve_with_kernel(grid, batch), solve_with_highs(grid, batch)
    assert not (ours.solved & ~theirs.solved).any()
    assert (theirs.solved & ~ours.solved).sum() <= 1
    assert misses(grid, batch, ours).max() < 1e-10
    expected = total_costs(batch, theirs)[:, ours.solved]
    assert total_costs(batch, ours)[:, ours.solved] == pytest.approx(expected, abs=1e-5)
    assert not ours.angle_radians[:, grid.references].any()


@pytest.mark.parametrize("seed", range(12))
def test_prices_are_tangents_to_the_cost_and_match_highs_where_unique(seed):
    grid, batch = random_market(seed)
    batch = replace(batch, costs=batch.costs[:1])
    ours, theirs = solve_with_kernel(grid, batch), solve_with_highs(grid, batch)
    step_mw = np.random.default_rng(seed).normal(0, 0.01, batch.load_mw.shape) * (batch.load_mw > 0)
    rises, usable = [], ours.solved
    for sign in (1, -1):
        moved = solve_with_highs(grid, replace(batch, load_mw=batch.load_mw + sign * step_mw))
        rises.append((total_costs(batch, moved) - total_costs(batch, ours))[0])
        tangent = sign * (ours.price * step_mw).sum(axis=1)
        assert (rises[-1] >= tangent - 1e-7)[ours.solved & moved.solved].all()
        usable = usable & moved.solved
    # With no kink in a random direction, the buses that moved have one price.
    unique = (usable & (np.abs(sum(rises)) < 1e-9))[:, None] & (step_mw != 0)
    assert ours.price[unique] == pytest.approx(theirs.price[unique], abs=1e-6)


def test_a_scenario_has_the_same_bits_in_any_batch():
    grid, batch = random_market(4)
    backwards = np.arange(SCENARIOS)[::-1]
    one, other = dispatch(grid, batch), dispatch(grid, batch.take(backwards))
    for field in fields(one):
        assert getattr(one, field.name)[backwards].tobytes() == getattr(other, field.name).tobytes()


def test_only_what_the_kernel_leaves_goes_to_highs():
    grid = network((0, 1, 0.1, 50))
    fits = one_scenario(grid, [0], [100], [[7]], [0, 40])
    found = dispatch(grid, replace(fits.take([0, 0]), load_mw=np.array([[0, 40.0], [0, 60]])))
    assert found.solved.tolist() == [True, False]
    assert found.by_reference.tolist() == [False, True]


@pytest.mark.parametrize("limit", ["_MOST_MESHES", "_MOST_TABLEAU_CELLS"])
def test_a_network_too_large_for_the_kernel_is_solved_by_highs(monkeypatch, limit):
    monkeypatch.setattr(layout, limit, 0)
    grid = network((0, 1, 0.1, None), (1, 2, 0.1, None), (0, 2, 0.1, 50))
    found = dispatch(grid, one_scenario(grid, [0, 1], [200, 200], [[10, 20]], [0, 0, 120]))
    assert found.by_reference.all()
    assert found.column_mw[0] == pytest.approx([30, 90])


def test_reactances_that_cancel_do_not_pass_for_an_island():
    grid = network((0, 1, 0.1, None), (1, 2, -0.1, None), (0, 2, 0.3, None))
    found = dispatch(grid, one_scenario(grid, [0, 1], [50, 50], [[10, 20]], [0, 30, 0]))
    assert found.column_mw[0] == pytest.approx([30, 0])


@pytest.mark.parametrize("solve", [dispatch, solve_with_highs])
def test_a_vast_cap_at_one_bus_leaves_the_merit_order_at_another(solve):
    grid = network((0, 1, 0.1, 50))
    costs = [[10, 11, 1e15], [2, 1, 3]]
    found = solve(grid, one_scenario(grid, [0, 0, 1], [40, 40, 80], costs, [0, 80]))
    assert found.column_mw[0] == pytest.approx([40, 10, 30])
    assert found.price[0] == pytest.approx([11, 1e15])


@pytest.mark.parametrize("seed", [169, 289, 709, 889])
def test_the_rounding_of_a_high_cap_breaks_no_tie(seed):
    grid, batch = random_market(seed)
    batch.costs[0, :, -len(grid.buses) :] = 1e7
    ours, theirs = dispatch(grid, batch), solve_with_highs(grid, batch)
    expected = total_costs(batch, theirs)[1:, theirs.solved]
    assert total_costs(batch, ours)[1:, ours.solved] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("field", ["column_mw", "flow_mw", "angle_radians"])
def test_the_audit_does_not_overlook_a_nan(field):
    grid, batch = random_market(0)
    found = dispatch(grid, batch)
    getattr(found, field)[0, 0] = np.nan
    assert np.isnan(misses(grid, batch, found)).all()


def test_a_batch_of_the_wrong_shape_never_reaches_compiled_code():
    grid, batch = random_market(0)
    with pytest.raises(ValueError, match="reshape"):
        dispatch(grid, replace(batch, load_mw=batch.load_mw[:, 1:]))
    assert len(dispatch(grid, batch.take(np.arange(0))).solved) == 0
