"""95% intervals that still cover when few scenarios lose load. With many they are the usual."""

import math

from scipy.special import betaincinv, gammaincinv, stdtrit

from engines.base.results import Estimate

_TAIL = 0.025
# A sample of few losses has mostly missed the large ones. So the upper end allows for one more,
# of this many times the size that the sample's variance suggests.
_UNSEEN = 2.5


def of_total(found: Estimate, least: float = 0.0, unseen: float = 0.0) -> Estimate:
    """For `least` plus a mean of losses, after Fay and Feuer's gamma interval.

    `unseen` is the least that one more loss is taken to add to the mean.
    """
    mean, variance = max(found.mean - least, 0), found.standard_error**2
    unseen = max(unseen, _UNSEEN * variance / mean if mean else 0)
    low = _gamma(mean, variance, _TAIL)
    high = _gamma(mean + unseen, variance + unseen**2, 1 - _TAIL)
    return _between(found, found.mean - mean + low, found.mean - mean + high)


def of_part(found: Estimate, whole: Estimate, most: float) -> Estimate:
    """For a bus, where the next of the system's losses could fall. That adds at `most` so much."""
    typical = whole.standard_error**2 / whole.mean if whole.mean else 0.0
    return of_total(found, unseen=min(_UNSEEN * typical, most))


def of_share(found: Estimate, scenarios: int) -> Estimate:
    """Clopper and Pearson's interval, which has a width even if no scenario, or each, counts."""
    count = round(found.mean * scenarios)
    low = betaincinv(count, scenarios - count + 1, _TAIL) if count else 0
    high = betaincinv(count + 1, scenarios - count, 1 - _TAIL) if count < scenarios else 1
    return _between(found, low, high)


def of_duration(
    found: Estimate, period_hours: float, horizon_hours: float, losses: int
) -> Estimate:
    """For the mean length of the events in so many scenarios."""
    widened = Estimate.of(found.mean, found.standard_error * _student(losses) / _student(math.inf))
    low, high = of_total(widened, period_hours, found.mean / losses).ci95
    return _between(found, low if losses > 1 else period_hours, min(high, horizon_hours))


def of_credit(found: Estimate, peak_mw: float, losses: int) -> Estimate:
    """One more of so many losses could move a credit by about its share of the peak."""
    reach = math.hypot(_student(losses) * found.standard_error, 2 * peak_mw / max(losses, 1))
    return _between(found, max(found.mean - reach, 0), min(found.mean + reach, peak_mw))


def _student(count: float) -> float:
    return float(stdtrit(min(max(count - 1, 1), 1e9), 1 - _TAIL))


def _gamma(mean: float, variance: float, share: float) -> float:
    if variance <= (1e-9 * mean) ** 2 or not mean:
        return mean
    return float(gammaincinv(mean**2 / variance, share)) * variance / mean


def _between(found: Estimate, low: float, high: float) -> Estimate:
    ends = [float(min(low, found.mean)), float(max(high, found.mean))]
    return found.model_copy(update={"ci95": ends})
