"""A demand series as its daily peaks and its distinct levels."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.reliability.adequacy.schema import AdequacyInput

_RUNGS = 5


def needed_mw(given: AdequacyInput) -> Floats:
    """A net demand under 0 needs no supply, and its surplus is spilled."""
    return np.maximum(given.demand_mw, 0.0)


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
        mw, of_period, periods = np.unique(
            needed_mw(given), return_inverse=True, return_counts=True
        )
        peaks = np.bincount(np.searchsorted(mw, daily_peaks_mw(given)), minlength=len(mw))
        totals = [np.append(0, each.cumsum()) for each in (periods, peaks, periods * mw)]
        return cls(mw, of_period, *totals)

    def ladder(self) -> list[tuple[float, int]]:
        """A few demands from the peak to the lowest, each with how many periods reach it."""
        periods = int(self.periods_under[-1])
        ranks = np.geomspace(1, periods, _RUNGS).round()
        rungs = np.unique(np.searchsorted(self.periods_under, periods - ranks, "right") - 1)
        return [(float(self.mw[at]), periods - int(self.periods_under[at])) for at in rungs[::-1]]
