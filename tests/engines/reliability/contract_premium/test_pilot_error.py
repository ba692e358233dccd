import statistics

import pytest

from engines.reliability.contract_premium import ENGINE, study
from engines.reliability.sampling import stream
from tests.support.cases import solve

WEST_10 = {**ENGINE.examples["ieej_west_10"].input, "scenarios": 2, "pilot_scenarios": 200}


def test_it_bounds_the_spread_of_premiums_over_other_pilots_and_is_warned_of(monkeypatch):
    results = []
    for pilot in range(20):
        monkeypatch.setattr(study, "stream", lambda _, *keys, p=pilot: stream(p, *keys))
        results.append(solve(ENGINE, WEST_10))
    spread = statistics.stdev(result.supply_premium_total for result in results)
    assert 0.5 < spread / statistics.mean(result.pilot_error for result in results) < 1.3
    assert "pilot_error" in {warning.code for warning in results[0].warnings}


def test_a_forecast_leaves_none():
    patterns = [
        {**pattern, "price_forecast": [{"price": 90, "hours": 10}]}
        for pattern in WEST_10["patterns"]
    ]
    result = solve(ENGINE, {**WEST_10, "patterns": patterns})
    assert result.pilot_error == pytest.approx(0)
    assert "pilot_error" not in {warning.code for warning in result.warnings}
