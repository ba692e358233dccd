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
    for edge in (0, -1):
        if not known[edge]:
            raise FileError(
                f"In {place(grid.rows[edge])}, the value is missing at an end of the series, "
                "so it cannot be interpolated. Fill it in, or delete the rows that have no value."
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
