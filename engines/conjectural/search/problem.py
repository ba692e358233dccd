"""What the optimisers search, and how they compare two candidates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engines.base.fields import Floats

# A slack this far under zero is rounding. Problems scale their slacks to suit.
SLACK_TOLERANCE = 1e-9
# A search that cuts its violation by less than this share is creeping to a miss, not to a fit.
_NEARER = 1e-2

# From a row of genes per candidate to each one's profit and its row of slacks.
Evaluate = Callable[[Floats], tuple[Floats, Floats]]


def violation_of(slacks: Floats) -> Floats:
    """How far each row is from meeting its constraints; 0 if it meets them."""
    return np.asarray(np.maximum(-SLACK_TOLERANCE - slacks, 0.0).sum(axis=-1))


def ranking(profit: Floats, violation: Floats) -> NDArray[np.intp]:
    """Indices, best first: the feasible by profit, then the rest by violation (Deb's rules)."""
    return np.lexsort((-profit, violation))


class Candidate(NamedTuple):
    # In the unit box.
    point: Floats
    profit: float
    violation: float

    def beats(self, other: "Candidate", by: float = 0.0) -> bool:
        """Whether it is better, by more than this share."""
        if self.violation or other.violation:
            return self.violation < other.violation * (1 - by)
        return self.profit > other.profit + by * abs(other.profit)

    def advances_on(self, other: "Candidate", gain: float) -> bool:
        """Whether it is worth searching on: by this share of profit, or a step towards fitting."""
        return self.beats(other, _NEARER if self.violation else gain)

    @property
    def feasible_profit(self) -> float | None:
        return None if self.violation else self.profit


class Search(NamedTuple):
    best: Candidate
    # The best profit after each generation or poll; None while nothing is feasible.
    history: list[float | None]


@dataclass(frozen=True)
class Problem:
    """Maximise profit between `low` and `high` with no slack negative.

    The optimisers work in the unit box, so that every gene has the same scale.
    """

    low: Floats
    high: Floats
    evaluate: Evaluate
    # Slacks of the same signs that show the way in better, if there are any.
    guide: Evaluate | None = None

    @property
    def genes(self) -> int:
        return len(self.low)

    def genes_at(self, points: Floats) -> Floats:
        return self.low * (1 - points) + self.high * points

    def judge(self, points: Floats) -> tuple[Floats, Floats]:
        """Each point's profit and violation."""
        profit, slacks = self.evaluate(self.genes_at(points))
        return profit, violation_of(slacks)

    def best_of(self, points: Floats) -> Candidate:
        profit, violation = self.judge(points)
        best = ranking(profit, violation)[0]
        return Candidate(points[best], float(profit[best]), float(violation[best]))
