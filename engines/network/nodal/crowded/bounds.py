"""Rows with two bounds, as the one-sided rows that Clarabel takes."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse

from engines.base.fields import Floats
from engines.network.grid import Integers


@dataclass(frozen=True)
class Bounds:
    """`matrix` is at most `ceiling`, and its first `equal` rows are just that."""

    matrix: Any
    ceiling: Floats
    equal: int
    # How many rows were given, and which one each of these stands for, with what sign.
    given: int
    picked: Integers
    signs: Floats

    @classmethod
    def of(
        cls, rows: Any, lower: Floats, upper: Floats, far: float, elastic_from: int | None
    ) -> Self:
        """Bounds beyond `far` are left out. Each elastic row gets a column, for its overload."""
        firm = np.arange(len(lower)) < (len(lower) if elastic_from is None else elastic_from)
        equal = (lower == upper) & firm
        capped, floored = ~equal & (upper < far), ~equal & (lower > -far)
        picked = np.concatenate([np.flatnonzero(flags) for flags in (equal, capped, floored)])
        signs = np.repeat([1.0, -1.0], [len(picked) - floored.sum(), floored.sum()])
        matrix = sparse.diags_array(signs) @ rows[picked]
        ceiling = np.where(signs > 0, upper[picked], -lower[picked])
        if len(elastic := np.flatnonzero(~firm & capped)):
            give = sparse.eye_array(len(lower), format="csr")[picked][:, elastic]
            matrix = sparse.block_array([[matrix, -give], [None, -sparse.eye_array(len(elastic))]])
            ceiling = np.pad(ceiling, (0, len(elastic)))
        return cls(matrix, ceiling, int(equal.sum()), len(lower), picked, signs)

    def read(self, pressures: Floats, gaps: Floats) -> tuple[Floats, Floats]:
        """The side and dual of each given row. A bound holds if its dual outweighs its gap."""
        pressures, gaps = pressures[: len(self.picked)], gaps[: len(self.picked)]
        holds = (pressures > gaps) | (np.arange(len(gaps)) < self.equal)
        held = np.bincount(self.picked, holds, self.given) > 0
        duals = np.bincount(self.picked, -self.signs * pressures, self.given) * held
        return np.where(duals > 0, -1.0, 1.0) * held, duals.astype(float)
