"""A generator's offer, as the few figures that engines without cost curves need."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from engines.system.generators import SystemGenerator


class Piece(NamedTuple):
    """Output over which marginal cost is `cost` at the start, and rises by `slope` a MW."""

    mw: float
    cost: float
    slope: float


def capacity_mw(generator: SystemGenerator) -> float | list[float]:
    """The most that it can give: `max_mw`, as far as its blocks go, and never under 0."""
    most_mw: Any = generator.scheduled_mw if generator.max_mw is None else generator.max_mw
    if generator.blocks is not None:
        top_mw = np.minimum(generator.min_mw, 0) + sum(block.mw for block in generator.blocks)
        most_mw = top_mw if generator.max_mw is None else np.minimum(top_mw, generator.max_mw)
    found: float | list[float] = np.maximum(np.asarray(most_mw, float), 0).tolist()
    return found


def pieces(generator: SystemGenerator, output_mw: float) -> list[Piece]:
    """Its marginal cost from 0 to that output. There is always a piece, even one of no width."""
    if generator.blocks is None:
        return [Piece(output_mw, generator.cost or 0.0, generator.cost_slope)]
    reached = list(_blocks_above_zero(generator))
    within = [Piece(min(end, output_mw) - start, cost, 0.0) for start, end, cost in reached]
    first_cost = reached[0][2] if reached else max(block.price for block in generator.blocks)
    return [piece for piece in within if piece.mw > 0] or [Piece(0.0, first_cost, 0.0)]


def _blocks_above_zero(generator: SystemGenerator) -> Iterator[tuple[float, float, float]]:
    end_mw = min(float(np.max(generator.min_mw)), 0.0)
    for block in sorted(generator.blocks or (), key=lambda block: block.price):
        start_mw, end_mw = max(end_mw, 0.0), end_mw + block.mw
        if end_mw > start_mw:
            yield start_mw, end_mw, block.price


def full_curve(generator: SystemGenerator) -> list[Piece]:
    """From 0 to its greatest capacity in any period."""
    return pieces(generator, float(np.max(capacity_mw(generator))))


def mean_marginal_cost(generator: SystemGenerator) -> float:
    curve = full_curve(generator)
    means = [piece.cost + piece.slope * piece.mw / 2 for piece in curve]
    if len(curve) == 1:
        return means[0]
    return float(np.average(means, weights=[piece.mw for piece in curve]))


def is_flat(generator: SystemGenerator) -> bool:
    """Whether every MW costs the same."""
    curve = full_curve(generator)
    return not curve[0].slope and curve[0].cost == curve[-1].cost
