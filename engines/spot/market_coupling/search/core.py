"""The program that the search solves, with only the steps near each cell's price as columns.

A cell's steps, in order of price, are one curve of net supply: selling more, or buying less. From
a pivot on it, the nearest steps each way are columns, and one more column, the *tail*, stands for
all the rest at the price of the next. That is too generous, so whenever a tail is used, more steps
are let in. The answer is then that of the whole book.
"""

from dataclasses import dataclass

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.programs.solver import EXACT, Solver
from engines.spot.market_coupling.book import NONE, Book
from engines.spot.market_coupling.program import Frame

_FIRST_STEPS = 2
_USED_MW = 1e-9


@dataclass(frozen=True)
class Answer:
    # Against every cell at its pivot, and no block.
    cost: float
    ratio: Floats


class Core:
    def __init__(self, book: Book, price: Floats | None = None) -> None:
        """Each pivot is at its `price`, or else about where the cell would clear alone."""
        self.book, steps = book, book.steps
        cells = np.arange(book.cells)
        first, stop = (np.searchsorted(steps.cell, cells, side) for side in ("left", "right"))
        self._reached_mw = np.append(0, steps.mw.cumsum())
        bought_mw = book.by_cell(steps.mw * (steps.sign < 0))
        if price is None:
            is_taken = self._reached_mw[1:] <= (self._reached_mw[first] + bought_mw)[steps.cell]
        else:
            is_taken = steps.price < price[steps.cell]
        pivot = first + book.by_cell(is_taken * 1.0).astype(np.intp)
        accepted_mw = steps.mw * (is_taken == (steps.sign > 0))
        self.pivot_cost = float((steps.sign * steps.price) @ accepted_mw)

        self.frame = Frame.of(book, book.by_cell(steps.sign * accepted_mw))
        matrix, group = self.frame.matrix, book.blocks.group
        one_of = np.append(matrix.rows(-np.inf, np.ones(group.max(initial=NONE) + 1)), NONE)
        matrix.add(one_of[group], self.frame.ratios)
        # Upwards for each cell, and then downwards.
        self._way, self._cell = np.repeat([1, -1], book.cells), np.tile(cells, 2)
        self._next, self._left = np.append(pivot, pivot - 1), np.append(stop - pivot, pivot - first)
        self._batch = np.full(2 * book.cells, _FIRST_STEPS)
        self._tails = matrix.columns(0, 0, np.zeros(2 * book.cells))
        matrix.add(self._cell, self._tails, self._way)
        self.solver = Solver(matrix, **EXACT)
        self._let_in(np.flatnonzero(self._left))

    def solve(self, lower: Floats, upper: Floats) -> Answer | None:
        """With each block's ratio within these bounds. None means infeasible."""
        solver = self.solver
        solver.bound_columns(self.frame.ratios, lower, upper)
        while solver.solve():
            used = np.flatnonzero(solver.values[self._tails] > _USED_MW)
            if not len(used):
                return Answer(solver.objective, solver.values[self.frame.ratios])
            self._let_in(used)
        return None

    def reduced_costs(self) -> Floats:
        """Of the blocks, in the last answer."""
        return np.array(self.solver.highs.getSolution().col_dual[: len(self.frame.ratios)])

    def _let_in(self, tails: Integers) -> None:
        steps, highs, way = self.book.steps, self.solver.highs, self._way[tails]
        count = np.minimum(self._batch[tails], self._left[tails])
        tail = np.repeat(tails, count)
        nth = np.arange(len(tail)) - np.repeat(count.cumsum() - count, count)
        step, sign, new = self._next[tail] + self._way[tail] * nth, self._way[tail] * 1.0, len(tail)
        entries = np.arange(new, dtype=np.int32), self._cell[tail].astype(np.int32), sign
        highs.addCols(new, sign * steps.price[step], np.zeros(new), steps.mw[step], new, *entries)
        self._next[tails] += way * count
        self._left[tails] -= count
        self._batch[tails] *= 2

        left, nearest = self._left[tails], self._next[tails]
        lowest = np.where(way > 0, nearest, nearest + 1 - left)
        rest_mw = self._reached_mw[lowest + left] - self._reached_mw[lowest]
        columns = self._tails[tails]
        # The sums are rounded, and a tail must never be too short.
        self.solver.bound_columns(columns, 0.0 * left, (rest_mw * 1.001 + 1) * (left > 0))
        price = np.where(left > 0, steps.price.take(nearest, mode="clip") if new else 0.0, 0.0)
        highs.changeColsCost(len(columns), columns.astype(np.int32), way * price)
