"""Branch and bound for the selection of blocks that has the greatest welfare and valid prices.

A selection has valid prices exactly if letting its blocks fall to any ratio gains nothing. Where a
node's best selection has none, neither has any that contains it, so some block that is still free
must go (Madani and Van Vyve's local cut).
"""

import heapq
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from engines.base.fields import Floats
from engines.base.halting import halt_if_abandoned
from engines.network.grid import Flags
from engines.network.nodal.program import uncertified
from engines.spot.market_coupling.book import Book
from engines.spot.market_coupling.search.choices import ROUNDING, Choices, in_name_order, undecided
from engines.spot.market_coupling.search.core import Answer, Core

# In money. A selection this near the bound is the best.
_NEAR = 0.005
# What rounding may gain when the blocks of a valid selection are let fall.
_NO_GAIN, _NO_GAIN_SHARE = 1e-7, 1e-13
_NODES_BETWEEN_DIVES = 8


@dataclass(frozen=True)
class Selection:
    accepted: Flags
    # How much more welfare any other could have. 0 once it is proved the best.
    gap: float
    nodes: int
    # The duals of its program's rows, as `Frame` orders them.
    duals: Floats


def select(book: Book) -> Selection:
    return _Search(book).run()


class _Search:
    def __init__(self, book: Book) -> None:
        self._book, self._blocks, self._root = book, book.blocks, Choices.open(book.blocks)
        self._near = _NEAR / max(book.given.period_hours, 1)
        rough = Core(book)
        _sure(rough.solve(*self._root.bounds))
        self._core = Core(book, rough.solver.duals()[rough.frame.balances])
        self._best, self._best_cost = self._root.accepted, np.inf
        # Each node's bound on the cost, its number, and its choices.
        self._waiting: list[tuple[float, int, Choices]] = []
        self._numbers = count()

    def run(self) -> Selection:
        self._add(_sure(self._core.solve(*self._root.bounds)).cost, self._root)
        self._dive(self._root)
        nodes = 0
        while self._is_open and nodes < self._book.given.max_nodes:
            halt_if_abandoned()
            choices = heapq.heappop(self._waiting)[2]
            self._visit(choices)
            nodes += 1
            if nodes % _NODES_BETWEEN_DIVES == 0:
                self._dive(choices)
        gap = self._best_cost - self._waiting[0][0] if self._is_open else 0.0
        accepted = in_name_order(self._blocks, self._best)
        _sure(self._core.solve(self._blocks.min_ratio * accepted, accepted.astype(float)))
        hours = self._book.given.period_hours
        return Selection(accepted, gap * hours, nodes, self._core.solver.duals())

    @property
    def _cutoff(self) -> float:
        return self._best_cost - self._near

    @property
    def _is_open(self) -> bool:
        return bool(self._waiting) and self._waiting[0][0] < self._cutoff

    def _add(self, bound: float, choices: Choices) -> None:
        if bound < self._cutoff and choices.is_possible:
            heapq.heappush(self._waiting, (bound, next(self._numbers), choices))

    def _dive(self, choices: Choices) -> None:
        """Reject undecided blocks until none is left. As none is forced in, none loses."""
        upper = choices.bounds[1]
        while (answer := _sure(self._core.solve(0 * upper, upper))).cost < self._cutoff:
            doubtful = np.flatnonzero(undecided(self._blocks, answer.ratio))
            if not len(doubtful):
                self._best, self._best_cost = answer.ratio > ROUNDING, answer.cost
                return
            # Rejecting one moves the prices, and may bring the others in whole.
            fullness = answer.ratio[doubtful] / self._blocks.min_ratio[doubtful]
            upper[doubtful[np.argsort(fullness, kind="stable")[: 1 + len(doubtful) // 8]]] = 0

    def _visit(self, choices: Choices) -> None:
        answer = self._core.solve(*choices.bounds)
        if answer is None or answer.cost >= self._cutoff:
            return
        reduced, blocks = self._core.reduced_costs(), self._blocks
        choices = self._without_hopeless(choices, answer, reduced)
        doubtful = undecided(blocks, answer.ratio) & ~choices.accepted
        if doubtful.any():
            lacking = np.abs(np.minimum(answer.ratio, blocks.min_ratio - answer.ratio))
            block = int(np.where(doubtful, lacking * blocks.size_mw, -1).argmax())
            self._add(answer.cost, choices.rejecting(block))
            self._add(answer.cost, choices.accepting(block))
        elif self._is_valid(answer, reduced):
            self._best, self._best_cost = answer.ratio > ROUNDING, answer.cost
        else:
            self._cut(choices, answer, reduced)

    def _without_hopeless(self, choices: Choices, answer: Answer, reduced: Floats) -> Choices:
        """A block whose reduced cost alone would use up the gap stays out."""
        is_out = choices.free & (answer.ratio <= ROUNDING)
        too_dear = answer.cost + reduced * self._blocks.min_ratio >= self._cutoff
        return replace(choices, rejected=choices.rejected | (is_out & too_dear))

    def _is_valid(self, answer: Answer, reduced: Floats) -> bool:
        selected = answer.ratio > ROUNDING
        if (reduced[selected] <= 0).all():
            return True
        fallen = _sure(self._core.solve(np.zeros(len(selected)), selected.astype(float)))
        size = abs(answer.cost) + np.abs(self._blocks.cost[selected]).sum()
        return bool(answer.cost - fallen.cost <= _NO_GAIN + _NO_GAIN_SHARE * size)

    def _cut(self, choices: Choices, answer: Answer, reduced: Floats) -> None:
        """A child for each free block that could be the first to go, the cheapest to lose first."""
        loss = np.maximum(-reduced, 0) * answer.ratio
        could_go = np.flatnonzero(choices.free & (answer.ratio > ROUNDING))
        for block in could_go[np.argsort(loss[could_go], kind="stable")].tolist():
            if answer.cost + loss[block] >= self._cutoff:
                return
            self._add(answer.cost + loss[block], choices.rejecting(block))
            choices = choices.accepting(block)


def _sure(answer: Answer | None) -> Answer:
    """With no block forced in, trading nothing is always feasible."""
    if answer is None:
        raise uncertified("the trades of a selection were not found")
    return answer
