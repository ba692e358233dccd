"""Periods solved together, and the sparse model, give what one dense program at a time gives."""

import re

import numpy as np
import pytest

from engines.base.errors import InfeasibleError
from engines.network.nodal import ENGINE, factoring, infeasibility, island, prices, ties
from engines.network.nodal.barrier import solve_dense
from engines.network.nodal.crowded import search
from engines.network.nodal.factoring import Factored
from engines.network.nodal.program import Program
from engines.network.nodal.quadratic import solve_quadratic
from tests.support.cases import solve
from tests.support.linked import assert_same, linked_market
from tests.support.nodal import codes, generator, line, market


def outcome(given):
    try:
        return solve(ENGINE, given)
    except InfeasibleError as error:
        return str(error).split(",")[0]


def assert_alike(one, other):
    if isinstance(other, str):
        assert one == other
    else:
        assert_same(one, other)
        assert codes(one) == codes(other)


def counting(monkeypatch, owner, name):
    """The answers of a function, as they come."""
    answers, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a: answers.append(function(*a)) or answers[-1])
    return answers


def varied(seed, **more):
    return linked_market(seed, seed % 3 > 0, security=("none", "n-1")[seed % 2], **more)


def test_periods_solved_together_match_those_solved_one_by_one(monkeypatch):
    markets = [varied(seed, periods=16) for seed in range(9)]
    alone = counting(monkeypatch, island.Island, "clear")
    together = [outcome(given) for given in markets]
    left_alone = len(alone)
    monkeypatch.setattr(island, "clear_together", lambda *_: None)
    for given, found in zip(markets, together, strict=True):
        assert_alike(found, outcome(given))
    assert left_alone < (len(alone) - left_alone) / 2


def test_curtailment_behind_twin_lines_is_settled_together(monkeypatch):
    draw = np.random.default_rng(0)
    lines = [line("A", "B", 40), line("B", "A", 40), line("C", "B", 30)]
    wind = [
        generator(f"W{at}", bus, draw.uniform(0, 70, 300).tolist(), 0)
        for at, bus in enumerate("AABC")
    ]
    given = market(
        lines, [*wind, generator("gas", "B", 500, 40)], {"B": draw.uniform(20, 200, 300).tolist()}
    )
    alone = counting(monkeypatch, island.Island, "clear")
    together = solve(ENGINE, given)
    assert not alone
    assert together.lines[0].congested_hours > 10
    monkeypatch.setattr(island, "clear_together", lambda *_: None)
    assert_alike(together, solve(ENGINE, given))


@pytest.mark.parametrize("polished", [True, False])
def test_the_sparse_model_matches_the_dense_one(polished, monkeypatch):
    seeds = range(12) if polished else range(12, 18)
    markets = [varied(s, periods=2, quadratic=s % 4 < 2, shifters=s % 5 == 0) for s in seeds]
    dense = [outcome(given) for given in markets]
    monkeypatch.setattr(island, "is_crowded", lambda *_: True)
    for module in (factoring, prices, ties):
        monkeypatch.setattr(module, "LARGE", 2)
    if not polished:
        monkeypatch.setattr(search, "polish", lambda *_: None)
        monkeypatch.setattr(search, "_SPARE_COLUMNS", 1)
    sparse = counting(monkeypatch, island, "solve_crowded")
    for given, expected in zip(markets, dense, strict=True):
        assert_alike(outcome(given), expected)
    assert sum(found is not None for found in sparse) >= len(markets)


@pytest.mark.parametrize("security", ["none", "n-1"])
def test_the_sparse_model_finds_the_same_cause_of_infeasibility(security, monkeypatch):
    spurs = [line(f"S{at}", "B", 50, circuits=2) for at in range(4)]
    least_mw = [10, 70, 80, 90] if security == "n-1" else [10, 70, 110, 130]
    fleet = [generator(f"G{at}", f"S{at}", 150, 5, min_mw=mw) for at, mw in enumerate(least_mw)]
    given = market(spurs, fleet, {"B": 900}, security=security)
    with pytest.raises(InfeasibleError, match=r"'S3-B' by [34]0 MW") as dense:
        solve(ENGINE, given)
    for module in (island, infeasibility):
        monkeypatch.setattr(module, "is_crowded", lambda *_: True)
    sparse = counting(monkeypatch, infeasibility, "watch_overloaded")
    with pytest.raises(InfeasibleError, match=re.escape(str(dense.value))):
        solve(ENGINE, given)
    assert sparse
    assert all(sparse)


@pytest.mark.parametrize("seed", range(6))
def test_the_dense_interior_point_method_finds_the_optimum(seed):
    draw = np.random.default_rng(seed)
    matrix = np.vstack([np.ones(40), np.repeat(draw.uniform(-1, 1, (8, 40)), 2, axis=0)])
    upper, room = draw.uniform(0, 1, 40), np.append(0, np.full(16, 0.3))
    slope, middle = draw.integers(0, 2, 40) * (seed % 2) * 1.0, matrix @ upper / 2
    program = Program(
        draw.uniform(0, 2, 40), slope, 0 * upper, upper, matrix, middle - room, middle + room
    )
    assert solve_dense(program).values == pytest.approx(solve_quadratic(program).values, abs=1e-9)


@pytest.mark.parametrize(("height", "width", "rank"), [(70, 60, 60), (60, 70, 60), (70, 80, 55)])
def test_large_equations_are_solved_as_by_a_pseudo_inverse(height, width, rank):
    draw = np.random.default_rng(rank)
    matrix = draw.normal(size=(height, rank)) @ draw.normal(size=(rank, width))
    factored, inverse = Factored.of(matrix), np.linalg.pinv(matrix, 1e-10)
    by_row, by_column = draw.normal(size=height), draw.normal(size=width)
    assert factored.solve(by_row) == pytest.approx(inverse @ by_row, abs=1e-9)
    assert factored.combine(by_column) == pytest.approx(by_column @ inverse, abs=1e-9)
    assert factored.unfixed.shape == (height, height - rank)
    assert factored.unfixed.T @ matrix == pytest.approx(0, abs=1e-9)


def comb(capacity_mw, periods):
    """3,000 spurs from a hub, with cheap plant at the end of every other one."""
    spurs = [line(f"S{at}", "hub", capacity_mw if at % 2 else None) for at in range(3_000)]
    fleet = [generator(f"G{at}", f"S{at}", 20, 10 + at % 2 * (at / 1e3 - 9)) for at in range(3_000)]
    return market(spurs, fleet, {"hub": 25_000}, load_scale=[1] * periods, detail="summary")


def test_a_crowded_network_is_cut_into_shorter_parts():
    free, crowded = (ENGINE.read_input(comb(mw, 200)) for mw in (50, 10))
    assert ENGINE.estimate(crowded).seconds > 10 * ENGINE.estimate(free).seconds
    assert len(ENGINE.stages.plan(crowded).parts) > 5 * len(ENGINE.stages.plan(free).parts)
