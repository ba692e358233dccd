"""Flows after the loss of a circuit, worked out apart from the solver's outage factors."""

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags, Grid, Integers
from engines.network.nodal.market import Market
from engines.network.nodal.outages import in_batches, splitting_lines
from engines.network.nodal.outcome import Series
from engines.network.nodal.schema import NodalInput


def listed_losses(given: NodalInput) -> Flags:
    """The lines whose loss `n-1` was asked to guard against."""
    lines, listed = given.system.lines, set(given.contingencies or ())
    return np.array([given.contingencies is None or line.name in listed for line in lines], bool)


def ratings_after_loss_mw(given: NodalInput) -> Floats:
    """Of one circuit of each line."""
    lines = given.system.lines
    ratings = (ln.capacity_mw if ln.emergency_mw is None else ln.emergency_mw for ln in lines)
    return np.array([np.inf if rating is None else rating for rating in ratings])


def spills(grid: Grid, lost: Integers) -> Floats:
    """For each loss, what a circuit of each line gains for each MW that the lost one carried."""
    moved, own = grid.detours(lost) / grid.circuits, (np.arange(len(lost)), lost)
    # Of a MW sent between its ends, the part that the lost circuit would not carry.
    elsewhere = (1 - 1 / grid.circuits[lost]) - moved[own]
    moved[own] += 1 / grid.circuits[lost]
    return np.asarray(moved / elsewhere[:, None])


def overloads_after_loss_mw(given: NodalInput, grid: Grid, flow_mw: Floats) -> Floats:
    """Periods × lines: the worst overload of a circuit, over the losses guarded against."""
    worst_mw, circuit_mw = np.zeros(flow_mw.shape), flow_mw / grid.circuits
    guarded = np.flatnonzero(listed_losses(given) & ~splitting_lines(grid))
    for lost in in_batches(guarded, len(grid.circuits)):
        spill, gone = spills(grid, lost), np.flatnonzero(grid.circuits[lost] == 1)
        for period, before_mw in enumerate(circuit_mw):
            after_mw = np.abs(before_mw + spill * before_mw[lost, None])
            after_mw[gone, lost[gone]] = 0
            np.maximum(worst_mw[period], after_mw.max(axis=0), out=worst_mw[period])
    return np.maximum(worst_mw - ratings_after_loss_mw(given), 0)


def security_weights(market: Market, series: Series) -> tuple[Floats, Floats, Integers]:
    """For each security constraint: its flow's weights on the two intact flows; circuits left."""
    grid, line, outage = market.grid, series.security["line"], series.security["outage"]
    spill = np.zeros(len(line))
    for lost in in_batches(np.unique(outage), len(grid.circuits)):
        rows = np.isin(outage, lost)
        spill[rows] = spills(grid, lost)[np.searchsorted(lost, outage[rows]), line[rows]]
    left = grid.circuits[line] - (line == outage)
    return left / grid.circuits[line], left * spill / grid.circuits[outage], left
