import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from engines.network.batch import Batch, misses
from engines.network.dispatch import dispatch
from engines.network.grid import Grid
from engines.network.highs import solve_with_highs
from engines.network.lines import Line
from tests.support.networks import grid_of, oracle_dispatch, random_lines, random_scenarios
from tests.support.refusals import refusal

LINE = {"name": "a", "from_bus": 0, "to_bus": 1, "reactance": 0.1}


def random_batch(seed, scenarios):
    random = np.random.default_rng(seed)
    buses = int(random.integers(2, 8))
    lines = random_lines(random, buses, shifters=seed % 2)
    grid = grid_of(lines, buses)
    return lines, grid, random_scenarios(random, grid, scenarios)


@pytest.mark.parametrize("seed", range(24))
def test_every_priority_matches_an_independent_solver(seed):
    lines, grid, batch = random_batch(seed, 150)
    found = dispatch(grid, batch)
    assert misses(grid, batch, found).max() < 1e-9
    for row in [0, 80, 149, *np.flatnonzero(~found.solved)[:2]]:
        costs = batch.costs[:, row]
        columns = list(zip(batch.column_bus, batch.size_mw[row], costs.T, strict=True))
        expected = oracle_dispatch(lines, batch.circuits[row], columns, batch.load_mw[row])
        assert found.solved[row] == (expected is not None)
        if expected:
            assert costs @ found.column_mw[row] == pytest.approx(expected[1], abs=1e-4)


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_prices_support_the_dispatch(seed):
    _, grid, batch = random_batch(seed, 60)
    found = dispatch(grid, batch)
    margin = found.price[:, batch.column_bus] - batch.costs[0]
    assert found.column_mw[margin > 1e-7] == pytest.approx(batch.size_mw[margin > 1e-7])
    assert found.column_mw[margin < -1e-7] == pytest.approx(0, abs=1e-9)


def triangle(costs):
    """Two thirds of what bus 0 sends to bus 2 takes the direct line, which carries 50 MW."""
    ends = [(0, 1, None), (1, 2, None), (0, 2, 50)]
    grid = Grid.of(
        [
            Line(name=f"{a}-{b}", from_bus=a, to_bus=b, reactance=0.1, capacity_mw=mw)
            for a, b, mw in ends
        ]
    )
    sizes, load = np.full((1, 3), 200.0), np.array([[0, 0, 120.0]])
    return grid, Batch(np.arange(3), sizes, np.array([[costs]]), load, np.ones((1, 3), int))


@pytest.mark.parametrize("unit", [1e-9, 1, 1e6])
@pytest.mark.parametrize("cap", [1e3, 1e12])
def test_a_congested_loop_in_any_currency_and_under_any_cap(unit, cap):
    found = dispatch(*triangle([10 * unit, 10.01 * unit, cap * unit]))
    assert found.column_mw[0] == pytest.approx([30, 90, 0])
    assert found.flow_mw[0] == pytest.approx([-20, 70, 50])
    assert found.price[0] / unit == pytest.approx([10, 10.01, 10.02])


def test_each_miss_shows_when_a_dispatch_is_wrong():
    grid, batch = triangle([10, 20, 1000.0])
    found = dispatch(grid, batch)
    wrong_output = replace(found, column_mw=found.column_mw + 1)
    assert (misses(grid, batch, wrong_output) > 1e-3).tolist() == [True, False, False]
    circulating = replace(found, flow_mw=found.flow_mw + np.array([-1, -1, 1]))
    assert (misses(grid, batch, circulating) > 1e-3).tolist() == [False, True, True]


def test_a_tap_and_a_shift_divide_flow_between_parallel_lines():
    shifted = LINE | {"name": "b", "tap_ratio": 2, "shift_degrees": np.degrees(0.03), "circuits": 4}
    grid = Grid.of([Line(**LINE), Line(**shifted)])
    # 1000 θ + 2000 (θ − 0.03) = 90
    assert grid.power_flow(np.array([[90.0, -90]]))[0][0] == pytest.approx([50, 40])
    one = np.ones((1, 1))
    batch = Batch(np.array([0]), 99 * one, one[None], np.array([[0, 90.0]]), np.array([[1, 4]]))
    assert solve_with_highs(grid, batch).flow_mw[0] == pytest.approx([50, 40])


@pytest.mark.parametrize(
    "fault", [{"to_bus": "0"}, {"reactance": 1e5}, {"circuits": 0}, {"availability": 99}]
)
def test_a_line_is_refused_at_the_field_at_fault(fault):
    assert list(refusal(Line, LINE | fault)) == [f"/{field}" for field in fault]


def test_only_a_dispatch_loads_numba():
    program = "import sys, engines.network.batch, engines.network.dispatch; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "engines.network.audit" in loaded
    assert "numba" not in loaded
