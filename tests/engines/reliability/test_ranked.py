import numpy as np
import pytest
from scipy.stats import binom

from engines.reliability.ranked import CANDIDATES, RankedMoments, pick
from engines.reliability.sampling import capacity_in_service, even_slices, stream
from engines.reliability.units import UnitGroup

GUESSES = {
    "perfect": lambda outcome, noise: outcome,
    "rough": lambda outcome, noise: outcome + noise,
    "backwards": lambda outcome, noise: -outcome,
    "useless": lambda outcome, noise: noise,
    "constant": lambda outcome, noise: 0 * noise,
}


@pytest.mark.parametrize("guess", GUESSES)
def test_any_guess_gives_an_unbiased_mean_no_worse_than_plain_with_a_true_error(guess):
    random, runs = stream(1), []
    for _ in range(600):
        outcome, noise = random.exponential(size=(2, 400 * CANDIDATES))
        picked = outcome[pick(random, GUESSES[guess](outcome, noise)), None]
        found = RankedMoments.of(picked[:150]).merge(RankedMoments.of(picked[150:]))
        runs.append((found.mean[0], found.variance_of_mean[0]))
    means, variances = np.transpose(runs)
    assert means.mean() == pytest.approx(1, abs=4 * means.std() / 600**0.5)
    assert means.std() < 1.1 / 400**0.5
    assert variances.mean() ** 0.5 == pytest.approx(means.std(), rel=0.12)


def test_a_lone_event_is_as_uncertain_as_in_a_plain_sample():
    found = RankedMoments.of(np.append(np.zeros(999), 1.0)[:, None])
    assert found.variance_of_mean == pytest.approx(found.overall.variance_of_mean)


def test_scenarios_with_no_neighbours_have_the_plain_error():
    found = RankedMoments.of(np.zeros((1, 1))).merge(RankedMoments.of(np.full((1, 1), 2.0)))
    assert found.variance_of_mean == pytest.approx([1])


@pytest.mark.parametrize("rate", [0, 0.3, 1])
@pytest.mark.parametrize("scenarios", [1000, 40_000])
def test_capacity_follows_the_binomial_law(rate, scenarios):
    fleet = [UnitGroup(capacity_mw=1, count=4, forced_outage_rate=rate)]
    running = capacity_in_service(stream(1), fleet, scenarios).astype(int)[: scenarios // 2]
    shares = np.bincount(running, minlength=5) / len(running)
    assert shares == pytest.approx(binom.pmf(range(5), 4, 1 - rate), abs=2 / len(running) ** 0.5)


def test_slices_are_even_and_leave_nothing_out():
    assert even_slices(5, 16, 5) == [slice(5, 8), slice(8, 12), slice(12, 16)]
    assert even_slices(5, 5, 5) == even_slices(9, 5, 2) == []
