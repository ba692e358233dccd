"""All that is remembered of a pattern's scenarios. Its size does not grow with their number."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.base.stages import Array, Message
from engines.reliability.contract_premium.simulation import Sample
from engines.reliability.moments import Moments
from engines.reliability.tails import Sketch

_CHECKPOINTS = [step * 10**power for power in range(2, 8) for step in (1, 2, 5)]
TRACED = ("recovered", "with_contract/eens_mwh")


class Tally(Message):
    figures: dict[str, Moments]
    payments: Sketch
    misses: Array
    # The traced figures from the first scenario to each checkpoint, and to the last.
    trace: list[Moments]

    @classmethod
    def of(cls, sample: Sample, first: int) -> Self:
        """`first` is the number of scenarios in this pattern that come before the sample."""
        traced = np.hstack([sample.figures[name] for name in TRACED])
        ends = [point - first for point in _CHECKPOINTS if 0 < point - first < len(traced)]
        return cls(
            figures={name: Moments.of(values) for name, values in sample.figures.items()},
            payments=Sketch.of(sample.payments),
            misses=sample.misses,
            trace=[Moments.of(traced[:end]) for end in [*ends, len(traced)]],
        )

    @property
    def count(self) -> int:
        return self.trace[-1].count

    def merge(self, later: "Tally") -> "Tally":
        passed = [moments for moments in self.trace if moments.count in _CHECKPOINTS]
        return Tally(
            figures={name: old.merge(later.figures[name]) for name, old in self.figures.items()},
            payments=self.payments.merge(later.payments),
            misses=np.maximum(self.misses, later.misses),
            trace=passed + [self.trace[-1].merge(moments) for moments in later.trace],
        )


def over_hours(patterns: Sequence[Moments], hours: Sequence[float]) -> tuple[Floats, Floats]:
    """Totals and their standard errors, from hourly figures sampled apart in each pattern."""
    weights = np.array(hours)[:, None]
    total = (weights * [moments.mean for moments in patterns]).sum(axis=0)
    variance = (weights**2 * [moments.variance_of_mean for moments in patterns]).sum(axis=0)
    return total, np.sqrt(variance)


def relative_error(tallies: Sequence[Tally], hours: Sequence[float]) -> float:
    """The worst standard error of any premium, as a share of that premium."""
    worst = 0.0
    for name in ("premium_per_mw", "premium"):
        total, error = over_hours([tally.figures[name] for tally in tallies], hours)
        shares = error[error > 0] / np.maximum(np.abs(total), 1e-12 * error)[error > 0]
        worst = max(worst, float(shares.max(initial=0)))
    return worst
