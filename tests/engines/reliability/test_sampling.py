from functools import reduce

import numpy as np
import pytest
from scipy.stats import binom

from engines.reliability.moments import Moments
from engines.reliability.sampling import circuits_in_service, stream
from engines.reliability.tails import Sketch, tail_risk


def test_circuits_fail_independently_and_less_often_on_the_same_draws():
    draws = np.tile((np.arange(10_000)[:, None] + 0.5) / 10_000, 4)
    circuits, unavailability = np.array([3, 1, 2, 2]), np.array([0.2, 0.1, 0, 1])
    running = circuits_in_service(draws, circuits, unavailability)
    for line in range(4):
        expected = binom.pmf(range(4), circuits[line], 1 - unavailability[line])
        assert np.bincount(running[:, line], minlength=4) / 1e4 == pytest.approx(expected, abs=1e-4)
    assert (circuits_in_service(draws, circuits, unavailability / 2) >= running).all()


def test_a_stream_depends_on_its_seed_and_on_all_of_its_key():
    keys = [(1, 0, 0), (1, 0, 0), (2, 0, 0), (1, 1, 0), (1, 0, 1)]
    assert len({stream(*key).random() for key in keys}) == 4


def test_merged_moments_are_those_of_the_whole_sample():
    sample = np.column_stack([stream(1).normal(1e9, 1, 1000), np.full(1000, 0.1)])
    merged = reduce(Moments.merge, map(Moments.of, np.split(sample, [1, 400])))
    assert merged.mean[0] == pytest.approx(sample[:, 0].mean(), abs=1e-5)
    assert merged.variance_of_mean[0] == pytest.approx(sample[:, 0].var(ddof=1) / 1000)
    assert (merged.mean[1], merged.variance_of_mean[1]) == (0.1, 0)


def test_a_merged_sketch_keeps_its_stated_accuracy_and_stays_small():
    sample = stream(2).lognormal(5, 1, (100_000, 2)) * [1, -1]
    sketch = reduce(Sketch.merge, map(Sketch.of, np.split(sample, 10)))
    assert len(sketch.keys) < 3000
    for column in range(2):
        worst = np.sort(sample[:, column])[94_999:]
        at_risk, shortfall = tail_risk([sketch.column(column)], np.ones(1))
        assert at_risk.mean == pytest.approx(worst[0], rel=1 / 128)
        assert shortfall.mean == pytest.approx(worst[1:].mean(), rel=1e-3)


def test_tails_weigh_patterns_by_their_hours():
    calm, peak = (np.array([10.0]), np.array([7.0])), (np.array([110.0]), np.array([7.0]))
    at_risk, shortfall = tail_risk([calm, peak], np.array([98.0, 2.0]))
    assert (at_risk.mean, shortfall.mean) == pytest.approx((10, 50))
    assert at_risk.standard_error == shortfall.standard_error == 0


def test_tail_intervals_cover_the_exact_figures():
    exact, covered = (-np.log(0.05), 1 - np.log(0.05)), np.zeros(2)
    for seed in range(200):
        sketch = Sketch.of(stream(seed).exponential(size=(2000, 1)))
        found = tail_risk([sketch.column(0)], np.ones(1))
        covered += [f.ci95[0] <= e <= f.ci95[1] for f, e in zip(found, exact, strict=True)]
    assert covered / 200 == pytest.approx(0.95, abs=0.045)
