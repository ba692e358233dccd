"""Work on many rows: do those that are alike once, and the rest a few at a time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engines.network.grid import Integers
from engines.reliability.sampling import even_slices

_MOST_CELLS = 2_000_000


def distinct(*columns: NDArray[Any]) -> tuple[Integers, Integers]:
    """The first of each set of rows that are alike, and the set that each row is in."""
    rows = np.ascontiguousarray(np.column_stack(columns))
    keys = rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def chunks(rows: int, width: int, cells: int = _MOST_CELLS) -> list[slice]:
    """Slices that bound the memory of an array of that width."""
    return even_slices(0, rows, max(1, cells // width))
