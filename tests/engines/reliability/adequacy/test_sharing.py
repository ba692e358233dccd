"""Who bears a shortfall."""

import numpy as np
import pytest
from scipy.optimize import linprog

from engines.reliability.adequacy import ENGINE, sharing
from tests.engines.reliability.adequacy.test_network import units
from tests.support.cases import solve
from tests.support.contracts import line
from tests.support.networks import random_lines


def shed_mw(fleet, lines, load_mw):
    demand = {"load_shares": load_mw, "demand_mw": [sum(load_mw.values())], "scenarios": 3}
    result = solve(ENGINE, {"units": fleet, "lines": lines} | demand)
    assert not result.warnings
    assert not any(bus.eens_mwh.standard_error for bus in result.buses)
    return {bus.name: bus.eens_mwh.mean for bus in result.buses if bus.name in load_mw}


@pytest.mark.parametrize(
    ("feeder_mw", "expected"),
    [
        (None, {"city": 90, "farm": 2, "town": 8}),
        (95, {"city": 90, "farm": 2, "town": 8}),
        # The two behind the feeder share what it cannot carry, and the city bears the rest.
        (60, {"city": 60, "farm": 8, "town": 32}),
        (0, {"city": 0, "farm": 20, "town": 80}),
    ],
)
def test_loads_lose_equal_fractions_as_far_as_a_feeder_allows(feeder_mw, expected):
    lines = [line("city", "farm", feeder_mw), line("farm", "town")]
    found = shed_mw([units("city", 900)], lines, {"city": 900, "farm": 20, "town": 80})
    assert found == pytest.approx(expected, abs=1e-6)


def test_each_island_shares_its_own_shortfall():
    fleet, lines = [units("a", 90), units("c", 10)], [line("a", "b"), line("c", "d")]
    found = shed_mw(fleet, lines, {"a": 75, "b": 25, "c": 10, "d": 30})
    assert found == pytest.approx({"a": 7.5, "b": 2.5, "c": 7.5, "d": 22.5}, abs=1e-6)


@pytest.mark.parametrize(("many", "tolerance"), [(200, 1e-7), (0, 1e-3)])
@pytest.mark.parametrize("seed", range(15))
def test_on_a_mesh_no_dispatch_that_sheds_as_little_is_more_even(
    seed, many, tolerance, monkeypatch
):
    monkeypatch.setattr(sharing, "_MANY", many)
    draw, buses = np.random.default_rng(seed), 7
    lines, load = random_lines(draw, buses), draw.uniform(1, 90, buses)
    supply = draw.dirichlet(np.ones(buses)) * 0.8 * load.sum()
    names = [str(bus) for bus in range(buses)]
    fleet = [units(*each) for each in zip(names, supply.tolist(), strict=True)]
    found = shed_mw(fleet, lines, dict(zip(names, load.tolist(), strict=True)))
    shed = np.array([found[name] for name in names])

    # A convex sum is least where no feasible direction lowers it, which a linear program shows.
    ends = np.array(
        [np.eye(buses)[int(ln["from_bus"])] - np.eye(buses)[int(ln["to_bus"])] for ln in lines]
    )
    flow = ends * [[ln["circuits"] / ln["reactance"] / ln["tap_ratio"]] for ln in lines]
    limits = [ln["circuits"] * (ln["capacity_mw"] or 1e6) for ln in lines]
    flows = np.pad(np.vstack([flow, -flow]), ((0, 0), (2 * buses, 0)))
    total = np.pad(np.ones(buses), (0, 2 * buses))
    best = linprog(
        np.pad(shed / load, (0, 2 * buses)),
        np.vstack([flows, total]),
        [*limits, *limits, shed.sum() + 1e-9],
        np.hstack([np.eye(buses), np.eye(buses), -ends.T @ flow]),
        load,
        [(0, mw) for mw in (*load, *supply)] + [(None, None)] * buses,
    )
    assert best.fun == pytest.approx(shed @ (shed / load), rel=tolerance)
