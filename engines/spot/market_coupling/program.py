"""The linear program of an hour's welfare, but for its divisible orders. It minimises cost."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.programs.matrix import Matrix
from engines.spot.market_coupling.book import NONE, Book


@dataclass(frozen=True)
class Frame:
    """The balances are its first rows, and the blocks' ratios its first columns."""

    matrix: Matrix
    balances: Integers
    ratios: Integers
    flows: Integers
    exports: Integers
    limits: Integers

    @classmethod
    def of(cls, book: Book, sold_mw: Floats) -> Self:
        """`sold_mw` is what each cell sells, net, apart from the program's own columns."""
        matrix, blocks, network = Matrix(), book.blocks, book.network
        balances = matrix.rows(-sold_mw, -sold_mw)
        ratios, volumes = matrix.columns(blocks.cost, 0, 1), blocks.volume_mw.tocoo()
        matrix.add(volumes.col, volumes.row, volumes.data)
        under_parent = matrix.rows(-np.inf, 0, blocks.parent != NONE)
        matrix.add(under_parent, ratios)
        matrix.add(under_parent, blocks.parent, -1)

        flows = matrix.columns(0, -network.reverse_mw, network.forward_mw)
        matrix.add(network.to_cell, flows)
        matrix.add(network.from_cell, flows, -1)
        exports = matrix.columns(0, -np.inf, np.inf, network.in_region)
        matrix.add(balances, exports, -1)
        by_period = exports.reshape(book.given.periods, -1)
        matrix.add(matrix.rows(0, 0, (by_period != NONE).any(axis=1))[:, None], by_period)
        limits, factors = matrix.rows(-np.inf, network.margin_mw), network.factors.tocoo()
        matrix.add(limits[factors.row], exports[factors.col], factors.data)
        return cls(matrix, balances, ratios, flows, exports, limits)
