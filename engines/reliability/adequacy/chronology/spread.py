"""How the scenarios' unserved energy is spread, in memory that does not grow with their number."""

import math
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.base.results import Estimate
from engines.base.stages import Array, Message
from engines.reliability.adequacy.chronology.intervals import of_total

# Totals that share their exponent and the first 12 bits of their mantissa share a bin, so a
# quantile is within 0.025%, and exact where a bin holds one value.
_DROPPED_BITS = 40


class Spread(Message):
    """For each bin that holds any, from the lowest."""

    count: Array
    total: Array
    squares: Array
    highest: Array

    @classmethod
    def of(cls, values: Floats) -> Self:
        return cls._binned(np.ones(len(values)), values, values**2, values + 0.0)

    @classmethod
    def _binned(cls, count: Floats, total: Floats, squares: Floats, highest: Floats) -> Self:
        bins, at = np.unique(highest.view(np.int64) >> _DROPPED_BITS, return_inverse=True)
        top = np.zeros(len(bins))
        np.maximum.at(top, at, highest)
        sums = [np.bincount(at, figures) for figures in (count, total, squares)]
        return cls(count=sums[0], total=sums[1], squares=sums[2], highest=top)

    def merge(self, other: "Spread") -> "Spread":
        return self._binned(*(np.append(a, b) for (_, a), (_, b) in zip(self, other, strict=True)))

    def quantile(self, percent: int) -> float:
        """The least value that this share of the scenarios does not exceed."""
        reached = 100 * self.count.cumsum() >= percent * self.count.sum()
        return float(self.highest[reached.argmax()])

    def worst_mean(self, percent: int) -> Estimate:
        """The quantile and the mean excess over it, which is less noisy than a mean of the top."""
        edge, scenarios = self.quantile(100 - percent), self.count.sum()
        count, total, squares = (
            each[self.highest > edge].sum() for each in (self.count, self.total, self.squares)
        )
        excess = (total - count * edge) / scenarios
        variance = max((squares - 2 * edge * total + count * edge**2) / scenarios - excess**2, 0)
        error = math.sqrt(variance / max(scenarios - 1, 1))
        return of_total(Estimate.of(edge + excess * 100 / percent, error * 100 / percent), edge)

    def exceedance(self, points: int) -> tuple[list[float], list[float]]:
        """Some totals above 0, and the share of the scenarios that reach each."""
        reaching = (self.count[::-1].cumsum()[::-1] / self.count.sum())[self.highest > 0]
        if not len(reaching):
            return [], []
        levels = np.geomspace(reaching[0], reaching[-1], points)
        kept = np.unique(np.searchsorted(-reaching, -levels).clip(max=len(reaching) - 1))
        return self.highest[self.highest > 0][kept].tolist(), reaching[kept].tolist()
