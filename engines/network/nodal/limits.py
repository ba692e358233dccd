"""The limits on an island's flows that are watched: only those that a dispatch has reached."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from engines.base.fields import Floats
from engines.network.grid import Flags, Grid, Integers
from engines.network.nodal.outages import in_batches, outage_factors, splitting_lines

INTACT = -1
# Relieving the worst overloads relieves most of the others, which then need no row.
_MOST_AT_ONCE = 30


@dataclass(frozen=True)
class Security:
    """What `n-1` asks of some lines."""

    # Of one circuit of each, after the loss of another.
    emergency_mw: Floats
    # The lines whose loss is guarded against. None of them splits the network.
    losses: Integers
    # The names of losses on other islands. They move no flow here, but bring in `emergency_mw`.
    elsewhere: Sequence[str] = ()


class Limits:
    """Each watched limit holds flow[line] + share × flow[outage] within `rating_mw`.

    The first loss on another island stands for them all, and is numbered after the lines.
    """

    def __init__(
        self, grid: Grid, names: Sequence[str], secure: bool, security: Security | None = None
    ) -> None:
        self.grid, self.names = grid, [*names]
        self.capacity_mw = self.emergency_mw = grid.capacity_mw * grid.circuits
        self.losses: Integers = np.zeros(0, np.intp)
        if secure and len(names):
            everything = security or Security(
                grid.capacity_mw, np.flatnonzero(~splitting_lines(grid))
            )
            self._guard(everything)
        # By loss: those that a search for the cause of infeasibility has set aside.
        self.waived: Flags = np.zeros(len(self.losses), bool)
        self.line: Integers = np.zeros(0, np.intp)
        self.outage: Integers = np.zeros(0, np.intp)
        self.share: Floats = np.zeros(0)
        self.rating_mw: Floats = np.zeros(0)

    def _guard(self, security: Security) -> None:
        self.emergency_mw = security.emergency_mw * self.grid.circuits
        # By name, so that the order of the lines never decides which loss is reported.
        self.losses = np.array(sorted(security.losses, key=self.names.__getitem__), np.intp)
        self.shares = outage_factors(self.grid, self.names, self.losses)
        self.elsewhere = security.elsewhere
        if security.elsewhere:
            self.losses = np.append(self.losses, len(self.names))
            self.shares = np.pad(self.shares, ((0, 0), (0, 1)))
            self.names.append(min(security.elsewhere))
        self.column = np.zeros(len(self.names), np.intp)
        self.column[self.losses] = np.arange(len(self.losses))
        self.greatest_share = np.maximum(
            self.shares.max(axis=1, initial=0), -self.shares.min(axis=1, initial=0)
        )

    def loading_mw(self, flow_mw: Floats) -> Floats:
        """On each watched limit, in one period or in a row for each."""
        if not len(self.line):
            return flow_mw[..., :0]
        return flow_mw[..., self.line] + self.share * flow_mw.take(self.outage, -1, mode="clip")

    def weights(self) -> Any:
        """Watched limits by lines, sparse: what `loading_mw` multiplies the flows by."""
        rows, felt = np.arange(len(self.line)), np.flatnonzero(self.share)
        at = np.append(rows, felt), np.append(self.line, self.outage[felt])
        shape = len(rows), len(self.capacity_mw)
        return sparse.csr_array((np.append(np.ones(len(rows)), self.share[felt]), at), shape=shape)

    def watch_reached(self, flow_mw: Floats, rounding_mw: float, most: int | None = None) -> bool:
        """Watch the worst limits that these flows reach or pass. Says whether any is new."""
        line, outage = self.reached(flow_mw, rounding_mw)
        if len(line):
            self.watch_worst(line, outage, most)
        return bool(len(line))

    def watch_worst(self, line: Integers, outage: Integers, most: int | None = None) -> None:
        most = most or max(_MOST_AT_ONCE, len(self.line) // 4)
        self.watch(line[:most], outage[:most])

    def reached(self, flow_mw: Floats, rounding_mw: float) -> tuple[Integers, Integers]:
        """The lines that reach a limit not yet watched, worst first, and each one's outage."""
        excess_mw = np.abs(flow_mw) - self.capacity_mw
        outage = np.full(len(flow_mw), INTACT)
        excess_mw[self.line[self.outage == INTACT]] = -np.inf
        if len(self.losses):
            self._find_worse_outages(flow_mw, rounding_mw, excess_mw, outage)
        line = np.flatnonzero(excess_mw >= -rounding_mw)
        line = line[np.argsort(-excess_mw[line], kind="stable")]
        return line, outage[line]

    def _find_worse_outages(
        self, flow_mw: Floats, rounding_mw: float, excess_mw: Floats, outage: Integers
    ) -> None:
        """Raise each line's excess to that of its worst outage that is not yet watched."""
        lost_mw = flow_mw.take(self.losses, mode="clip")
        bound_mw = np.abs(flow_mw) + self.greatest_share * np.abs(lost_mw).max()
        exposed = np.flatnonzero(bound_mw >= self.emergency_mw - rounding_mw)
        for lines in in_batches(exposed, len(lost_mw)):
            shares = self.shares[lines]
            after_mw = np.abs(flow_mw[lines, None] + shares * lost_mw)
            after_mw[self._adds_nothing(lines, shares)] = -np.inf
            row = np.minimum(np.searchsorted(lines, self.line), len(lines) - 1)
            watched = (lines[row] == self.line) & (self.outage != INTACT)
            after_mw[row[watched], self.column[self.outage[watched]]] = -np.inf
            worst = after_mw.argmax(axis=1)
            over_mw = after_mw[np.arange(len(lines)), worst] - self.emergency_mw[lines]
            worse = over_mw > excess_mw[lines]
            excess_mw[lines[worse]] = over_mw[worse]
            outage[lines[worse]] = self.losses[worst[worse]]

    def _adds_nothing(self, lines: Integers, shares: Floats) -> Flags:
        """A loss that a line does not feel counts only if it lowers the rating, and only once."""
        idle: Flags = shares == 0
        if len(low := np.flatnonzero(self.emergency_mw[lines] < self.capacity_mw[lines])):
            others = idle[low] & ~self.waived & (self.losses != lines[low, None])
            found = others.any(axis=1)
            idle[low[found], others.argmax(axis=1)[found]] = False
        idle |= self.waived
        return idle

    def watch(self, line: Integers, outage: Integers) -> None:
        share, after = np.zeros(len(line)), outage != INTACT
        if after.any():
            share[after] = self.shares[line[after], self.column[outage[after]]]
        rating_mw = np.where(after, self.emergency_mw[line], self.capacity_mw[line])
        self.line, self.outage = np.append(self.line, line), np.append(self.outage, outage)
        self.share = np.append(self.share, share)
        self.rating_mw = np.append(self.rating_mw, rating_mw)

    def keep(self, kept: Flags) -> None:
        """Stop watching the others."""
        self.line, self.outage = self.line[kept], self.outage[kept]
        self.share, self.rating_mw = self.share[kept], self.rating_mw[kept]

    def in_service(self) -> Floats:
        """The fraction of its circuits that the line of each watched limit has left."""
        return np.asarray(1 - (self.line == self.outage) / self.grid.circuits[self.line])

    def waived_names(self) -> list[str]:
        """In the order of the lines."""
        lines, lost = len(self.capacity_mw), np.sort(self.losses[self.waived])
        return [
            name for at in lost for name in ([self.names[at]] if at < lines else self.elsewhere)
        ]

    def describe(self, row: int) -> str:
        line, outage = self.names[self.line[row]], self.outage[row]
        after = (
            "" if outage == INTACT else f" after the loss of a circuit of {self.names[outage]!r}"
        )
        return f"line {line!r}{after}"
