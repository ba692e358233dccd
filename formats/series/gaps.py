"""The periods of a series that have no value."""

import numpy as np
from numpy.typing import NDArray

from engines.base.results import Notice
from formats.files import FileError, FileOptions
from formats.series.grid import Grid, Place

Floats = NDArray[np.float64]


def fill_gaps(
    by_row: Floats, grid: Grid, place: Place, options: FileOptions
) -> tuple[Floats, list[Notice]]:
    """One value for every period. Missing values are NaN in `by_row`."""
    values = by_row[grid.rows]
    known = ~np.isnan(values)
    count = int(grid.periods[-1]) + 1
    missing = count - int(known.sum())
    if not missing:
        return values, []
    if not known.any():
        raise FileError(f"In {place(grid.rows[0])}, the value is missing, as in every other row.")
    if not (known[0] and known[-1]):
        edge = np.flatnonzero(known)[-1] + 1 if known[0] else 0
        remedy = (
            "No period has a value in every column: fill them in."
            if options.gaps
            else "If these periods are not yet published, set the option `gaps` to 'interpolate', "
            "which drops them."
        )
        raise FileError(
            f"In {place(grid.rows[edge])}, the value is missing at an end of the series. {remedy}"
        )
    jumps = np.diff(grid.periods, prepend=-1) - 1
    at = int((~known | (jumps > 0)).argmax())
    fault = (
        f"{jumps[at]:,} period(s) are missing before this" if jumps[at] else "the value is missing"
    )
    gap = f"{place(grid.rows[at])}, {fault}"
    if missing > known.sum():
        raise FileError(
            f"In {gap}. More periods are missing than given: check the times and values."
        )
    if grid.gap_advice:
        raise FileError(f"In {gap}.{grid.gap_advice} If the stamps have no summer time, give UTC.")
    if options.gaps is None:
        raise FileError(f"In {gap}. Fill the gap, or set the option `gaps` to 'interpolate'.")
    message = f"{missing:,} of {count:,} periods were interpolated. The first gap: in {gap}."
    filled = np.interp(np.arange(count), grid.periods[known], values[known])
    return filled, [Notice(code="interpolated_gaps", message=message)]
