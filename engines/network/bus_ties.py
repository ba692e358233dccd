"""The refusal of a loop of bus ties that no flow can satisfy."""

from collections.abc import Sequence

import numpy as np

from engines.base.fields import Location, refuse_all
from engines.network.grid import Grid
from engines.network.lines import Line

_NEXT_TO_NO_REACTANCE = 1e-6
# Beside a greater flow round a loop, rounding hides what is traded.
_MOST_LOOP_MW = 1e9


def require_shifts_to_cancel(
    lines: Sequence[Line], base_mva: float, at: Location = ("lines",)
) -> None:
    """For a validator of the model that holds `lines`, which stand `at` that place in it."""
    short = [i for i, line in enumerate(lines) if abs(line.reactance) < _NEXT_TO_NO_REACTANCE]
    if not any(lines[index].shift_degrees for index in short):
        return
    grid = Grid.of([lines[index] for index in short], base_mva=base_mva)
    left = np.abs(grid.loop_shift_radians)
    driven = np.flatnonzero(left * np.abs(grid.mw_per_radian) > _MOST_LOOP_MW)
    refuse_all(
        (
            (*at, short[line], "shift_degrees"),
            "This line closes a loop of bus ties (lines with no reactance, or next to none) whose "
            f"shifts add up to {np.degrees(left[line]):.6g} degrees, so its flow has no bound: "
            "make them cancel, or give a line of the loop a reactance",
        )
        for line in driven[:20].tolist()
    )
