"""Capacity credit."""

import re

import pytest

from engines.reliability.adequacy import ENGINE
from engines.reliability.adequacy.chronology import plain
from engines.reliability.adequacy.chronology.fleet import Fleet
from tests.support.chronology import credits_by_bisection, exact, run, small_system, unit


def advice(result):
    """The scenarios that the warning of noise asks for, if there is one."""
    for warning in result.warnings:
        if warning.code == "credit_lost_in_noise":
            return int(re.search(r"([\d,]+) `scenarios`", warning.message)[1].replace(",", ""))
    return None


@pytest.mark.parametrize("name", ["Battery", "Oil"])
def test_credits_are_those_of_a_bisection_on_the_plain_simulation(name):
    given = small_system(0.25) | {"chronological": True, "scenarios": 20, "seed": 1}
    given["capacity_credit"] = [name]
    fleet, (credit,) = Fleet.of(ENGINE.read_input(given)), run(given).capacity_credit

    def eens_mwh(absent, mw):
        return sum(plain.unserved_mw(fleet, at, absent, (0, mw)).sum() for at in range(20))

    expected = credits_by_bisection(eens_mwh, name, credit.peak_mw)
    found = credit.elcc_mw.mean, credit.efc_mw.mean
    assert found == pytest.approx(expected, abs=1e-3 * credit.peak_mw)


def test_credits_are_near_their_exact_values():
    given = small_system()
    (credit,) = run(given, scenarios=10_000, capacity_credit=["Battery"]).capacity_credit
    expected = credits_by_bisection(lambda *how: exact(given, *how)["eens_mwh"], "Battery", 15)
    for found, mw in zip((credit.elcc_mw, credit.efc_mw), expected, strict=True):
        assert abs(found.mean - mw) < 4 * found.standard_error < 0.05 * mw


def test_firm_capacity_is_worth_itself_and_an_idle_unit_nothing():
    given = small_system()
    given["units"] += [unit("Firm", 3), unit("Broken", 30, 1), unit("Empty", 0)]
    credits = run(given, scenarios=500, capacity_credit=["Firm", "Broken", "Empty"]).capacity_credit
    found = [mw.mean for credit in credits for mw in (credit.elcc_mw, credit.efc_mw)]
    assert found == pytest.approx([3, 3, 0, 0, 0, 0], abs=0.003)


def test_with_no_chance_the_credits_part_where_no_load_is_lost():
    given = {"units": [unit("Firm", 100), unit("Sun", [30, 0])], "demand_mw": [110, 95]}
    result = run(given, scenarios=1, capacity_credit=["Sun"])
    (credit,) = result.capacity_credit
    assert (credit.elcc_mw.mean, credit.efc_mw.mean) == pytest.approx((15, 10), abs=0.03)
    assert credit.efc_mw.ci95 == [credit.efc_mw.mean] * 2
    assert advice(result) is None


def test_a_credit_is_null_if_nothing_is_lost_without_it():
    result = run(small_system(0), scenarios=1, capacity_credit=["Battery"])
    (credit,) = result.capacity_credit
    assert (credit.elcc_mw, credit.efc_mw) == (None, None)
    assert "no_credit" in [warning.code for warning in result.warnings]


@pytest.mark.parametrize("seed", range(8))
def test_the_scenarios_advised_are_enough(seed):
    given = small_system(0.004) | {"capacity_credit": ["Battery"], "seed": seed}
    needed = advice(run(given, scenarios=200))
    assert 200 < needed < 200_000
    assert advice(run(given, scenarios=needed)) is None
