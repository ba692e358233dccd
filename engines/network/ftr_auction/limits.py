"""The limits that rights use. There may be millions, so most are ruled out by a bound."""

from typing import NamedTuple

import numpy as np

from engines.base.fields import Floats
from engines.network.ftr_auction.schema import FtrAuctionInput, Right
from engines.network.grid import Flags, Grid, Integers
from engines.network.nodal.outages import in_batches, outage_factors, splitting_lines

# A factor under this is rounding.
_UNFELT = 1e-11


class Some(NamedTuple):
    """Limits. Case 0 is the intact network, and each later one a loss."""

    line: Integers
    case: Integers
    # 1 is forward, and −1 reverse.
    way: Integers

    def take(self, which: Integers | Flags) -> "Some":
        return Some(self.line[which], self.case[which], self.way[which])

    def joined(self, other: "Some") -> "Some":
        return Some(*(np.append(a, b) for a, b in zip(self, other, strict=True)))


NO_LIMITS = Some(*np.zeros((3, 0), np.intp))


class Limits:
    """Lines and buses are in the order of their names."""

    def __init__(self, given: FtrAuctionInput, rights: list[Right], held_mw: Floats) -> None:
        lines = sorted(given.lines, key=lambda line: line.name)
        self.names, self.held_mw = [line.name for line in lines], held_mw
        self.grid = grid = Grid.of(lines, sorted(given.bus_names)).without_shifts()
        listed = set(self.names if given.contingencies is None else given.contingencies)
        guarded = np.array([given.security == "n-1" and name in listed for name in self.names])
        splits = splitting_lines(grid)
        self.skipped, losses = np.flatnonzero(guarded & splits), np.flatnonzero(guarded & ~splits)
        # The line that each case loses. The intact network's is a stand-in, with no share.
        self.lost = np.append(0, losses)
        self.shares = np.pad(outage_factors(grid, self.names, losses), ((0, 0), (1, 0)))
        emergency = [ln.capacity_mw if ln.emergency_mw is None else ln.emergency_mw for ln in lines]
        rated_mw = np.array([grid.capacity_mw, [np.inf if mw is None else mw for mw in emergency]])
        self._rating_mw = np.multiply(
            rated_mw,
            given.capacity_share * grid.circuits,
            where=np.isfinite(rated_mw),
            out=rated_mw,
        )
        self.is_option = np.array([right.kind == "option" for right in rights], bool)
        # Lines × rights.
        self.flows = np.zeros((len(lines), len(rights)))
        ends = [
            grid.locate([getattr(right, end) for right in rights]) for end in ("source", "sink")
        ]
        for batch in in_batches(np.arange(len(rights)), len(lines)):
            sent_mw = grid.placement(ends[0][batch]) - grid.placement(ends[1][batch])
            self.flows[:, batch] = grid.added_flow(sent_mw.toarray()).T

    def keys(self, some: Some) -> Integers:
        """A number for each limit."""
        return np.asarray((some.line * len(self.lost) + some.case) * 2 + (some.way > 0))

    def in_service(self, some: Some) -> Floats:
        """The fraction of its circuits that each line has left."""
        is_lost = (some.case > 0) & (self.lost[some.case] == some.line)
        return np.asarray(1 - is_lost / self.grid.circuits[some.line])

    def rated_mw(self, some: Some) -> Floats:
        return np.asarray(self._rating_mw[np.sign(some.case), some.line] * self.in_service(some))

    def weights(self, some: Some) -> tuple[Floats, Floats]:
        """What each limit takes of its own line's intact flow, and of the lost line's."""
        own = some.way * self.in_service(some)
        return own, own * self.shares[some.line, some.case]

    def uses(self, some: Some) -> Floats:
        """Limits × rights: what a MW of each right uses."""
        used = self._caused(some, self.flows)
        used[np.where(self.is_option, used, np.abs(used)) < _UNFELT] = 0
        return used

    def _caused(self, some: Some, flows: Floats) -> Floats:
        own, lost = self.weights(some)
        on_lost = lost[:, None] * flows[self.lost[some.case]]
        return np.asarray(own[:, None] * flows[some.line] + on_lost)

    def used_mw(self, some: Some, mw: Floats) -> Floats:
        """What a portfolio, of so many MW of each right, uses."""
        (own, lost), net_mw = self.weights(some), self.flows @ (mw * ~self.is_option)
        used_mw = own * net_mw[some.line] + lost * net_mw[self.lost[some.case]]
        options = np.flatnonzero(self.is_option & (mw > 0))
        flows = np.ascontiguousarray(self.flows[:, options])
        for batch in in_batches(np.arange(len(own) if len(options) else 0), len(options)):
            used_mw[batch] += np.maximum(self._caused(some.take(batch), flows), 0) @ mw[options]
        return np.asarray(used_mw)

    def limit_mw(self, some: Some) -> Floats:
        """Raised to what the held rights use, if that is more."""
        return np.maximum(self.rated_mw(some), self.used_mw(some, self.held_mw))

    def near(self, mw: Floats, margin_mw: float, most: int | None = None) -> Some:
        """The limits that a portfolio may be within `margin_mw` of: at most `most` a line and way.

        After a loss, an option uses no more than it does of the two lines taken apart.
        """
        options = np.flatnonzero(self.is_option & (mw > 0))
        net_mw = self.flows @ (mw * ~self.is_option)
        flows, found = self.flows[:, options], NO_LIMITS
        spans_mw = {way: way * net_mw + np.maximum(way * flows, 0) @ mw[options] for way in (1, -1)}
        rising, falling = spans_mw[1][self.lost], -spans_mw[-1][self.lost]
        for lines in in_batches(np.arange(len(net_mw)), len(self.lost)):
            rating_mw = self._rating_mw[np.sign(np.arange(len(self.lost)))][:, lines].T
            for way in (1, -1):
                shares = way * self.shares[lines]
                most_mw = spans_mw[way][lines, None] + np.maximum(shares * rising, shares * falling)
                over_mw = most_mw - rating_mw + margin_mw
                if most is not None and most < len(self.lost):
                    np.put_along_axis(
                        over_mw, np.argpartition(-over_mw, most, axis=1)[:, most:], -1, 1
                    )
                row, case = np.nonzero(over_mw >= 0)
                found = found.joined(Some(lines[row], case, np.full(len(row), way)))
        return found.take(self.in_service(found) > 0)
