"""Which points of a long curve are worth drawing."""

import numpy as np
from numpy.typing import NDArray

from engines.base.charts import Values
from engines.base.fields import Floats

Indices = NDArray[np.intp]

_SLICES = 500
_CELLS_A_SIDE = 45
_MOST_POINTS = 2 * _SLICES


def floats(values: Values) -> Floats:
    """NaN stands for whatever cannot be drawn."""
    array = np.array(values, dtype=float)
    return np.where(np.abs(array) < 1e150, array, np.nan)


def along_line(x: Floats, *series: Floats) -> Indices:
    """The ends, and in each narrow slice the lowest and highest of each series, and a gap."""
    if len(x) <= _MOST_POINTS:
        return np.arange(len(x))
    steps = np.diff(x)
    ordered = (steps >= 0).all() or (steps <= 0).all()
    slices = _cells(x if ordered else np.arange(len(x), dtype=float), _SLICES)
    kept = [0, len(x) - 1]
    for members in np.split(np.arange(len(x)), np.flatnonzero(np.diff(slices)) + 1):
        for y in series:
            missing = np.isnan(y[members])
            kept.extend(members[missing][:1])
            if len(present := members[~missing]):
                kept += [present[y[present].argmin()], present[y[present].argmax()]]
    return np.unique(kept)


def among_points(x: Floats, y: Floats) -> Indices:
    """The extremes, and one point of those that would be drawn on top of each other."""
    present = np.flatnonzero(~np.isnan(x + y))
    if len(present) <= _MOST_POINTS:
        return present
    x, y = x[present], y[present]
    cells = _cells(x, _CELLS_A_SIDE) * _CELLS_A_SIDE + _cells(y, _CELLS_A_SIDE)
    firsts = np.unique(cells, return_index=True)[1]
    return present[np.union1d(firsts, [x.argmin(), x.argmax(), y.argmin(), y.argmax()])]


def _cells(values: Floats, count: int) -> Indices:
    shares = (values - values.min()) / (np.ptp(values) or 1)
    return np.array(np.minimum(shares * count, count - 1), dtype=np.intp)
