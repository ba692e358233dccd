"""Value at risk and expected shortfall from histograms that merge without loss."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from engines.base.fields import Floats
from engines.base.results import Estimate
from engines.base.stages import Array, Message

# A value's bucket is the top of its float: sign, exponent and seven bits. The rest of a 32-bit key
# numbers the column, of which there can be 8,192.
_BUCKET_BITS = 19
_CONFIDENCE = 0.95


class Sketch(Message):
    """The count and sum of each column's values, in buckets no wider than 1/128 of those values."""

    keys: Array
    counts: Array
    sums: Array

    @classmethod
    def of(cls, sample: Floats) -> Self:
        values = np.ascontiguousarray(sample)
        buckets = (values.view(np.uint64) >> np.uint64(64 - _BUCKET_BITS)).astype(np.uint32)
        keys = buckets | np.arange(values.shape[1], dtype=np.uint32) << _BUCKET_BITS
        return cls._gathered(keys.ravel(), np.ones(values.size), values.ravel())

    def merge(self, other: "Sketch") -> "Sketch":
        return self._gathered(
            np.concatenate([self.keys, other.keys]),
            np.concatenate([self.counts, other.counts]),
            np.concatenate([self.sums, other.sums]),
        )

    def column(self, index: int) -> tuple[Floats, Floats]:
        """The mean and the count of each bucket of one column."""
        start, end = np.searchsorted(self.keys >> _BUCKET_BITS, [index, index + 1])
        counts = self.counts[start:end].astype(float)
        return self.sums[start:end] / counts, counts

    @classmethod
    def _gathered(cls, keys: NDArray[np.integer], counts: Floats, sums: Floats) -> Self:
        distinct, bucket = np.unique(keys, return_inverse=True)
        return cls(
            keys=distinct,
            counts=np.bincount(bucket, counts).astype(np.uint32),
            sums=np.bincount(bucket, sums),
        )


def tail_risk(strata: Sequence[tuple[Floats, Floats]], hours: Floats) -> tuple[Estimate, Estimate]:
    """The loss exceeded in 5% of all hours, and the mean loss in the worst 5%.

    Each stratum is a sample, as losses and their counts, that stands for so many `hours`.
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

    at_risk = quantile(_CONFIDENCE)
    # The quantile is as uncertain as the share of hours beyond it (Woodruff's interval).
    reach = 2 * mean_and_error((losses > at_risk).astype(float))[1]
    spread = quantile(_CONFIDENCE + reach) - quantile(_CONFIDENCE - reach)
    excess, error = mean_and_error(np.maximum(losses - at_risk, 0) / (1 - _CONFIDENCE))
    return Estimate.of(at_risk, spread / 4), Estimate.of(at_risk + excess, error)
