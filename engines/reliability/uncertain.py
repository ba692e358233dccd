"""Sampled figures whose errors come from several independent sources, some only roughly known."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri, stdtrit

from engines.base.fields import Floats
from engines.base.results import Estimate


@dataclass(frozen=True)
class Uncertain:
    """A row of figures. Adding two takes their errors as independent."""

    mean: Floats
    variance: Floats
    # Σ variance² / degrees of freedom over the sources (Welch and Satterthwaite).
    roughness: Floats

    @classmethod
    def of(cls, mean: Floats, variance: Floats, degrees_of_freedom: Floats | float) -> Self:
        return cls(mean, variance, variance**2 / degrees_of_freedom)

    def __add__(self, other: "Uncertain") -> "Uncertain":
        return Uncertain(
            self.mean + other.mean, self.variance + other.variance, self.roughness + other.roughness
        )

    def times(self, factor: float) -> "Uncertain":
        return Uncertain(self.mean * factor, self.variance * factor**2, self.roughness * factor**4)

    @property
    def degrees_of_freedom(self) -> Floats:
        """Infinite for an exact figure."""
        freedom = np.full(len(self.mean), np.inf)
        np.divide(self.variance**2, self.roughness, out=freedom, where=self.roughness > 0)
        return freedom

    @property
    def error(self) -> Floats:
        """Widened by Student's t, so that 1.96 of them make a 95% interval wherever it is shown."""
        widening = stdtrit(np.clip(self.degrees_of_freedom, 1, 1e9), 0.975) / ndtri(0.975)
        return np.asarray(np.sqrt(self.variance) * widening)

    def estimates(self) -> list[Estimate]:
        return list(map(Estimate.of, self.mean.tolist(), self.error.tolist()))
