"""From a fractional commitment to a whole one, by rounding a few units at a time."""

import numpy as np

from engines.base.fields import Floats
from engines.network.unit_commitment.program.model import Model
from engines.network.unit_commitment.program.solver import WHOLE

# The share of the fractional commitments, the fullest first, that each round takes up.
_SHARE = 0.2


def dive(model: Model, lower: Floats, upper: Floats, cutoff: float = np.inf) -> Floats | None:
    """How many of each group are on, within these bounds. None at a dead end, or past `cutoff`.

    Rounding up is nearly always safe: it costs a unit's running, where rounding down sheds load.
    """
    solver, lower, upper = model.solver, lower.copy(), upper.copy()

    def solved(low: Floats, high: Floats) -> bool:
        solver.bound_columns(model.on, low, high)
        return model.solve() and solver.objective < cutoff

    if not solved(lower, upper):
        return None
    while True:
        running = solver.values[model.on]
        below = np.floor(running + WHOLE)
        fraction = np.where(running - below > WHOLE, running - below, 0)
        if not (count := np.count_nonzero(fraction)):
            return below
        batch = fraction >= np.sort(fraction, axis=None)[-max(1, int(count * _SHARE))] - 1e-9
        fullest = np.arange(fraction.size).reshape(fraction.shape) == fraction.argmax()
        for low, high in (
            (np.where(batch, below + 1, lower), upper),
            (np.where(fullest, below + 1, lower), upper),
            (lower, np.where(fullest, below, upper)),
        ):
            if solved(low, high):
                lower, upper = low, high
                break
        else:
            return None
