"""What must hold on any meshed network."""

import copy

import numpy as np
import pytest

from engines.base.errors import InfeasibleError
from engines.network.nodal import ENGINE, quadratic
from tests.support.cases import solve
from tests.support.linked import assert_same, shuffled
from tests.support.nodal import codes, least_cost, networks, random_market


def solved(seeds, **options):
    """The feasible markets among `seeds`, which must be most of them. Every other is secure."""
    found = []
    for seed in seeds:
        given = random_market(seed, **{"security": ("none", "n-1")[seed % 2], **options})
        try:
            found.append((given, solve(ENGINE, given)))
        except InfeasibleError:
            continue
    assert len(found) > len(seeds) / 2
    return found


def social_cost(result):
    return result.total_cost + 10_000 * result.unserved_mwh


@pytest.mark.parametrize("seed", range(24))
def test_cost_and_feasibility_match_a_program_with_every_limit_written_out(seed):
    security = ("none", "n-1")[seed % 2]
    given = random_market(seed, shifters=seed % 3 == 0, round_figures=seed > 15, security=security)
    if (expected := least_cost(given)) is None:
        with pytest.raises(InfeasibleError, match=r"by [\d.]+ MW"):
            solve(ENGINE, given)
    else:
        assert social_cost(solve(ENGINE, given)) == pytest.approx(expected, rel=1e-8)


def test_a_price_is_the_cost_of_a_little_more_load():
    compared = 0
    for given, result in solved(range(8), quadratic=True, shifters=True):
        for index, bus in enumerate(result.buses[:4]):
            if "price_not_unique" in codes(result) or bus.price[0] > 10_000:
                continue
            more = copy.deepcopy(given)
            more["system"]["loads"].append({"name": "more", "bus": index, "demand_mw": 1e-4})
            extra = social_cost(solve(ENGINE, more)) - social_cost(result)
            assert extra / 1e-4 == pytest.approx(bus.price[0], abs=1e-3)
            compared += 1
    assert compared > 15


def test_congestion_rent_is_shadow_price_times_flow():
    results = [r for _, r in solved(range(20), quadratic=True, periods=3, period_hours=0.5)]
    for result in results:
        rent = sum(np.dot(line.shadow_price, line.flow_mw) for line in result.lines)
        rent += sum(row.shadow_price * row.flow_mw for row in result.security_constraints)
        assert result.congestion_rent == pytest.approx(rent / 2, rel=1e-8, abs=1e-6)
    assert any(row.line == row.outage for r in results for row in r.security_constraints)
    assert any(row.line != row.outage for r in results for row in r.security_constraints)


def test_a_secure_dispatch_survives_a_power_flow_of_every_outage():
    for given, result in solved(range(20), quadratic=True, shifters=True, security="n-1"):
        system = given["system"]
        injection_mw = np.array([bus.unserved_mw[0] for bus in result.buses])
        injection_mw -= [load["demand_mw"][0] for load in system["loads"]]
        for offer, outcome in zip(system["generators"], result.generators, strict=True):
            injection_mw[int(offer["bus"])] += outcome.dispatch_mw[0]
        states = list(networks(given))
        assert len(states) - 1 + len(result.skipped_outages) == len(system["lines"])
        for _, factors, offsets, limit_mw in states:
            assert (abs(factors @ injection_mw + offsets) <= limit_mw + 1e-6).all()


@pytest.mark.parametrize("curved", [False, True])
def test_list_order_changes_nothing(curved):
    for given, result in solved(range(16), quadratic=curved, round_figures=True, periods=2):
        assert_same(result, solve(ENGINE, shuffled(given, 1)))


def test_the_simplex_fall_back_agrees_with_the_interior_point_method(monkeypatch):
    markets = solved(range(8), quadratic=True)
    monkeypatch.setattr(quadratic, "polish", lambda program, guess: None)
    for given, result in markets:
        assert_same(result, solve(ENGINE, given))


def test_quadratic_answers_hold_no_dust():
    for _, result in solved(range(12), quadratic=True, periods=3):
        figures = [bus.unserved_mw for bus in result.buses]
        sizes = np.abs(figures + [line.shadow_price for line in result.lines])
        assert ((sizes == 0) | (sizes > 1e-4)).all()


def test_an_offer_of_no_size_takes_no_part_in_a_tie_with_shedding():
    given = random_market(
        5455, voll=20, shifters=False, round_figures=True, periods=3, security="n-1"
    )
    assert_same(solve(ENGINE, given), solve(ENGINE, shuffled(given, 5455)))


def test_a_vast_voll_gives_the_dispatch_of_a_high_one():
    given = random_market(10975, shifters=False, round_figures=True, periods=1, security="n-1")
    high, vast = (solve(ENGINE, {**given, "voll": voll}) for voll in (1e6, 1e9))
    assert vast.total_cost == pytest.approx(high.total_cost)
