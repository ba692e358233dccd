"""All that is remembered of a pattern's scenarios. Its size does not grow with their number."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce
from operator import add
from typing import Self

import numpy as np
from pydantic import Field

from engines.base.fields import Floats
from engines.base.stages import Array, Message
from engines.reliability.contract_premium.simulation import Sample
from engines.reliability.moments import Moments
from engines.reliability.ranked import RankedMoments
from engines.reliability.tails import Sketch
from engines.reliability.uncertain import Uncertain

_CHECKPOINTS = [step * 10**power for power in range(2, 8) for step in (1, 2, 5)]
_TRACED = ("recovered", "with_contract/eens_mwh")
PREMIUMS = ("premium_per_mw", "premium")
# A variance that rests on k events is as uncertain as one with 2k degrees of freedom.
FREEDOM_PER_EVENT = 2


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
    # Each column's summed squares and fourth powers of what a scenario adds to its mean.
    powers: Array | None = None
    # As in `Sample`, summed.
    income_changes: Array | None = None
    incidents: dict[str, int] = Field(default={})

    @classmethod
    def of(cls, samples: Iterable[Sample], first: int, offset: float) -> Self:
        """`first` scenarios of this pattern come before the samples.

        Those come ranked, so a checkpoint takes evenly spaced ones, from a uniform `offset`.
        """
        chunks: list[RankedMoments] = []
        powers, kept = [], []
        incidents: Counter[str] = Counter()
        for sample in samples:
            values = np.hstack(list(sample.figures.values()))
            weights = np.ones(len(values)) if sample.weights is None else sample.weights
            if not chunks:
                layout, centre = _layout(sample), _weighted_mean(values, weights)
            moments, squares = _weighed(values, weights, centre), np.square(values, out=values)
            chunks.append(moments)
            powers.append([squares.sum(axis=0), np.square(squares, out=squares).sum(axis=0)])
            traced = np.hstack([sample.figures[name] for name in _TRACED])
            kept.append(replace(sample, figures={"traced": np.column_stack([traced, weights])}))
            incidents.update(sample.incidents)
        moments = reduce(RankedMoments.merge, chunks)
        traced = np.vstack([sample.figures["traced"] for sample in kept])
        ends = [point - first for point in _CHECKPOINTS if 0 < point - first < moments.count]
        weights = traced[:, -1]
        # Unevenly weighted scenarios are worth fewer equal ones, which hourly risk must know.
        worth = weights * weights.sum() / np.square(weights).sum()
        return cls(
            layout=layout,
            moments=moments,
            payments=Sketch.of(np.vstack([sample.payments for sample in kept]), worth),
            misses=np.max([sample.misses for sample in kept], axis=0),
            disagreement=np.max([sample.disagreement for sample in kept]),
            trace=[
                *(_checkpoint(_thinned(traced, end, offset)) for end in ends),
                moments.columns([layout[name][0] for name in _TRACED]),
            ],
            powers=np.sum(powers, axis=0),
            income_changes=_sum([sample.income_changes for sample in kept]),
            incidents=incidents,
        )

    @property
    def count(self) -> int:
        return self.moments.count

    def figure(self, name: str) -> RankedMoments:
        return self.moments.columns(slice(*self.layout[name]))

    def uncertain(self, name: str) -> Uncertain:
        """An hourly figure with the scenarios' noise, which is rough if a few of them make it."""
        moments = self.figure(name)
        events = np.full(len(moments.mean), float(self.count))
        if self.powers is not None:
            squares, fourths = self.powers[:, slice(*self.layout[name])]
            # For k equal events among scenarios in which nothing happens, this is k.
            np.divide(squares**2, fourths, out=events, where=fourths > 0)
        return Uncertain.of(moments.mean, moments.variance_of_mean, FREEDOM_PER_EVENT * events)

    def merge(self, later: "Tally") -> "Tally":
        passed = [moments for moments in self.trace if moments.count in _CHECKPOINTS]
        return Tally(
            layout=self.layout,
            moments=self.moments.merge(later.moments),
            payments=self.payments.merge(later.payments),
            misses=np.maximum(self.misses, later.misses),
            disagreement=np.maximum(self.disagreement, later.disagreement),
            trace=passed + [self.trace[-1].merge(moments) for moments in later.trace],
            powers=_sum([self.powers, later.powers]),
            income_changes=_sum([self.income_changes, later.income_changes]),
            incidents=Counter(self.incidents) + Counter(later.incidents),
        )


def _weighted_mean(values: Floats, weights: Floats) -> Floats:
    """Measured from the first row, a constant column has its exact mean."""
    return np.asarray(values[0] + np.average(values - values[0], axis=0, weights=weights))


def _weighed(values: Floats, weights: Floats, centre: Floats) -> RankedMoments:
    """The moments of centre + weight × (value − centre), leaving the second term in `values`.

    Over weights whose mean is 1, that has the weighted mean. With a centre near that mean, it has
    its spread too.
    """
    values -= centre
    values *= weights[:, None]
    found = RankedMoments.of(values)
    overall = Moments(count=found.count, mean=found.mean + centre, squares=found.overall.squares)
    return found.model_copy(update={"overall": overall})


def _checkpoint(traced: Floats) -> RankedMoments:
    """The last column holds the weights."""
    values, weights = traced[:, :-1], traced[:, -1] / traced[:, -1].mean()
    return _weighed(values, weights, _weighted_mean(values, weights))


def _sum(amounts: Sequence[Floats | None]) -> Floats | None:
    given = [amount for amount in amounts if amount is not None]
    return np.sum(given, axis=0) if given else None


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
    """The worst error that the scenarios leave in any premium, as a share of that premium."""
    return worst_share(
        reduce(add, (t.uncertain(name).times(h) for t, h in zip(tallies, hours, strict=True)))
        for name in PREMIUMS
    )


def worst_share(figures: Iterable[Uncertain]) -> float:
    """The worst standard error, as a share of its figure."""
    worst = 0.0
    for figure in figures:
        error = figure.error
        shares = error[error > 0] / np.maximum(np.abs(figure.mean), 1e-12 * error)[error > 0]
        worst = max(worst, float(shares.max(initial=0)))
    return worst
