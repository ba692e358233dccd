"""Limits on flows. Each joins a program only in the periods in which a schedule has neared it."""

import numpy as np
from scipy import sparse

from engines.base.fields import Floats
from engines.network.grid import Grid, Integers
from engines.network.nodal.limits import Limits, Security
from engines.network.nodal.outages import splitting_lines
from engines.network.nodal.security_checks import listed_losses, ratings_after_loss_mw
from engines.network.unit_commitment.window import Window, by_name
from engines.programs.matrix import NONE
from engines.programs.solver import Solver

_OVERLOAD_MW = 1e-7
# A limit this nearly reached when another is passed would most likely be passed next.
_NEAR = 0.97


class Lines:
    """Shared by all the programs of a window, so that each starts with what the others learnt.

    Its buses and lines stand in the order of their names, so the input's order settles no tie.
    """

    def __init__(self, window: Window) -> None:
        given, buses = window.given, window.market.grid.buses
        # Where each bus and line stands in the input.
        self._bus_places = by_name(buses)
        self.places = by_name([line.name for line in given.system.lines])
        lines = [given.system.lines[at] for at in self.places]
        self.grid = Grid.of(lines, sorted(buses), given.system.base_mva)
        security = None
        if given.security == "n-1":
            losses = np.flatnonzero(listed_losses(given)[self.places] & ~splitting_lines(self.grid))
            security = Security(ratings_after_loss_mw(given)[self.places], losses)
        names = [line.name for line in lines]
        self.limits = Limits(self.grid, names, security is not None, security)
        self._periods = window.periods
        # The limit and the period of each row, in the order in which they were found.
        self.limit: Integers = np.zeros(0, np.intp)
        self.period: Integers = np.zeros(0, np.intp)

    def flows_mw(self, export_mw: Floats) -> Floats:
        return self.grid.power_flow(export_mw[:, self._bus_places])[0]

    def learn(self, export_mw: Floats) -> None:
        """Note the limits that these exports, periods × buses, would pass."""
        if not len(self.grid.circuits):
            return
        limits, flow_mw = self.limits, self.flows_mw(export_mw)
        for period_mw in flow_mw:
            limits.watch_reached(period_mw, -_OVERLOAD_MW, most=3)
        loading_mw = np.abs(limits.loading_mw(flow_mw))
        loading_mw[self.period, self.limit] = -np.inf
        if (loading_mw > limits.rating_mw + _OVERLOAD_MW).any():
            period, limit = np.nonzero(loading_mw > _NEAR * limits.rating_mw)
            self.limit, self.period = np.append(self.limit, limit), np.append(self.period, period)

    def add_rows(self, solver: Solver, exports: Integers, known: int) -> Integers:
        """Those after the first `known`. `exports` are the columns, buses × periods."""
        limit, period = self.limit[known:], self.period[known:]
        if not len(limit):
            return limit
        factors = self.grid.factors(self.limits.weights())[limit]
        unloaded_mw = self.flows_mw(np.zeros((1, len(exports))))[0]
        shifted_mw, rating_mw = (
            self.limits.loading_mw(unloaded_mw)[limit],
            self.limits.rating_mw[limit],
        )
        columns = exports[self._bus_places][:, period].T
        row, bus = np.nonzero((columns != NONE) & (np.abs(factors) > 1e-11))
        shape = len(limit), len(solver.values)
        entries = sparse.csr_array((factors[row, bus], (row, columns[row, bus])), shape)
        return solver.add_rows(-rating_mw - shifted_mw, rating_mw - shifted_mw, entries)
