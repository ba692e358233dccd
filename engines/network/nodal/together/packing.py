"""Each period holds only a few rows or columns, and not the same ones as the next."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags, Integers


@dataclass(frozen=True)
class Packed:
    """Where each period's flags are set, padded to one length."""

    index: Integers
    real: Flags
    flags: Flags

    @classmethod
    def of(cls, flags: Flags) -> Self:
        counts = np.count_nonzero(flags, axis=1)
        real = np.arange(counts.max(initial=1)) < counts[:, None]
        index = np.zeros(real.shape, np.intp)
        index[real] = np.flatnonzero(flags) % flags.shape[1]
        return cls(index, real, flags)

    def take(self, figures: Floats) -> Floats:
        return np.where(self.real, np.take_along_axis(figures, self.index, 1), 0.0)

    def spread(self, packed: Floats) -> Floats:
        """The reverse of `take`, with 0 where no flag is set."""
        figures = np.zeros(self.flags.shape)
        figures[self.flags] = packed[self.real]
        return figures

    def block(self, matrix: Floats, columns: Self) -> Floats:
        """For each period, these rows of `matrix` in those columns."""
        block = matrix[self.index[:, :, None], columns.index[:, None, :]]
        return np.asarray(block * (self.real[:, :, None] & columns.real[:, None, :]))

    def padded(self, squares: Floats, ridge: float = 0.0) -> Floats:
        """With 1 on the diagonal of the padding, so that it can be inverted."""
        diagonal = np.arange(self.real.shape[1])
        squares[:, diagonal, diagonal] += np.where(self.real, ridge, 1.0)
        return squares


def times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("pij,pj->pi", matrices, vectors))
