"""Means and their errors, gathered part by part in constant memory."""

from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.base.stages import Array, Message


class Moments(Message):
    """The count, mean and summed squared deviation of each column of a sample."""

    count: int
    mean: Array
    squares: Array

    @classmethod
    def of(cls, sample: Floats) -> Self:
        # Measured from the first row, a constant column has its exact mean and no error.
        offsets = sample - sample[0]
        centre = offsets.mean(axis=0)
        offsets -= centre
        squares = np.square(offsets, out=offsets).sum(axis=0)
        return cls(count=len(sample), mean=sample[0] + centre, squares=squares)

    def merge(self, other: "Moments") -> "Moments":
        """The moments of both samples together (Chan, Golub and LeVeque's update)."""
        count = self.count + other.count
        gap = other.mean - self.mean
        return Moments(
            count=count,
            mean=self.mean + gap * (other.count / count),
            squares=self.squares + other.squares + gap**2 * (self.count * other.count / count),
        )

    @property
    def variance_of_mean(self) -> Floats:
        return self.squares / (self.count * max(self.count - 1, 1))
