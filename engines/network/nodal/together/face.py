"""The rules for tied dispatches, applied to many periods at once."""

from dataclasses import dataclass

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags, Integers
from engines.network.nodal.together.sharing import share_together
from engines.network.nodal.together.simplex import Vertices, noise_by_period, pivot_together


@dataclass(frozen=True)
class Face:
    """The bounds that keep each period among its best dispatches so far, and one of them.

    Its methods clear `found` in the periods that they cannot settle.
    """

    matrix: Floats
    lower: Floats
    upper: Floats
    side: Floats
    values: Floats

    def narrow(self, rows: Integers, best: Vertices) -> None:
        held = np.abs(best.reduced) > noise_by_period(best.reduced[:, self.matrix.shape[1] :])
        lower, upper = self.lower[rows], self.upper[rows]
        bound = np.where(best.side > 0, upper, lower)
        self.lower[rows], self.upper[rows] = (
            np.where(held, bound, lower),
            np.where(held, bound, upper),
        )
        self.side[rows], self.values[rows] = best.side, best.values

    def _has_choice(self) -> Flags:
        return np.asarray(((self.side != 0) & (self.lower < self.upper)).any(axis=1))

    def avoid(self, avoided: Flags, found: Flags) -> None:
        columns = np.flatnonzero(avoided)
        lower, upper = self.lower[:, columns], self.upper[:, columns]
        used = np.asarray(((self.values[:, columns] > lower) & (lower < upper)).any(axis=1))
        self.upper[:, columns] = np.where(used[:, None], upper, lower)
        if len(rows := np.flatnonzero(used & found & self._has_choice())):
            cost = np.tile(avoided.astype(float), (len(rows), 1))
            least = pivot_together(
                self.matrix, cost, self.lower[rows], self.upper[rows], self.side[rows]
            )
            found[rows] = least.optimal
            self.narrow(rows, least)

    def share(self, size: Floats, found: Flags) -> None:
        width = self.matrix.shape[1]
        room = (self.upper - self.lower)[:, :width]
        if len(rows := np.flatnonzero(found & self._has_choice() & room.any(axis=1))):
            base = self.lower[rows, :width]
            used = base @ self.matrix.T
            floor, ceiling = self.lower[rows, width:] - used, self.upper[rows, width:] - used
            tied = np.flatnonzero(room[rows].any(axis=0))
            shared, found[rows] = share_together(
                self.matrix[:, tied], room[rows][:, tied], size[rows][:, tied], floor, ceiling
            )
            base[:, tied] += shared
            self.values[rows, :width] = base
