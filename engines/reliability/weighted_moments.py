"""Weighted means and their errors, gathered part by part in constant memory."""

from math import comb
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from engines.base.fields import Floats
from engines.base.stages import Array, Message
from engines.reliability.moments import Moments


class WeightedMoments(Message):
    """Of each column of a sample whose rows have weights.

    The mean is over the sum of the weights, so it stays within the range of the values.
    """

    count: int
    mean: Array
    # At [k, j], the sum of weight^k × (value − mean)^j, for j ≤ k ≤ 3.
    sums: Array

    @model_validator(mode="before")
    @classmethod
    def _plain_moments_weigh_one(cls, data: Any) -> Any:
        if not isinstance(data, Moments):
            return data
        sums = np.zeros((4, 4, len(data.mean)))
        sums[1:, 0], sums[2:, 2] = data.count, data.squares
        return {"count": data.count, "mean": data.mean, "sums": sums}

    @classmethod
    def of(cls, sample: Floats, weights: Floats) -> Self:
        # Measured from its least value, a constant column has its exact mean and no error.
        least, by_row = sample.min(axis=0), weights[:, None]
        total = weights.sum() or 1.0
        mean = least + (by_row * (sample - least)).sum(axis=0) / total
        sums, term, pull = np.zeros((4, 4, len(mean))), np.ones_like(sample), sample - mean
        for j in range(4):
            for k in range(max(j, 1), 4):
                sums[k, j] = (by_row**k * term).sum(axis=0)
            term *= pull
        return cls(count=len(sample), mean=mean, sums=sums)

    def merge(self, other: "WeightedMoments") -> "WeightedMoments":
        share = other.weight / (self.weight + other.weight or 1.0)
        mean = self.mean + (other.mean - self.mean) * share
        sums = self._about(mean) + other._about(mean)
        return WeightedMoments(count=self.count + other.count, mean=mean, sums=sums)

    def _about(self, centre: Floats) -> Floats:
        gap, sums = self.mean - centre, np.zeros_like(self.sums)
        for j in range(4):
            for i in range(j + 1):
                sums[j:, j] += comb(j, i) * self.sums[j:, i] * gap ** (j - i)
        return sums

    @property
    def weight(self) -> float:
        return float(self.sums[1, 0, 0])

    @property
    def squared_weight(self) -> float:
        return float(self.sums[2, 0, 0])

    @property
    def variance_of_mean(self) -> Floats:
        return self.variance_from(self.sums[2, 2])

    def variance_from(self, squares: Floats) -> Floats:
        """Of a mean over the same rows, from its sum of (weight × deviation)²."""
        unbiased = self.count / max(self.count - 1, 1)
        return np.asarray(squares.clip(min=0) / self.weight**2 * unbiased)

    @property
    def events(self) -> Floats:
        """How many equal rare events would be as good a guide to each mean and its error.

        It is the lesser of two counts. Kish's is small when a few rows make up the mean. The
        inverse square of the mean's skewness is small when a few make up its error.
        """
        error = np.sqrt(self.variance_of_mean)
        varies = error > 1e-9 * np.abs(self.mean)
        with np.errstate(all="ignore"):
            kish = self.count / (1 + (self.count - 1) * (error / self.mean) ** 2)
            unskewed = (self.sums[2, 2] ** 1.5 / self.sums[3, 3]) ** 2
        return np.where(self.mean == 0, 0.0, np.fmin(kish, np.where(varies, unskewed, np.inf)))
