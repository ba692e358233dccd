"""Dispatch by merit order, for many periods at once."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from engines.base.fields import ROUNDING, Floats
from engines.spot.pool.offers import ScalarT


@dataclass(frozen=True)
class MeritOrder:
    """Rows are periods, or there is one row for all."""

    price: Floats
    # The generators' indices, cheapest first.
    order: NDArray[np.intp]
    # A generator runs before those of higher rank, and shares with those of its own.
    rank: Floats

    @classmethod
    def of(cls, price: Floats, ties_share: bool) -> Self:
        order = np.argsort(price, axis=1, kind=None if ties_share else "stable")
        if ties_share:
            return cls(price, order, price)
        rank = np.empty_like(price)
        np.put_along_axis(rank, order, np.arange(price.shape[1]), axis=1)
        return cls(price, order, rank)

    def smp(self, capacity_mw: Floats, level_mw: Floats, voll: float) -> Floats:
        """The dearest bid needed to meet each level: `voll` in a shortage, NaN at zero."""
        needed_mw = level_mw * (1 - ROUNDING)
        bid = _one_per_period(self.price, self._marginal(capacity_mw, needed_mw))
        short = capacity_mw.sum(axis=1) < needed_mw
        return np.where(level_mw > 0, np.where(short, voll, bid), np.nan)

    def dispatch(self, capacity_mw: Floats, wanted_mw: Floats, demand_mw: Floats) -> Floats:
        """Outputs that meet `wanted_mw`. What is only rounding in `demand_mw` starts no one."""
        needed_mw = wanted_mw - ROUNDING * demand_mw
        last_rank = _one_per_period(self.rank, self._marginal(capacity_mw, needed_mw))[:, None]
        last_rank[needed_mw <= 0] = -np.inf
        output_mw: Floats = capacity_mw * (self.rank < last_rank)
        tied_mw = capacity_mw * (self.rank == last_rank)
        tied_mw *= loading(wanted_mw - output_mw.sum(axis=1), tied_mw.sum(axis=1))[:, None]
        output_mw += tied_mw
        return output_mw

    def _marginal(self, capacity_mw: Floats, needed_mw: Floats) -> NDArray[np.intp]:
        """The last generator needed in each period; in a shortage, the last with capacity."""
        if len(self.order) == 1:
            stacked_mw = capacity_mw.take(self.order[0], axis=1).cumsum(axis=1)
        else:
            stacked_mw = np.take_along_axis(capacity_mw, self.order, axis=1).cumsum(axis=1)
        reached_mw = np.minimum(needed_mw, stacked_mw[:, -1])
        if len(stacked_mw) == 1:
            place = np.searchsorted(stacked_mw[0], reached_mw)
        else:
            place = (stacked_mw >= reached_mw[:, None]).argmax(axis=1)
        return _one_per_period(self.order, place)


def _one_per_period(rows: NDArray[ScalarT], column: NDArray[np.intp]) -> NDArray[ScalarT]:
    return np.asarray(rows[np.arange(len(rows)), column])


def loading(wanted_mw: Floats, capacity_mw: Floats) -> Floats:
    """The share of the capacity that is wanted, from 0 to 1."""
    return np.clip(wanted_mw / np.where(capacity_mw > 0, capacity_mw, np.inf), 0.0, 1.0)
