"""The dispatch that knows of no network: everything runs whose marginal cost is under one price."""

import numpy as np

from engines.base.fields import Floats
from engines.network.nodal.program import Program, Solution


def merit_order(program: Program) -> Solution:
    """Of a program whose only row is the sum of its columns. Tied columns share pro rata."""
    lower, upper, needed = program.lower, program.upper, program.row_lower[0]
    starts, ends = program.marginal_cost(lower), program.marginal_cost(upper)
    # The supply curve's corners: it is a straight line from each to the next.
    prices = np.unique([starts, ends])

    def supply(corner: int) -> Floats:
        price, past = prices[corner // 2], corner % 2
        loaded = np.divide(
            price - starts,
            ends - starts,
            out=1.0 * (starts <= price if past else starts < price),
            where=ends > starts,
        )
        return np.asarray(lower + np.clip(loaded, 0, 1) * (upper - lower))

    under, over = 0, 2 * len(prices) - 1
    while over - under > 1:
        middle = (under + over) // 2
        under, over = (middle, over) if supply(middle).sum() < needed else (under, middle)
    least, most = supply(under), supply(over)
    part = np.clip((needed - least.sum()) / (most.sum() - least.sum() or 1), 0, 1)
    price = prices[under // 2] + part * (prices[over // 2] - prices[under // 2])
    return Solution(least + part * (most - least), np.array([price]))
