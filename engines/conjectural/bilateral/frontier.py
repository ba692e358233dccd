"""The last step: the lowest demand slope that the bounds allow, across the prices.

At a given price a flatter demand never lowers profit, because each firm produces more at a cost
under the retail price. Each bound is monotone in the slope, so bisection finds the lowest. That
settles ties, which a search cannot see, and reaches feasible regions too thin for one to hit.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engines.base.fields import Floats
from engines.conjectural.bilateral.landscape import Landscape
from engines.conjectural.search.problem import SLACK_TOLERANCE, ranking, violation_of

_SWEEP_POINTS = 128
_ZOOM_POINTS = 64
_MOST_PEAKS = 6
_MOST_ZOOMS = 14
_SLOPE_PRECISION = 1e-13
# Profits within this share of each other are equal.
_TIE = 1e-11
# Probes on both sides of a point, at every scale.
_NEARBY = np.outer([-1.0, 1.0], 0.1 ** np.arange(1, 14)).ravel()


class Frontier(NamedTuple):
    """Points in order of position, each at its lowest slope."""

    genes: Floats
    profit: Floats
    violation: Floats


def refine(landscape: Landscape, found: Floats) -> tuple[Floats, float]:
    """The best genes on the frontier, starting from those `found`, and their violation."""
    path = landscape.path
    # Under the lowest cost only minimum outputs run, however far down the prices go.
    responsive = np.interp(landscape.fleet.cost.min(initial=0.0), path.prices, path.positions)
    grids = [np.linspace(start, 0.0, _SWEEP_POINTS) for start in (path.positions[0], responsive)]
    sweep = _trace(landscape, np.concatenate([*grids, path.positions, found[:1]]))
    tops = [_zoom(landscape, sweep, peak) for peak in _peaks(landscape, sweep)]
    final = Frontier(*map(np.concatenate, zip(*tops, strict=True)))
    best = _choose(landscape, final)
    genes, violation = final.genes[best], float(final.violation[best])
    # A bound that the slope cannot ease, missed by rounding, must not push the slope up.
    positions = np.append(final.genes[:, 0], found[0]) if violation else genes[:1]
    lenient = _trace(landscape, positions, SLACK_TOLERANCE)
    best = _choose(landscape, lenient)
    if not lenient.violation[best] and (violation or lenient.genes[best, 1] < genes[1] - 1e-6):
        return lenient.genes[best], 0.0
    return genes, violation


def _trace(landscape: Landscape, positions: Floats, allowance: float = 1e-13) -> Frontier:
    positions = np.unique(positions)
    flattest, steepest = landscape.problem.low[1], landscape.problem.high[1]
    genes = np.column_stack([positions, np.full(len(positions), flattest)])

    def too_flat(log_slopes: Floats) -> NDArray[np.bool_]:
        genes[:, 1] = log_slopes
        slacks = landscape.slacks(landscape.trade(genes))[:, landscape.eased_by_slope]
        return np.asarray(slacks.min(axis=1) < -allowance)

    log_slopes = np.where(too_flat(genes[:, 1]), steepest, flattest)
    step = (steepest - flattest) / 2
    while step > _SLOPE_PRECISION:
        trial = np.maximum(log_slopes - step, flattest)
        log_slopes = np.where(too_flat(trial), log_slopes, trial)
        step /= 2
    genes[:, 1] = log_slopes
    profit, slacks = landscape.evaluate(genes)
    return Frontier(genes, profit, violation_of(slacks))


def _tie(landscape: Landscape, profit: float) -> float:
    return _TIE * (abs(profit) + abs(landscape.unavoidable_cost))


def _choose(landscape: Landscape, frontier: Frontier) -> int:
    """The greatest profit, then the lowest slope, then the lowest price."""
    genes, profit, violation = frontier
    best = int(ranking(profit, violation)[0])
    if violation[best]:
        return best
    floor = profit[best] - _tie(landscape, profit[best])
    tied = np.flatnonzero((violation == 0) & (profit >= floor))
    flattest = tied[genes[tied, 1] == genes[tied, 1].min()]
    # A lower price alone is not worth even that much profit: it would leave a bound it lies on.
    floor = profit[flattest].max() - _tie(landscape, profit[best]) / 1000
    level = flattest[profit[flattest] >= floor]
    return int(level[genes[level, 0].argmin()])


def _peaks(landscape: Landscape, sweep: Frontier) -> list[int]:
    """The best point, and those others that beat both neighbours: any may hide a better one."""
    order = ranking(sweep.profit, sweep.violation)
    rank = np.pad(np.argsort(order), 1, constant_values=len(order))
    is_peak = (rank[1:-1] < rank[:-2]) & (rank[1:-1] < rank[2:])
    best = _choose(landscape, sweep)
    differs = np.abs(sweep.profit - sweep.profit[best]) > _tie(landscape, sweep.profit[best])
    rival = is_peak & (differs | (sweep.violation != sweep.violation[best]))
    return [best, *order[rival[order]][: _MOST_PEAKS - 1].tolist()]


def _zoom(landscape: Landscape, frontier: Frontier, best: int) -> Frontier:
    """Narrow in between a point's neighbours until no probe near it does better."""
    for _ in range(_MOST_ZOOMS):
        positions, before = frontier.genes[:, 0], frontier.genes[best]
        profit, violation = frontier.profit[best], frontier.violation[best]
        # Two places out, since a neighbour may be all but the same point.
        low, high = positions[max(best - 2, 0)], positions[min(best + 2, len(positions) - 1)]
        nearby = np.clip(before[0] + (high - low) * _NEARBY, low, high)
        probes = np.concatenate([np.linspace(low, high, _ZOOM_POINTS), nearby, before[:1]])
        frontier = _trace(landscape, probes)
        best = _choose(landscape, frontier)
        if (
            frontier.violation[best] >= violation * (1 - 1e-12)
            and np.allclose(frontier.genes[best], before, rtol=1e-9, atol=1e-9)
            and abs(frontier.profit[best] - profit) <= 100 * _tie(landscape, profit)
        ):
            break
    return Frontier(*(column[best : best + 1] for column in frontier))
