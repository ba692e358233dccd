import random

import numpy as np
import pytest

from engines.spot.pool import ENGINE, lolp, offers
from tests.support.cases import solve
from tests.support.pool import ReferencePeriod, random_market


def assert_close(actual, expected):
    actual, expected = np.array(actual, float), np.array(expected, float)
    assert np.allclose(actual, expected, rtol=1e-9, atol=1e-8, equal_nan=True)


@pytest.mark.parametrize("seed", range(120))
def test_agrees_with_a_loop_over_periods(seed, monkeypatch):
    if seed % 2:
        # Take the paths of a long horizon: several spans, and whole tables for the LOLP.
        monkeypatch.setattr(offers, "_CELLS_PER_SPAN", 9)
        monkeypatch.setattr(lolp, "_MOST_LOOK_UPS", 2)
    given = random_market(seed)
    result = solve(ENGINE, given)
    periods = [ReferencePeriod(given, period) for period in range(len(given["demand_mw"]))]
    assert_close(result.lolp, [period.lolp for period in periods])
    assert len(result.designs) == 6
    for design in result.designs:
        output, paid = np.array([period.settle(design.name) for period in periods], float).T
        paid *= given["period_hours"]
        assert design.smp == [period.smp(period.demand) for period in periods]
        assert_close([each.dispatch_mw for each in design.generators], output)
        assert_close([each.revenue_by_period for each in design.generators], paid)
        assert_close([each.participation for each in design.generators], (output > 0).mean(axis=1))
        assert_close(output.sum(axis=0) + design.unserved_mw, given["demand_mw"])
        assert_close(design.total_revenue, paid.sum())


@pytest.mark.parametrize("seed", range(30))
def test_neither_list_order_nor_detail_changes_a_figure(seed):
    def figures(result):
        generators = [
            [each.energy_mwh, each.revenue, each.participation]
            for design in result.designs
            for each in sorted(design.generators, key=lambda each: each.name)
        ]
        companies = [
            [each.capacity_share, each.residual_supply_index, each.pivotal_periods]
            for each in sorted(result.market_power.companies, key=lambda each: each.name)
        ]
        return generators + companies

    given = random_market(seed) | {"tie_break": "pro_rata"}
    shuffled = random.Random(seed).sample(given["generators"], len(given["generators"]))
    other = given | {"generators": shuffled, "detail": "summary"}
    assert_close(figures(solve(ENGINE, other)), figures(solve(ENGINE, given)))


@pytest.mark.parametrize("seed", range(100))
def test_extreme_magnitudes_pass_their_checks(seed):
    draw, given = random.Random(seed), random_market(seed)
    sizes = [0, 1e-50, 1e-10, 1e-9, 0.1, 0.3, 1, 1 + 1e-9, 1e9, 1e15]
    for generator in given["generators"]:
        generator["capacity_mw"] = draw.choice(sizes)
        for field in ("price", "capacity_price_per_mw_month"):
            generator[field] = draw.choice(sizes) * draw.choice([-1, 1])
    given |= {"demand_mw": draw.choices(sizes, k=6), "voll": draw.choice(sizes)}
    assert all(check.passed for check in solve(ENGINE, given).checks)


def raise_everywhere(result, field):
    for design in result.designs:
        getattr(design, field)[0] += 1


def move_output(result, giver, taker, design):
    for index, change in ((giver, -1), (taker, 1)):
        generator = result.designs[design].generators[index]
        generator.dispatch_mw[0] += change
        generator.energy_mwh += change


def add(target, field, amount):
    setattr(target, field, getattr(target, field) + amount)


TAMPERING = {
    "marginal_price": lambda result: raise_everywhere(result, "smp"),
    "purchase_price": lambda result: raise_everywhere(result, "purchase_price"),
    "energy_balance": lambda result: add(result.designs[4].generators[9], "energy_mwh", -1),
    "capacity_limits": lambda result: move_output(result, 1, 0, design=2),
    "merit_order": lambda result: move_output(result, 0, 15, design=1),
    "money_balance": lambda result: add(result.designs[5], "total_revenue", 100),
    "payment_rule": lambda result: raise_everywhere(result, "revenue"),
    "demand_payments": lambda result: result.designs[3].demand_payment.__setitem__(0, 0),
}


@pytest.mark.parametrize("name", TAMPERING)
def test_each_check_catches_tampering(name):
    given = ENGINE.input_model.model_validate(ENGINE.examples["malaysia_sunday"].input)
    result = ENGINE.solve(given)
    assert {check.name for check in result.checks} == set(TAMPERING)
    TAMPERING[name](result)
    assert name in {check.name for check in ENGINE.check(given, result) if not check.passed}
