"""Solve a few of a study's own scenarios again with HiGHS, and say how far the answers differ."""

import numpy as np

from engines.base.fields import Floats
from engines.base.results import Check
from engines.network.batch import Batch, Dispatch
from engines.network.grid import Flags, Grid, Integers
from engines.network.highs import solve_with_highs

_OF_EACH_KIND = 2
# Both solvers take costs as tied when they differ by less than this share of the largest.
_TIE = 1e-9


def hardest(grid: Grid, batch: Batch, cleared: Dispatch, shed_mw: Floats) -> Integers:
    """The most congested of the scenarios that shed, and of those that do not."""
    full = (grid.limits_mw(batch.circuits) - np.abs(cleared.flow_mw) < 1e-6).sum(axis=1)
    sheds = shed_mw > 1e-6
    return np.unique([np.lexsort([full, kind])[-_OF_EACH_KIND:] for kind in (sheds, ~sheds)])


def disagreement(
    grid: Grid, batch: Batch, cleared: Dispatch, chosen: Integers, priced: Flags | None = None
) -> float:
    """The worst relative gap in any priority's cost, or 1 if only one solver finds a dispatch.

    Prices are compared too where `priced`, of scenarios by buses, says that they are unique.
    """
    again = batch.take(chosen)
    reference = solve_with_highs(grid, again)
    if (reference.solved != cleared.solved[chosen]).any():
        return 1.0
    # Equal optima may use different columns, so costs are compared, not MW.
    moved_mw = cleared.column_mw[chosen] - reference.column_mw
    tied = _TIE * np.abs(again.costs).max(axis=2) * np.abs(moved_mw).sum(axis=1)
    gap = np.maximum(np.abs((again.costs * moved_mw).sum(axis=2)) - tied, 0)
    dearest = np.abs(again.costs * (moved_mw != 0)).max(axis=2, initial=1.0)
    gaps = gap / (dearest * np.maximum(again.load_mw.sum(axis=1), 1.0))
    if priced is not None:
        apart = np.abs(cleared.price[chosen] - reference.price) * priced[chosen]
        highest = np.abs(reference.price).max(axis=1, initial=1.0)
        gaps = np.vstack([gaps, apart.max(axis=1) / highest])
    return float(gaps[:, reference.solved].max(initial=0.0))


def agrees_with_highs(gap: float | None) -> list[Check]:
    """No check for a stored result that records no second opinion."""
    return [] if gap is None else [Check.of("agrees_with_highs", gap, tolerance=1e-6)]
