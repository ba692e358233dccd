"""The awards and their shadow prices. A limit joins the program only once it is passed."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from engines.base.fields import Floats
from engines.base.halting import halt_if_abandoned
from engines.network.ftr_auction.limits import NO_LIMITS, Limits, Some
from engines.network.ftr_auction.prices import shadow_prices
from engines.network.ftr_auction.trading import Trading
from engines.network.nodal.program import uncertified
from engines.programs.matrix import Matrix
from engines.programs.region import Region
from engines.programs.solver import EXACT, Solver

# A MW more or less of a right is a tie if it changes the total by less than this.
_TIE = 1e-9
# Relieving the worst overloads relieves most of the others, which then need no row.
_FEWEST_AT_ONCE, _CASES_FIRST_TRIED = 60, 3


class Clearing:
    def __init__(self, limits: Limits, trading: Trading) -> None:
        self._limits, self._trading = limits, trading
        self._watched = NO_LIMITS
        self._rows, self._room_mw = sparse.csr_array((0, len(trading.sign))), np.zeros(0)

    def run(self) -> tuple[Floats, Some, Floats]:
        """What each right trades; the limits that are reached, and their shadow prices."""
        trading, count = self._trading, len(self._trading.sign)
        cost, matrix = -trading.sign * trading.price, Matrix()
        matrix.columns(cost, 0, trading.most_mw)
        solver = Solver(matrix, **EXACT)
        self._within_limits(lambda: self._solved(solver))
        duals, priced, vertex = solver.duals(), self._watched, solver.values
        whole = Region(np.zeros(count), trading.most_mw, self._rows, np.zeros(0), np.zeros(0))
        traded_mw = self._settle_ties(self._on_face(whole).optimal(cost, duals, trading.tie))
        return traded_mw, *shadow_prices(self._limits, trading, vertex, priced, -duals)

    def _settle_ties(self, face: Region) -> Floats:
        """The most MW, and then pro rata as far as the network allows."""
        most_mw = self._trading.most_mw
        solver = self._on_face(face).solver(-np.ones(len(most_mw)))
        start = self._within_limits(lambda: self._solved(solver))
        face = self._on_face(face).optimal(-np.ones(len(most_mw)), solver.duals(), _TIE)
        weight = 1 / np.where(most_mw > 0, most_mw, 1)
        return self._within_limits(lambda: self._on_face(face).nearest(start, 0 * weight, weight))

    def _on_face(self, face: Region) -> Region:
        """With the limits that have been watched since."""
        floors = np.full(len(self._room_mw), -np.inf)
        floors[: len(face.row_lower)] = face.row_lower
        return replace(face, rows=self._rows, row_lower=floors, row_upper=self._room_mw)

    def _solved(self, solver: Solver) -> Floats:
        if (known := solver.highs.getNumRow()) < len(self._room_mw):
            room_mw = self._room_mw[known:]
            solver.add_rows(np.full(len(room_mw), -np.inf), room_mw, self._rows[known:])
        if not solver.solve():
            raise uncertified("no awards fit the limits")
        return np.clip(solver.values, 0, self._trading.most_mw)

    def _within_limits(self, solve: Callable[[], Floats]) -> Floats:
        while True:
            halt_if_abandoned()
            traded_mw = solve()
            portfolio = self._trading.portfolio_mw(traded_mw)
            if not (self._watch(portfolio, _CASES_FIRST_TRIED) or self._watch(portfolio, None)):
                return traded_mw

    def _watch(self, portfolio: Floats, most: int | None) -> bool:
        """Watch the worst case of the lines that pass a limit furthest. Says whether any does."""
        limits = self._limits
        near = limits.near(portfolio, -self._trading.rounding_mw, most)
        near = near.take(~np.isin(limits.keys(near), limits.keys(self._watched)))
        used_mw = limits.used_mw(near, portfolio)
        passed = used_mw > limits.rated_mw(near) + self._trading.rounding_mw
        near, used_mw = near.take(passed), used_mw[passed]
        over_mw = used_mw - limits.limit_mw(near)
        order = np.argsort(-over_mw, kind="stable")[
            : np.count_nonzero(over_mw > self._trading.rounding_mw)
        ]
        worst = np.sort(np.unique((near.line * 2 + (near.way > 0))[order], return_index=True)[1])
        new = near.take(order[worst][: max(_FEWEST_AT_ONCE, len(self._room_mw) // 4)])
        if not len(new.line):
            return False
        uses = limits.uses(new)
        room_mw = np.maximum(limits.rated_mw(new) - uses @ limits.held_mw, 0)
        self._watched, self._room_mw = self._watched.joined(new), np.append(self._room_mw, room_mw)
        self._rows = sparse.vstack([self._rows, sparse.csr_array(uses * self._trading.sign)], "csr")
        return True
