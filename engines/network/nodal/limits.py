"""The limits on an island's flows that are watched: only those that a dispatch has reached."""

from collections.abc import Sequence

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Grid, Integers
from engines.network.nodal.outages import in_batches, outage_factors

INTACT = -1
# Relieving the worst overloads relieves most of the others, which then need no row.
_MOST_AT_ONCE = 30
_NEGLIGIBLE_FACTOR = 1e-12


class Limits:
    """Each watched limit holds flow[line] + share × flow[outage] within the line's capacity."""

    def __init__(self, grid: Grid, names: Sequence[str], secure: bool) -> None:
        self.grid, self.names = grid, names
        self.capacity_mw = grid.capacity_mw * grid.circuits
        self.shares = outage_factors(grid, names) if secure and len(names) else None
        if self.shares is not None:
            self.greatest_share = np.maximum(self.shares.max(axis=1), -self.shares.min(axis=1))
        self.line: Integers = np.zeros(0, np.intp)
        self.outage: Integers = np.zeros(0, np.intp)
        self.share: Floats = np.zeros(0)
        # The MW on each watched limit for a MW from each bus to the reference bus.
        self.factors: Floats = np.zeros((0, len(grid.buses)))

    def loading_mw(self, flow_mw: Floats) -> Floats:
        return flow_mw[self.line] + self.share * flow_mw[self.outage]

    def watch_reached(self, flow_mw: Floats, rounding_mw: float) -> bool:
        """Watch the limits that these flows reach or pass. Says whether any is new."""
        excess_mw = np.abs(flow_mw) - self.capacity_mw
        outage = np.full(len(flow_mw), INTACT)
        excess_mw[self.line[self.outage == INTACT]] = -np.inf
        self._find_worse_outages(flow_mw, rounding_mw, excess_mw, outage)
        reached = np.flatnonzero(excess_mw >= -rounding_mw)
        if len(reached):
            most = max(_MOST_AT_ONCE, len(self.line) // 4)
            worst = reached[np.argsort(-excess_mw[reached], kind="stable")[:most]]
            self._watch(worst, outage[worst])
        return bool(len(reached))

    def _find_worse_outages(
        self, flow_mw: Floats, rounding_mw: float, excess_mw: Floats, outage: Integers
    ) -> None:
        """Raise each line's excess to that of its worst outage that is not yet watched."""
        if self.shares is None:
            return
        bound_mw = np.abs(flow_mw) + self.greatest_share * np.abs(flow_mw).max()
        exposed = np.flatnonzero(bound_mw >= self.capacity_mw - rounding_mw)
        for lines in in_batches(exposed, len(flow_mw)):
            shares = self.shares[lines]
            after_mw = np.abs(flow_mw[lines, None] + shares * flow_mw)
            after_mw[shares == 0] = -np.inf
            row = np.minimum(np.searchsorted(lines, self.line), len(lines) - 1)
            watched = (lines[row] == self.line) & (self.outage != INTACT)
            after_mw[row[watched], self.outage[watched]] = -np.inf
            worst = after_mw.argmax(axis=1)
            over_mw = after_mw[np.arange(len(lines)), worst] - self.capacity_mw[lines]
            worse = over_mw > excess_mw[lines]
            excess_mw[lines[worse]], outage[lines[worse]] = over_mw[worse], worst[worse]

    def _watch(self, line: Integers, outage: Integers) -> None:
        rows, share = np.arange(len(line)), np.zeros(len(line))
        weights = np.zeros((len(line), len(self.names)))
        weights[rows, line] = 1
        if self.shares is not None:
            share = np.where(outage == INTACT, 0, self.shares[line, outage])
            weights[rows, outage] += share
        factors = self.grid.factors(weights)
        factors[np.abs(factors) <= _NEGLIGIBLE_FACTOR] = 0
        self.line, self.outage = np.append(self.line, line), np.append(self.outage, outage)
        self.share, self.factors = np.append(self.share, share), np.vstack([self.factors, factors])

    def in_service(self) -> Floats:
        """The fraction of its circuits that the line of each watched limit has left."""
        return np.asarray(1 - (self.line == self.outage) / self.grid.circuits[self.line])

    def describe(self, row: int) -> str:
        line, outage = self.names[self.line[row]], self.outage[row]
        after = (
            "" if outage == INTACT else f" after the loss of a circuit of {self.names[outage]!r}"
        )
        return f"line {line!r}{after}"
