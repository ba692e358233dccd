"""Outages too rare for plain sampling, held against every state enumerated."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.stats import binom

from engines.network.grid import Grid
from engines.network.lines import Line
from engines.reliability.adequacy import ENGINE, aims, study
from engines.reliability.adequacy.contingencies import contingencies
from engines.reliability.adequacy.sizing import SurveySize
from tests.engines.reliability.adequacy.test_network import codes, least_shed_mw, units
from tests.support.cases import assert_expected, solve
from tests.support.contracts import line
from tests.support.networks import random_lines
from tests.support.shared_data import shared_case_params

# One day whose peak is high, and 99 days that are low.
YEAR = {"demand_mw": [200.0] + [90.0] * 99, "period_hours": 24, "scenarios": 1500, "seed": 1}


def wire(start, end, capacity_mw=None, **more):
    return line(start, end, capacity_mw, tap_ratio=1, shift_degrees=0, **more)


SYSTEMS = {
    "a spur": {
        "units": [units("0", 110, 0.01, 2)],
        "lines": [wire("0", "1", availability=0.9998)],
        "load_shares": {"0": 99, "1": 1},
    },
    "a spur of two circuits": {
        "units": [units("0", 110, 1e-4, 3)],
        "lines": [wire("0", "1", circuits=2, availability=0.9999)],
        "load_shares": {"0": 9, "1": 1},
    },
    "a ring that two outages part": {
        "units": [units("0", 300)],
        "lines": [wire(*ends, availability=0.9999) for ends in ("01", "12", "23", "30")],
        "load_shares": {"1": 1, "2": 2, "3": 3},
    },
    "a spur with a unit of its own": {
        "units": [units("0", 300), units("1", 150, 1e-3)],
        "lines": [wire("0", "1", availability=0.9999)],
        "load_shares": {"0": 1, "1": 1},
    },
    "a pocket of small units beside large ones": {
        "units": [units("0", 500, 1e-4, 2), units("1", 20, 1e-3, 3)],
        "lines": [wire("0", "1", 30)],
        "load_shares": {"0": 4, "1": 1},
    },
    "a mesh that one outage overloads": {
        "units": [units("0", 500)],
        "lines": [wire("0", "1", availability=0.99999), wire("0", "2", 80), wire("2", "1")],
        "load_shares": {"1": 1},
    },
}


def enumerated(given):
    """The hours and MWh lost, and the chance of loss at the peak, by a dispatch of every state."""
    groups = [(each["count"], 1 - each["forced_outage_rate"]) for each in given["units"]]
    groups += [(each.get("circuits", 1), each.get("availability", 1)) for each in given["lines"]]
    levels, periods = np.unique(given["demand_mw"], return_counts=True)
    hours, exact = periods * given["period_hours"], np.zeros(3)
    for running in product(*(range(count + 1) for count, _ in groups)):
        if chance := binom.pmf(running, *zip(*groups, strict=True)).prod():
            state = np.split(np.array(running), [len(given["units"])])
            shed = np.array([least_shed_mw(given, *state, mw) for mw in levels])
            exact += chance * np.array([hours @ (shed > 1e-6), hours @ shed, shed[-1] > 1e-6])
    return exact


def assert_near_enumeration(given):
    result = solve(ENGINE, given)
    found = [(each.mean, each.standard_error) for each in (result.lole_hours, result.eens_mwh)]
    found.append((result.loss_probability[0], result.loss_probability_standard_error[0]))
    for (mean, error), truth in zip(found, enumerated(given), strict=True):
        assert abs(mean - truth) < 3.5 * error < 0.5 * truth
    assert "few_loss_events" not in codes(result)


@pytest.mark.parametrize("case", shared_case_params("wrong_answers", "adequacy"))
def test_reference_case(case):
    assert_expected(solve(ENGINE, case["request"]["input"]).model_dump(), case)


@pytest.mark.parametrize("name", SYSTEMS)
def test_rare_losses_are_found(name):
    assert_near_enumeration(YEAR | SYSTEMS[name])


def test_aims_that_do_not_fit_are_pooled(monkeypatch):
    monkeypatch.setattr(aims, "_MOST_AIMS", 1)
    spurs = [wire("0", bus, availability=0.99999) for bus in "1234"]
    given = {"units": [units("0", 300)], "lines": spurs, "load_shares": dict.fromkeys("1234", 1)}
    assert_near_enumeration(YEAR | given)


def test_intervals_cover_with_a_spur_of_two_circuits():
    given = YEAR | SYSTEMS["a spur of two circuits"] | {"scenarios": 500}
    hours = enumerated(given)[0]
    found = [solve(ENGINE, given | {"seed": seed}).lole_hours.ci95 for seed in range(60)]
    assert sum(low <= hours <= high for low, high in found) >= 53


def test_too_few_events_is_judged_for_each_index(monkeypatch):
    # Drawn plainly, the spur is out in a few scenarios, which have most of the hours but few MWh.
    monkeypatch.setattr(study, "survey_size", lambda _: SurveySize(0, 0, 0, 0))
    spur = {"lines": [wire("0", "1", availability=0.9995)], "load_shares": {"0": 9999, "1": 1}}
    fleet = [units("0", 110), units("0", 110, 0.02)]
    result = solve(ENGINE, YEAR | spur | {"units": fleet, "scenarios": 10_000})
    (warning,) = result.warnings
    assert warning.code == "few_loss_events"
    assert "`lole_hours`" in warning.message
    assert "`eens_mwh`" not in warning.message


def test_a_survey_with_no_room_says_so():
    given = YEAR | SYSTEMS["a ring that two outages part"] | {"scenarios": 2}
    assert "survey_incomplete" in codes(solve(ENGINE, given))


@pytest.mark.parametrize("seed", range(20))
def test_every_pair_of_lines_that_parts_the_network_is_of_the_first_rank(seed):
    lines = random_lines(np.random.default_rng(seed), 8)
    grid = Grid.of([Line(**each | {"circuits": 1}) for each in lines])

    def islands(*lost):
        kept = np.setdiff1d(np.arange(len(lines)), lost)
        joined = grid.placement(grid.from_bus[kept]).T @ grid.placement(grid.to_bus[kept])
        return connected_components(joined, directed=False)[0]

    rates = np.full(len(lines), 0.01)
    first_rank = next(n for n in range(1, 99) if not contingencies(grid, rates, set(), n)[1])
    cases, _ = contingencies(grid, rates, set(), 1000)
    looped = [each for each in range(len(lines)) if islands(each) == islands()]
    cuts = {pair for pair in combinations(looped, 2) if islands(*pair) > islands()}
    listed = [tuple(each for each, _ in case.lost) for case in cases]
    assert cuts <= set(listed[:first_rank])
    assert set(combinations(range(len(lines)), 2)) <= set(listed)
