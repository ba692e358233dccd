"""A demand series as its daily peaks and its distinct levels."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.reliability.adequacy.schema import AdequacyInput


def daily_peaks_mw(given: AdequacyInput) -> Floats:
    day = given.days(len(given.demand_mw))
    peaks = np.zeros(day.max() + 1)
    np.maximum.at(peaks, day, given.demand_mw)
    return peaks


@dataclass(frozen=True)
class Levels:
    """The distinct demands, ascending. Each running total covers the levels under an index."""

    mw: Floats
    of_period: Integers
    periods_under: Integers
    peaks_under: Integers
    mw_under: Floats

    @classmethod
    def of(cls, given: AdequacyInput) -> Self:
        mw, of_period, periods = np.unique(given.demand_mw, return_inverse=True, return_counts=True)
        peaks = np.bincount(np.searchsorted(mw, daily_peaks_mw(given)), minlength=len(mw))
        totals = [np.append(0, each.cumsum()) for each in (periods, peaks, periods * mw)]
        return cls(mw, of_period, *totals)
