from functools import reduce

import numpy as np
import pytest

from engines.reliability.moments import Moments
from engines.reliability.weighted_moments import WeightedMoments


def test_parts_merge_to_the_weighted_mean_its_error_and_its_skew():
    draw = np.random.default_rng(1)
    sample, weights = draw.lognormal(0, 2, (500, 2)), draw.random(500)
    parts = zip(np.split(sample, [1, 90]), np.split(weights, [1, 90]), strict=True)
    whole = reduce(WeightedMoments.merge, [WeightedMoments.of(*part) for part in parts])
    mean = np.average(sample, axis=0, weights=weights)
    pull = weights[:, None] * (sample - mean) / weights.sum()
    assert whole.mean == pytest.approx(mean)
    assert whole.variance_of_mean == pytest.approx((pull**2).sum(axis=0) * 500 / 499)
    assert whole.events == pytest.approx((pull**2).sum(axis=0) ** 3 / (pull**3).sum(axis=0) ** 2)


def test_a_constant_is_exact_and_a_few_events_are_counted_even_on_top_of_one():
    rare = 1.0 * (np.arange(10_000) < 5)
    sample = np.column_stack([0.1 + 0 * rare, 0 * rare, rare, 100 + rare])
    found = WeightedMoments.of(sample, np.full(10_000, 0.3))
    assert (found.mean[0], found.variance_of_mean[0]) == (0.1, 0)
    assert found.events == pytest.approx([10_000, 0, 5, 5], rel=0.01)


def test_plain_moments_are_taken_as_rows_that_weigh_one():
    plain = Moments.of(np.array([[1.0], [2.0], [6.0]]))
    weighted = WeightedMoments.model_validate(plain)
    assert (weighted.mean, weighted.variance_of_mean) == ([3], [pytest.approx(7 / 3)])
