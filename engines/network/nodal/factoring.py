"""Dense equations that may repeat each other, or leave unknowns open."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg

from engines.base.fields import Floats

# Rows that are alike to within this say the same thing.
_DEPENDENT = 1e-9
# From so many rows and columns, QR with pivoting is several times as quick as singular values.
LARGE = 50


def decompose(matrix: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The singular triples that count, and the combinations of rows that vanish."""
    height, width = matrix.shape
    left, sizes, right = np.linalg.svd(matrix, full_matrices=height > width)
    rank = np.count_nonzero(sizes > _DEPENDENT)
    return left[:, :rank], sizes[:rank], right[:rank], left[:, rank:]


@dataclass(frozen=True)
class Factored:
    """A matrix as left @ core @ right, where `left` and `right` are orthonormal."""

    left: Floats
    # A diagonal, or a triangle.
    core: Floats
    right: Floats
    # The combinations of rows that vanish, a column for each.
    unfixed: Floats
    lower: bool = False

    @classmethod
    def of(cls, matrix: Floats) -> Self:
        if min(matrix.shape) < LARGE:
            return cls(*decompose(matrix))
        left, triangle, order = linalg.qr(matrix, pivoting=True, check_finite=False)
        rank, width = np.count_nonzero(np.abs(triangle.diagonal()) > _DEPENDENT), len(order)
        if not rank:
            return cls(*decompose(matrix))
        if rank == width:
            return cls(left[:, :rank], triangle[:rank], np.eye(width)[order], left[:, rank:])
        right, core = linalg.qr(triangle[:rank, order.argsort()].T, mode="economic")
        return cls(left[:, :rank], core.T, right.T, left[:, rank:], lower=True)

    @property
    def rank(self) -> int:
        return len(self.core)

    def solve(self, targets: Floats) -> Floats:
        """The least columns that bring the rows nearest to `targets`."""
        return self._undo(targets @ self.left, "N") @ self.right

    def combine(self, targets: Floats) -> Floats:
        """The least combination of the rows that comes nearest to `targets`."""
        return self.left @ self._undo(self.right @ targets, "T")

    def _undo(self, figures: Floats, transposed: str) -> Floats:
        if self.core.ndim == 1:
            return figures / self.core
        return np.asarray(linalg.solve_triangular(self.core, figures, transposed, self.lower))
