"""All that is remembered of a pattern's scenarios. Its size does not grow with their number."""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.base.stages import Array, Message
from engines.reliability.contract_premium.simulation import Sample
from engines.reliability.ranked import RankedMoments
from engines.reliability.tails import Sketch

_CHECKPOINTS = [step * 10**power for power in range(2, 8) for step in (1, 2, 5)]
_TRACED = ("recovered", "with_contract/eens_mwh")


class Tally(Message):
    # Where each figure's columns start and end in `moments`.
    layout: dict[str, tuple[int, int]]
    moments: RankedMoments
    payments: Sketch
    misses: Array
    # From HiGHS, in the few scenarios that it solved again.
    disagreement: float
    # The traced figures from the first scenario to each checkpoint, and to the last.
    trace: list[RankedMoments]

    @classmethod
    def of(cls, samples: Iterable[Sample], first: int, offset: float) -> Self:
        """`first` scenarios of this pattern come before the samples.

        Those come ranked, so a checkpoint takes evenly spaced ones, from a uniform `offset`.
        """
        chunks, payments, traced, misses, gaps = [], [], [], [], []
        for sample in samples:
            chunks.append(RankedMoments.of(np.hstack(list(sample.figures.values()))))
            traced.append(np.hstack([sample.figures[name] for name in _TRACED]))
            payments.append(sample.payments)
            misses.append(sample.misses)
            gaps.append(sample.disagreement)
        layout, moments = _layout(sample), reduce(RankedMoments.merge, chunks)
        ends = [point - first for point in _CHECKPOINTS if 0 < point - first < moments.count]
        trace = [RankedMoments.of(_thinned(np.vstack(traced), end, offset)) for end in ends]
        return cls(
            layout=layout,
            moments=moments,
            payments=Sketch.of(np.vstack(payments)),
            misses=np.max(misses, axis=0),
            disagreement=np.max(gaps),
            trace=[*trace, moments.columns([layout[name][0] for name in _TRACED])],
        )

    @property
    def count(self) -> int:
        return self.moments.count

    def figure(self, name: str) -> RankedMoments:
        return self.moments.columns(slice(*self.layout[name]))

    def merge(self, later: "Tally") -> "Tally":
        passed = [moments for moments in self.trace if moments.count in _CHECKPOINTS]
        return Tally(
            layout=self.layout,
            moments=self.moments.merge(later.moments),
            payments=self.payments.merge(later.payments),
            misses=np.maximum(self.misses, later.misses),
            disagreement=np.maximum(self.disagreement, later.disagreement),
            trace=passed + [self.trace[-1].merge(moments) for moments in later.trace],
        )


def _thinned(rows: Floats, count: int, offset: float) -> Floats:
    """Every row is as likely to be among the `count` kept."""
    return rows[(np.arange(count) * len(rows) + int(offset * len(rows))) // count]


def _layout(sample: Sample) -> dict[str, tuple[int, int]]:
    edges = np.cumsum([0] + [values.shape[1] for values in sample.figures.values()]).tolist()
    return {name: (edges[index], edges[index + 1]) for index, name in enumerate(sample.figures)}


def over_hours(patterns: Sequence[RankedMoments], hours: Sequence[float]) -> tuple[Floats, Floats]:
    """Totals and their standard errors, from hourly figures sampled apart in each pattern."""
    weights = np.array(hours)[:, None]
    total = (weights * [moments.mean for moments in patterns]).sum(axis=0)
    variance = (weights**2 * [moments.variance_of_mean for moments in patterns]).sum(axis=0)
    return total, np.sqrt(variance)


def relative_error(tallies: Sequence[Tally], hours: Sequence[float]) -> float:
    """The worst standard error of any premium, as a share of that premium."""
    worst = 0.0
    for name in ("premium_per_mw", "premium"):
        total, error = over_hours([tally.figure(name) for tally in tallies], hours)
        shares = error[error > 0] / np.maximum(np.abs(total), 1e-12 * error)[error > 0]
        worst = max(worst, float(shares.max(initial=0)))
    return worst
