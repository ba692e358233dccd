"""From a fractional commitment to a whole one, by rounding a little and solving again."""

from dataclasses import dataclass

import numpy as np

from engines.base.fields import Floats
from engines.network.unit_commitment.program.model import Model
from engines.programs.solver import WHOLE

# The share of the fractional commitments, the fullest first, that each round takes up.
_SHARE = 0.2
# After every so many rounds, all are taken up at once if that costs only this share of the gap.
_PATIENCE, _SLIGHT = 8, 0.1


@dataclass(frozen=True)
class _Node:
    """Bounds on how many of each group are on, and the cheapest fractional answer within them."""

    lower: Floats
    upper: Floats
    objective: float
    whole: Floats
    fraction: Floats


def limits(model: Model) -> tuple[Floats, Floats]:
    return model.solver.lower[model.on], model.solver.upper[model.on]


def dive(
    model: Model, lower: Floats, upper: Floats, cutoff: float = np.inf, trials: int = 0
) -> Floats | None:
    """How many of each group are on, within these bounds. None at a dead end, or at `cutoff`.

    The first `trials` roundings are of the largest units, and are tried both ways. The rest go up,
    which is nearly always safe: it costs a unit's running, where rounding down sheds load.
    """
    size_mw = np.reshape([model.window.units[g[0]].max_mw for g in model.groups], lower.shape)

    def solved(low: Floats, high: Floats) -> _Node | None:
        model.solver.bound_columns(model.on, low, high)
        if not (model.solve() and model.solver.objective < cutoff):
            return None
        running = model.solver.values[model.on]
        whole = np.floor(running + WHOLE)
        fraction = np.where(running - whole > WHOLE, running - whole, 0)
        return _Node(low, high, model.solver.objective, whole, fraction)

    def up(node: _Node, which: Floats) -> _Node | None:
        return solved(np.where(which, node.whole + 1, node.lower), node.upper)

    def down(node: _Node, which: Floats) -> _Node | None:
        return solved(node.lower, np.where(which, node.whole, node.upper))

    node, rounds = solved(lower, upper), -trials
    while node and (count := np.count_nonzero(node.fraction)):
        fraction = node.fraction
        if (rounds := rounds + 1) <= 0:
            largest = _greatest(np.where(fraction > 0, 10 * size_mw + fraction, -np.inf))
            ways = filter(None, (up(node, largest), down(node, largest)))
            node = min(ways, key=lambda way: way.objective, default=None)
            continue
        if rounds % _PATIENCE == 0:
            # In a large fleet, each small unit that is rounded only leaves the next one fractional.
            ceiling = node.whole + (fraction > 0)
            slight = _SLIGHT * model.window.given.gap * abs(node.objective)
            if (last := solved(ceiling, ceiling)) and last.objective <= node.objective + slight:
                return ceiling
        least = np.sort(fraction, axis=None)[-max(1, int(count * _SHARE))]
        batch, fullest = (fraction >= least - 1e-9) * 1.0, _greatest(fraction)
        node = up(node, batch) or (batch.sum() > 1 and up(node, fullest)) or down(node, fullest)
    return node.whole if node else None


def _greatest(scores: Floats) -> Floats:
    return np.array(np.arange(scores.size).reshape(scores.shape) == scores.argmax(), float)
