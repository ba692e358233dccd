"""A demand series as its daily peaks and its distinct levels."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.reliability.adequacy.model import Problem
from engines.reliability.adequacy.schema import AdequacyInput

SAME_DEMAND = 1e-13

_RUNGS = 5


def daily_peaks(given: AdequacyInput) -> Integers:
    return peaks_of(np.array(given.demand_mw), given.days(len(given.demand_mw)))


def peaks_of(demand_mw: Floats, day: Integers) -> Integers:
    """Each day's first period of highest demand. Sums that differ by rounding alone tie."""
    peak_mw = np.full(day.max() + 1, -np.inf)
    np.maximum.at(peak_mw, day, demand_mw)
    highest = np.flatnonzero(demand_mw >= (peak_mw - SAME_DEMAND * np.abs(peak_mw))[day])
    return highest[np.unique(day[highest], return_index=True)[1]]


def daily_peaks_mw(given: AdequacyInput) -> Floats:
    return np.maximum(given.demand_mw, 0.0)[daily_peaks(given)]


@dataclass(frozen=True)
class Levels:
    """The distinct periods, by ascending demand. Running totals cover the levels under an index."""

    mw: Floats
    of_period: Integers
    periods_under: Integers
    peaks_under: Integers
    mw_under: Floats

    @classmethod
    def of(cls, given: AdequacyInput) -> Self:
        conditions = Problem.of(given).conditions
        mw, of_period = conditions.demand_mw, conditions.of_period
        periods = np.bincount(of_period)
        peaks = np.bincount(of_period[daily_peaks(given)], minlength=len(mw))
        totals = [np.append(0, each.cumsum()) for each in (periods, peaks, periods * mw)]
        return cls(mw, of_period, *totals)

    @property
    def ranks(self) -> Floats:
        """A few counts of periods, from one to all of them."""
        return np.unique(np.geomspace(1, self.periods_under[-1], _RUNGS).round())

    def ladder(self) -> tuple[Integers, Integers]:
        """A few levels from the peak to the lowest, and how many periods reach each."""
        periods = self.periods_under[-1]
        rungs = np.unique(np.searchsorted(self.periods_under, periods - self.ranks, "right") - 1)
        return rungs[::-1], periods - self.periods_under[rungs[::-1]]
