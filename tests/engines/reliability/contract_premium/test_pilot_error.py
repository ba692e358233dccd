"""The pilot's error, in the figures that rest on it."""

import numpy as np
import pytest

from engines.reliability.contract_premium import ENGINE
from engines.reliability.contract_premium.market import markets
from engines.reliability.contract_premium.pilot import sample_replicates, share_out
from engines.reliability.contract_premium.simulation import sample_gains
from engines.reliability.sampling import stream
from tests.support.cases import solve, value_at
from tests.support.contracts import consumer, generator, line, study

WEST_10 = ENGINE.examples["ieej_west_10"].input


def uncertain(name, bus=None):
    """Its price is even from 60 to 100, so the gain over ten hours is 200."""
    slope = {"distribution": "uniform", "low": 0, "high": 80}
    return generator(
        name, 200, 60, bus, bidding={"base_price": 60, "m1": slope, "m2": 0, "steps": 1}
    )


def covered(given, exact, seeds=40):
    results = [solve(ENGINE, given | {"seed": seed}).model_dump() for seed in range(seeds)]
    intervals = {path: [value_at(result, path)["ci95"] for result in results] for path in exact}
    return {
        path: sum(low - 1e-9 <= exact[path] <= high + 1e-9 for low, high in each) / seeds
        for path, each in intervals.items()
    }


def test_premiums_that_rest_on_the_pilot_alone_cover_the_exact_answer():
    exact = {
        "supply_premium_estimate": 75 * 200,
        "generators/G/premium_estimate": 75 * 200,
        "premium_total": 75 * 200,
        "consumers/L/premium_per_mw": 200,
        "convergence/#0/premium_total": 75 * 200,
        "generators/G/revenue_change": 0,
        "cost_change": 0,
        "with_contract/total_cost": 10 * 100 * 80,
        "consumers/L/with_contract/expected_shortfall": 75 * 80 + 25 * 99,
    }
    given = study([uncertain("G")], [consumer("L", 100)], scenarios=1000, pilot_scenarios=16)
    shares = covered(given, exact)
    assert min(shares.values()) >= 0.85, shares


def test_a_close_auction_leaves_doubt_about_who_wins():
    # The line is full, so each has its own price. The steady one's gain is 201: it truly loses.
    sellers = [uncertain("G", 1), generator("steady", 200, 80.1, 2)]
    buyers = [consumer(bus, 100, bus=bus, contract_share=0.1) for bus in (1, 2)]
    given = study(sellers, buyers, lines=[line(1, 2, 5)], pilot_scenarios=64)
    found = [solve(ENGINE, given | {"seed": seed}).generators[1] for seed in range(8)]
    lucky = [seller for seller in found if seller.won_mw[0] == pytest.approx(15)]
    assert lucky
    for seller in lucky:
        assert seller.premium_estimate.ci95[0] < 5 * 201
        assert 1.96 * seller.bids[0].won_standard_error_mw > 15 - 5


def test_sobol_points_beat_independent_draws_and_do_not_depend_on_the_parts():
    market = markets(ENGINE.input_model.model_validate(WEST_10))[0]
    whole, _ = sample_replicates(market, stream(1), 16, 0, 128)
    first, rest = (
        sample_replicates(market, stream(1), 16, *part)[0] for part in ((0, 37), (37, 91))
    )
    assert first.merge(rest).mean == pytest.approx(whole.mean)
    gains, plain = whole.mean.reshape(16, -1)[:, 1], sample_gains(market, stream(2), 16 * 128)
    plain_error = plain.variance_of_mean[1] ** 0.5
    assert gains.mean() == pytest.approx(plain.mean[1], abs=4 * plain_error)
    assert gains.std(ddof=1) / 4 < plain_error / 2


def test_the_second_half_of_the_pilots_goes_to_the_pattern_that_holds_the_error():
    every = markets(ENGINE.input_model.model_validate(WEST_10))
    halves = {i: sample_replicates(m, stream(i), 16, 0, 32)[0] for i, m in enumerate(every)}
    points = share_out(every, halves)
    assert points[3] == 4 * 32
    assert sum(points.values()) <= 5 * 64


def test_a_target_that_the_pilot_rules_out_stops_early_and_names_it():
    given = study([uncertain("G")], [consumer("L", 100)], scenarios=10**7, pilot_scenarios=16)
    given["generators"][0]["units"][0]["forced_outage_rate"] = 0.001
    result = solve(ENGINE, given | {"target_relative_error": 0.02})
    messages = {warning.code: warning.message for warning in result.warnings}
    assert result.scenarios < 20_000
    assert "`pilot_scenarios`" in messages["target_not_reached"]
    assert "pilot_error" in messages


def test_a_forecast_leaves_none():
    patterns = [{"name": "day", "hours": 10, "price_forecast": [{"price": 90, "hours": 10}]}]
    result = solve(ENGINE, study([uncertain("G")], [consumer("L", 100)], patterns=patterns))
    assert result.pilot_error == result.supply_premium_estimate.standard_error == 0
    assert np.isclose(result.supply_premium_total, 75 * 300)
