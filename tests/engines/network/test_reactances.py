"""Bus ties, very short lines and series capacitors, in the grid and in both dispatch solvers."""

from dataclasses import replace

import numpy as np
import pytest

from engines.base.errors import InfeasibleError
from engines.network.audit import misses
from engines.network.dispatch import dispatch
from engines.network.highs import solve_with_highs
from engines.network.kernel.solve import solve_with_kernel
from engines.network.scenarios import Batch
from tests.support.networks import (
    grid_of,
    least_first_cost,
    precise_factors,
    random_lines,
    random_scenarios,
    shorten,
)
from tests.support.nodal import line

SOLVERS = [solve_with_kernel, solve_with_highs]


def odd_network(seed):
    """Seeds take turns: ties; very short lines too; and each of those with negative reactances."""
    random = np.random.default_rng(seed)
    buses = int(random.integers(3, 9))
    lines = random_lines(random, buses, shifters=seed % 3 == 0) + random_lines(random, buses)[::2]
    for item in shorten(random, lines, tiny=seed % 2)[::4]:
        item["reactance"] *= -1 if seed % 4 > 1 else 1
    return random, lines, grid_of(lines, buses)


def one_scenario(grid, costs, load_mw, circuits=None):
    """Each bus offers 100 MW."""
    buses = len(load_mw)
    running = grid.circuits if circuits is None else np.array(circuits)
    sizes, load = np.full((1, buses), 100.0), np.array([load_mw], float)
    return Batch(np.arange(buses), sizes, np.array([[costs]], float), load, running[None])


@pytest.mark.parametrize("seed", range(24))
def test_the_grid_matches_a_power_flow_in_200_digits(seed):
    random, lines, grid = odd_network(seed)
    factors, offsets, _ = precise_factors(lines, grid.circuits, len(grid.buses))
    injection_mw, every = random.normal(0, 50, (2, len(grid.buses))), np.arange(len(lines))
    flow_mw, angles = grid.power_flow(injection_mw)
    assert flow_mw == pytest.approx(injection_mw @ factors.T + offsets, rel=1e-10, abs=1e-8)
    assert grid.added_flow(injection_mw) == pytest.approx(injection_mw @ factors.T, abs=1e-8)
    assert grid.factors(np.eye(len(lines))) == pytest.approx(factors, abs=1e-10)
    expected = grid.transfers(every) @ factors.T - np.eye(len(lines))
    assert grid.detours(every) == pytest.approx(expected, abs=1e-10)
    across = angles[:, grid.from_bus] - angles[:, grid.to_bus] - grid.shift_radians
    assert across == pytest.approx(flow_mw / grid.mw_per_radian / grid.circuits, abs=1e-14)
    assert not angles[:, grid.references].any()


@pytest.mark.parametrize("seed", range(24))
def test_both_solvers_match_an_independent_one_whatever_is_out(seed):
    random, lines, grid = odd_network(seed)
    batch = random_scenarios(random, grid, 10)
    ours, theirs = (solve(grid, batch) for solve in SOLVERS)
    assert ours.solved.tolist() == theirs.solved.tolist()
    for row in range(3):
        expected = least_first_cost(lines, batch, row)
        assert ours.solved[row] == (expected is not None)
        if ours.solved[row]:
            assert batch.costs[0, row] @ ours.column_mw[row] == pytest.approx(expected, abs=1e-5)
    gaps = (batch.costs * (ours.column_mw - theirs.column_mw)).sum(axis=2)[:, ours.solved]
    # A very short line makes differences of cost so fine that the solvers need not tie alike.
    assert gaps[: 1 if seed % 2 else 3] == pytest.approx(0, abs=1e-5)
    assert misses(grid, batch, ours).max() < 1e-11
    assert misses(grid, batch, theirs).max() < 1e-10


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("seed", range(6))
def test_ties_without_limits_are_merged_buses(seed, solve):
    random = np.random.default_rng(seed)
    lines = random_lines(random, 6)
    merged = grid_of(lines, 6)
    batch = random_scenarios(random, merged, 20)
    batch = replace(batch, costs=batch.costs[:1] + random.random(batch.size_mw.shape))
    # Each bus becomes a ring of three, and its lines and columns go to any of them.
    for item in lines:
        for end in ("from_bus", "to_bus"):
            item[end] = int(item[end]) + 6 * int(random.integers(3))
    grid = grid_of(lines + [line(bus, (bus + 6) % 18, reactance=0) for bus in range(18)], 18)
    split = replace(
        batch,
        column_bus=batch.column_bus + 6 * random.integers(3, size=12),
        load_mw=np.tile(batch.load_mw / 3, 3),
        circuits=np.hstack([batch.circuits, np.ones((20, 18), int)]),
    )
    expected, found = solve(merged, batch), solve(grid, split)
    assert found.solved.all()
    assert found.column_mw == pytest.approx(expected.column_mw, abs=1e-9)
    assert found.flow_mw[:, : len(lines)] == pytest.approx(expected.flow_mw, abs=1e-9)
    loaded = split.load_mw > 0
    assert found.price[loaded] == pytest.approx(np.tile(expected.price, 3)[loaded], abs=1e-9)


@pytest.mark.parametrize("reactance", [0, 1e-9, -1e-20, 1e-45, 1e-50])
def test_short_lines_share_by_circuits_and_the_audit_sees_any_other_split(reactance):
    pair = [line(0, 1, reactance=reactance, circuits=circuits) for circuits in (1, 3)]
    grid = grid_of([*pair, line(0, 1, reactance=1e4)], 2)
    batch = one_scenario(grid, [1, 2], [0, 80])
    for solve in SOLVERS:
        found = solve(grid, batch)
        assert found.flow_mw[0] == pytest.approx([20, 60, 0], abs=1e-9)
        assert misses(grid, batch, found).max() < 1e-12
    wrong = replace(found, flow_mw=found.flow_mw + np.array([1, -1, 0]))
    assert (misses(grid, batch, wrong) > 1e-3).tolist() == [False, False, True]


def test_the_ends_of_a_tie_share_an_angle_exactly_and_the_audit_sees_if_not():
    grid = grid_of([line(0, 1, reactance=0), line(0, 1)], 2)
    flow_mw, angles = grid.power_flow(np.array([[80.0, -80]]))
    assert flow_mw[0, 1] == angles[0, 1] == 0
    batch = one_scenario(grid, [1, 2], [0, 80])
    apart = replace(
        dispatch(grid, batch), flow_mw=np.array([[70.0, 10]]), angle_radians=np.array([[0, -0.01]])
    )
    assert (misses(grid, batch, apart) > 1e-3).tolist() == [False, False, True]


def test_a_shift_round_a_loop_of_ties_has_no_flow():
    grid = grid_of([line(0, 1, reactance=0), line(0, 1, reactance=0, shift_degrees=1)], 2)
    with pytest.raises(InfeasibleError, match="ties between '0' and '1'"):
        grid.power_flow(np.zeros((1, 2)))
    for solve in SOLVERS:
        with pytest.raises(InfeasibleError, match="ties between '0' and '1'"):
            solve(grid, one_scenario(grid, [1, 2], [0, 80]))


def test_an_outage_that_makes_reactances_cancel_does_not_pass_for_islands():
    """Round the loop that is left, only equal MW from bus 1 to each of the others can flow."""
    for order in ([0, 1, 2], [1, 0, 2], [2, 0, 1]):
        left, middle, right = order
        loop = [line(left, middle), line(middle, right), line(left, right, reactance=-0.2)]
        grid = grid_of([*loop, line(left, right)], 3)
        costs, load_mw = np.zeros((2, 3))
        costs[order], load_mw[order] = [10, 20, 50], [30, 0, 30]
        found = dispatch(grid, one_scenario(grid, costs, load_mw, [1, 1, 1, 0]))
        assert found.column_mw[0, order] == pytest.approx([0, 60, 0])
