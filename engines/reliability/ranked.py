"""Stratify a sample by a cheap guess at its outcome (Neyman's double sampling).

Several candidates are drawn for each scenario and ranked by the guess, and one is picked at random
from each run of neighbours. Every candidate is as likely to be picked, so plain means stay
unbiased, and however bad the guess, they vary no more than those of a plain sample.
"""

from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.base.stages import Array, Message
from engines.network.grid import Integers
from engines.reliability.moments import Moments

CANDIDATES = 10


def pick(random: np.random.Generator, guess: Floats) -> Integers:
    """One in every `CANDIDATES`, in rising order of `guess`."""
    firsts = np.arange(0, len(guess), CANDIDATES)
    return np.argsort(guess).take(firsts + random.integers(CANDIDATES, size=len(firsts)))


class RankedMoments(Message):
    """The moments of picked scenarios, and the spread that their ranking leaves unexplained."""

    overall: Moments
    # Half the summed squared differences between neighbours, and how many were summed.
    scatter: Array
    pairs: int

    @classmethod
    def of(cls, sample: Floats) -> Self:
        """The rows are in the order in which they were picked."""
        squares = np.diff(sample, axis=0)
        squares *= squares
        # The rarest events come last, with one neighbour, which must count for two.
        scatter = (squares.sum(axis=0) + squares[-1:].sum(axis=0)) / 2
        pairs = len(sample) if len(squares) else 0
        return cls(overall=Moments.of(sample), scatter=scatter, pairs=pairs)

    def merge(self, other: "RankedMoments") -> "RankedMoments":
        return RankedMoments(
            overall=self.overall.merge(other.overall),
            scatter=self.scatter + other.scatter,
            pairs=self.pairs + other.pairs,
        )

    def columns(self, which: slice | list[int]) -> "RankedMoments":
        mean, squares = self.mean[which], self.overall.squares[which]
        overall = Moments(count=self.count, mean=mean, squares=squares)
        return RankedMoments(overall=overall, scatter=self.scatter[which], pairs=self.pairs)

    @property
    def count(self) -> int:
        return self.overall.count

    @property
    def mean(self) -> Floats:
        return self.overall.mean

    @property
    def variance_of_mean(self) -> Floats:
        """That of all the candidates' mean, and that of picking among neighbours."""
        plain = self.overall.variance_of_mean
        picking = self.scatter / (self.pairs * self.count) if self.pairs else plain
        return (plain + (CANDIDATES - 1) * picking) / CANDIDATES
