"""The fleet's offers as arrays, with a row for each period and a column for each generator.

An array that is the same in every period has one row, so that work on it is done once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from engines.base.fields import Floats, by_period
from engines.spot.pool.schema import PoolInput

# Small enough for the processor's cache, and memory does not grow with the horizon.
_CELLS_PER_SPAN = 2**15

ScalarT = TypeVar("ScalarT", bound=np.generic)


@dataclass(frozen=True)
class Offers:
    demand_mw: Floats
    capacity_mw: Floats
    price: Floats

    @classmethod
    def of(cls, given: PoolInput) -> Self:
        return cls(
            np.array(given.demand_mw),
            as_rows([generator.capacity_mw for generator in given.generators], given.periods),
            as_rows([generator.price for generator in given.generators], given.periods),
        )

    def spans(self) -> Iterator[tuple[slice, "Offers"]]:
        """The horizon in consecutive pieces."""
        # Once glibc has freed a large block it keeps small ones, instead of handing each span's
        # arrays back to the system and faulting them in again, which doubles the running time.
        np.empty(64 * _CELLS_PER_SPAN)
        length = max(1, _CELLS_PER_SPAN // self.price.shape[1])
        for first in range(0, len(self.demand_mw), length):
            span = slice(first, first + length)
            capacity_mw, price = during(self.capacity_mw, span), during(self.price, span)
            yield span, Offers(self.demand_mw[span], capacity_mw, price)


def as_rows(values: Sequence[float | list[float]], periods: int) -> Floats:
    varies = any(isinstance(value, list) for value in values)
    return np.ascontiguousarray(by_period(values, periods if varies else 1).T)


def during(rows: NDArray[ScalarT], span: slice) -> NDArray[ScalarT]:
    return rows if len(rows) == 1 else rows[span]
