"""Value at risk and expected shortfall from histograms that merge without loss."""

import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from engines.base.fields import Floats
from engines.base.results import Estimate
from engines.base.stages import Array, Message

# A value's bucket is the top of its float: sign, exponent and seven bits. The rest of a 32-bit key
# numbers the column, of which there can be 8,192.
_BUCKET_BITS = 19
# Columns counted at a time, which bounds the table of counts.
_SLAB = 64
_CONFIDENCE = 0.95
# The share of hours, on either side of the value at risk, that count as close to it.
_NEAR = 0.01


class Sketch(Message):
    """The count and sum of each column's values, in buckets no wider than 1/128 of those values."""

    keys: Array
    counts: Array
    sums: Array

    @classmethod
    def of(cls, sample: Floats, weights: Floats | None = None) -> Self:
        """With `weights`, each row counts for so much."""
        slabs = [
            _histograms(sample[:, first : first + _SLAB], first, weights)
            for first in range(0, sample.shape[1], _SLAB)
        ]
        keys, counts, sums = map(np.concatenate, zip(*slabs, strict=True))
        return cls(keys=keys, counts=counts, sums=sums)

    def merge(self, other: "Sketch") -> "Sketch":
        keys = np.concatenate([self.keys, other.keys])
        # A stable sort merges two sorted runs in one pass.
        order = np.argsort(keys, kind="stable")
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        counts = np.concatenate([self.counts, other.counts])[order]
        return Sketch(
            keys=keys[order[firsts]],
            counts=np.add.reduceat(counts, firsts, dtype=counts.dtype),
            sums=np.add.reduceat(np.concatenate([self.sums, other.sums])[order], firsts),
        )

    def column(self, index: int) -> tuple[Floats, Floats]:
        """The mean and the count of each bucket of one column."""
        start, end = np.searchsorted(self.keys >> _BUCKET_BITS, [index, index + 1])
        counts = self.counts[start:end].astype(float)
        return self.sums[start:end] / counts, counts


def _histograms(
    sample: Floats, first_column: int, weights: Floats | None
) -> tuple[NDArray[Any], ...]:
    """Keys, counts and sums, counted into a table of the buckets in use, which needs no sort."""
    values = np.ascontiguousarray(sample)
    buckets = (values.view(np.uint64) >> np.uint64(64 - _BUCKET_BITS)).view(np.int64)
    seen = np.zeros(2**_BUCKET_BITS, np.bool_)
    seen[buckets] = True
    used = np.flatnonzero(seen)
    place = np.empty(2**_BUCKET_BITS, np.int32)
    place[used] = np.arange(len(used))
    cells = (place[buckets] + len(used) * np.arange(values.shape[1])).ravel()
    counts: NDArray[Any]
    if weights is None:
        counts, sums = np.bincount(cells).astype(np.uint32), np.bincount(cells, values.ravel())
    else:
        each = weights.repeat(values.shape[1])
        counts, sums = np.bincount(cells, each), np.bincount(cells, each * values.ravel())
    filled = np.flatnonzero(counts)
    column, bucket = np.divmod(filled, len(used))
    keys = (first_column + column) << _BUCKET_BITS | used[bucket]
    return keys.astype(np.uint32), counts[filled], sums[filled]


def tail_risk(
    strata: Sequence[tuple[Floats, Floats]], hours: Floats, shift_variance: Floats | None = None
) -> tuple[Estimate, Estimate]:
    """The loss exceeded in 5% of all hours, and the mean loss in the worst 5%.

    Each stratum is a sample, as losses and their counts, that stands for so many `hours`.
    `shift_variance` is, for each, that of an error which moves all its losses together.
    """
    shares = hours / hours.sum()
    losses = np.concatenate([loss for loss, _ in strata])
    counts = np.concatenate([count for _, count in strata])
    stratum = np.repeat(np.arange(len(strata)), [len(loss) for loss, _ in strata])
    sizes = np.bincount(stratum, counts)
    chance = counts / sizes[stratum]
    order = np.argsort(losses, kind="stable")
    reached = (chance * shares[stratum])[order].cumsum()

    def quantile(level: float) -> float:
        return float(losses[order[np.searchsorted(reached[:-1], level - 1e-12)]])

    def mean_and_error(values: Floats) -> tuple[float, float]:
        means = np.bincount(stratum, chance * values)
        spreads = np.bincount(stratum, chance * (values - means[stratum]) ** 2)
        variance = shares**2 * spreads / np.maximum(sizes - 1, 1)
        return float((shares * means).sum()), float(np.sqrt(variance.sum()))

    def shift_error(among: NDArray[np.bool_]) -> float:
        """A stratum moves a figure in proportion to its share of the losses that make it."""
        if shift_variance is None:
            return 0.0
        weight = shares * np.bincount(stratum, chance * among)
        return float(np.sqrt((weight / weight.sum()) ** 2 @ shift_variance))

    at_risk = quantile(_CONFIDENCE)
    # The quantile is as uncertain as the share of hours beyond it (Woodruff's interval).
    reach = 2 * mean_and_error((losses > at_risk).astype(float))[1]
    spread = quantile(_CONFIDENCE + reach) - quantile(_CONFIDENCE - reach)
    excess, error = mean_and_error(np.maximum(losses - at_risk, 0) / (1 - _CONFIDENCE))
    near = (losses >= quantile(_CONFIDENCE - _NEAR)) & (losses <= quantile(_CONFIDENCE + _NEAR))
    rounding = _rounding(losses[stratum == stratum[np.argmax(losses == at_risk)]], at_risk)
    return (
        Estimate.of(at_risk, math.hypot(spread / 4, shift_error(near), rounding)),
        Estimate.of(at_risk + excess, math.hypot(error, shift_error(losses >= at_risk))),
    )


def _rounding(buckets: Floats, value: float) -> float:
    """The error of taking a bucket's mean for a quantile within it.

    Between full neighbours its values are taken as evenly spread. A bucket alone is one value.
    """
    gaps = np.sort(np.abs(buckets - value))[1:3]
    crowded = len(gaps) == 2 and gaps[1] < abs(value) / 64
    return float(gaps.mean()) / math.sqrt(12) if crowded else 0.0
