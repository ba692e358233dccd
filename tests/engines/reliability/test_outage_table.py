from itertools import product

import numpy as np
import pytest
from scipy.stats import binom

from engines.reliability import outage_table as module
from engines.reliability.outage_table import outage_table, outage_table_of
from engines.reliability.units import UnitGroup


def test_two_units():
    table = outage_table([UnitGroup(capacity_mw=100, count=2, forced_outage_rate=0.1)])
    assert table.available_mw.tolist() == [0, 100, 200]
    assert table.probability == pytest.approx([0.01, 0.18, 0.81])
    assert table.loss_probability([0, 100, 101, 201]) == pytest.approx([0, 0.01, 0.19, 1])
    assert table.expected_shortfall_mw([0, 150, 300]) == pytest.approx([0, 10.5, 120])
    assert not table.warnings


def test_a_residue_is_not_a_loss():
    table = outage_table_of([0.1, 0.7], [0, 0])
    assert table.available_mw[0] < 0.8
    assert table.loss_probability(0.8) == table.expected_shortfall_mw(0.8) == 0


def test_units_that_never_run_count_for_nothing():
    for table in outage_table([]), outage_table_of([0, 50, 50], [0.1, 0.1, 1], [1, 0, 1]):
        assert (table.available_mw.tolist(), table.expected_shortfall_mw(7)) == ([0], 7)


@pytest.mark.parametrize("decimals", [0, 1, 12])
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_listing_every_state(seed, decimals):
    draw = np.random.default_rng(seed)
    sizes, rates = draw.uniform(1, 300, 8).round(decimals), draw.choice([0, 0.02, 0.3], 8)
    up = np.array(list(product([0, 1], repeat=8)))
    chance = np.where(up, 1 - rates, rates).prod(axis=1)
    demand = np.append(draw.uniform(0, 1.1 * sizes.sum(), 20), up[::9] @ sizes)
    short = demand[:, None] - up @ sizes
    table = outage_table_of(sizes, rates)
    assert table.rounding_step_mw == table.error_bound_mw == 0
    assert table.loss_probability(demand) == pytest.approx((short > 1e-9) @ chance)
    assert table.expected_shortfall_mw(demand) == pytest.approx(short.clip(0) @ chance)


def test_a_large_group_is_binomial():
    table = outage_table_of([2.5], [0.07], [10_000])
    assert table.loss_probability(23_000) == pytest.approx(binom.cdf(9199, 10_000, 0.93), rel=1e-9)


@pytest.mark.parametrize("rate", [0.05, 0.95])
def test_rounding_stays_within_its_bound(rate, monkeypatch):
    sizes = np.random.default_rng(1).uniform(20, 600, 14)
    exact = outage_table_of(sizes, rate)
    monkeypatch.setattr(module, "_MOST_LISTED_STATES", 10)
    monkeypatch.setattr(module, "_ROUNDED_STATES", 500)
    rounded = outage_table_of(sizes, rate)
    demand = np.linspace(0, sizes.sum() + 100, 5000)
    error = np.abs(rounded.expected_shortfall_mw(demand) - exact.expected_shortfall_mw(demand))
    assert 0 < error.max() <= rounded.error_bound_mw < rounded.rounding_step_mw


def test_a_thousand_awkward_units_stay_small_in_any_order():
    draw = np.random.default_rng(2)
    sizes, rates = draw.uniform(20, 600, 1000), draw.uniform(0.02, 0.1, 1000)
    table, backwards = outage_table_of(sizes, rates), outage_table_of(sizes[::-1], rates[::-1])
    assert len(table.probability) < 2**15
    assert table.available_mw @ table.probability == pytest.approx(sizes @ (1 - rates), rel=1e-12)
    assert np.array_equal(table.probability, backwards.probability)
    assert [notice.code for notice in table.warnings] == ["outage_table_rounded"]
