"""Stratified outages against exact answers."""

import numpy as np
import pytest

from engines.reliability.contract_premium import ENGINE, sizing
from tests.support.cases import read_cases, solve, solve_through_json, value_at
from tests.support.contracts import consumer, generator, line, random_study, study

_, FOUR_BUSES = read_cases("contract")


def test_estimates_centre_on_the_enumeration_of_every_outage_and_cover_it():
    given = FOUR_BUSES["request"]["input"] | {"scenarios": 500}
    results = [solve(ENGINE, given | {"seed": seed}).model_dump() for seed in range(60)]
    exact = {each["path"]: each["value"] for each in FOUR_BUSES["expect"]}
    del exact["supply_premium_total"]
    exact["convergence/#1/eens_mwh"] = exact["with_contract/eens_mwh"]
    for path, value in exact.items():
        found = [value_at(result, path) for result in results]
        means = np.array([each["mean"] for each in found])
        assert means.mean() == pytest.approx(value, abs=3 * means.std() / 60**0.5), path
        assert sum(each["ci95"][0] <= value <= each["ci95"][1] for each in found) >= 53, path


def test_west_10_has_under_half_the_plain_error():
    given = ENGINE.examples["ieej_west_10"].input | {"pilot_scenarios": 50}
    unserved = solve(ENGINE, given).with_contract.eens_mwh
    assert unserved.standard_error < 6600 / 2
    assert unserved.mean == pytest.approx(492_956, abs=4 * unserved.standard_error)


def test_a_perfect_ranking_does_not_hide_an_outage_too_rare_to_be_drawn():
    plant = [generator("G", 100, 30, 2, 0.2), generator("far", 900, 30, 1)]
    lines = [line(1, 2, 50, availability=1 - 1e-6)]
    given = study(plant, [consumer("L", 100, bus=2)], lines=lines, scenarios=1000)
    unserved = solve(ENGINE, given).with_contract.eens_mwh
    plain_error = 10 * 50 * (0.2 * 0.8 / 1000) ** 0.5
    assert plain_error / 3.4 < unserved.standard_error < plain_error / 2


def test_a_pilot_in_several_parts_is_followed_by_its_auction(monkeypatch):
    monkeypatch.setattr(sizing, "_MOST_PER_PART", 20)
    given = random_study(2)
    given["patterns"].append({"name": "night", "hours": 5, "price_forecast": []})
    for buyer in given["consumers"]:
        buyer["load_mw"] *= 2
    result = solve_through_json(ENGINE, given)
    gains = np.array([[bid.gain_per_mw for bid in seller.bids] for seller in result.generators])
    assert gains[:, 0].any()
    assert not gains[:, 1].any()
