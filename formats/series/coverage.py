"""Which of a file's periods its values cover: at what step, and from when to when."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from engines.base.results import Notice
from formats.files import FileOptions
from formats.series.grid import Flags, Grid, Integers, Place, commonest, duration

# The ratios between steps of 5, 10, 15, 30 and 60 minutes.
_STRIDES = (2, 3, 4, 6, 12)
# Fewer values than this may be evenly spaced by chance.
_FEWEST_VALUES = 4


def covered_periods(
    grid: Grid, known: Flags, places: Sequence[Place], options: FileOptions
) -> tuple[Grid, list[Notice]]:
    """`known` has a row, and `places` an item, for each column of values."""
    notices = []
    if grid.was_sorted:
        message = "The rows were not in order of time, and were sorted by their stamps."
        notices.append(Notice(code="rows_sorted", message=message))
    if known.all():
        return grid, notices
    grid, coarser = _at_step_of_values(grid, known)
    grid, dropped = _without_empty_ends(grid, known, places) if options.gaps else (grid, [])
    return grid, [*notices, *coarser, *dropped]


def _at_step_of_values(grid: Grid, known: Flags) -> tuple[Grid, list[Notice]]:
    rhythms = {_rhythm(grid.periods[column[grid.rows]]) for column in known}
    stride, phase = rhythms.pop()
    if rhythms or stride == 1 or grid.step_seconds is None:
        return grid, []
    step = grid.step_seconds
    kept = grid.periods % stride == phase
    periods = grid.periods[kept]
    # A value at an end stamp also covers the empty rows before it.
    first = int(periods[0]) - (stride - 1 if grid.marks_ends else 0)
    message = (
        f"The rows are {duration(step)} apart but the values {duration(step * stride)}, "
        f"so periods of {duration(step * stride)} were read."
    )
    coarse = replace(
        grid,
        rows=grid.rows[kept],
        periods=(periods - periods[0]) // stride,
        step_seconds=step * stride,
        start=_start_of(grid, first),
    )
    return coarse, [Notice(code="coarser_step", message=message)]


def _rhythm(periods: Integers) -> tuple[int, int]:
    """Every how many periods there is a value, and in which of them."""
    moves = np.diff(periods)
    stride = commonest(moves) or 1
    if len(periods) < _FEWEST_VALUES or stride not in _STRIDES or (moves % stride).any():
        return 1, 0
    return stride, int(periods[0]) % stride


def _without_empty_ends(
    grid: Grid, known: Flags, places: Sequence[Place]
) -> tuple[Grid, list[Notice]]:
    known = known[:, grid.rows]
    whole = np.flatnonzero(known.all(axis=0))
    if not len(whole):
        return grid, []
    first, last = int(whole[0]), int(whole[-1])
    ends = (
        ("first", grid.periods[first], first - 1),
        ("last", grid.periods[-1] - grid.periods[last], last + 1),
    )
    notices = [
        Notice(
            code="periods_dropped",
            message=f"The {side} {count:,} of {grid.periods[-1] + 1:,} periods were dropped: "
            f"they lack values, as in {places[int(known[:, at].argmin())](grid.rows[at])}.",
        )
        for side, count, at in ends
        if count
    ]
    kept, skipped = slice(first, last + 1), int(grid.periods[first])
    periods, start = grid.periods[kept] - skipped, _start_of(grid, skipped)
    return replace(grid, rows=grid.rows[kept], periods=periods, start=start), notices


def _start_of(grid: Grid, period: int) -> datetime | None:
    if grid.start is None:
        return None
    elapsed = timedelta(seconds=period * (grid.step_seconds or 0))
    if grid.start.tzinfo is None:
        return grid.start + elapsed
    return (grid.start.astimezone(UTC) + elapsed).astimezone(grid.start.tzinfo)
