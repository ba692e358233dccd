"""The input over some periods, as arrays with a row for each period."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from engines.base.fields import Floats, by_period
from engines.network.grid import Grid, Integers
from engines.network.nodal.schema import NodalInput
from engines.system.equipment import Link
from engines.system.generators import SystemGenerator


def window(values: Sequence[float | list[float]], periods: range) -> Floats:
    """Numbers and series as a column each, cut to `periods`."""
    cut = [v[periods.start : periods.stop] if isinstance(v, list) else v for v in values]
    return by_period(cut, len(periods)).T


@dataclass(frozen=True)
class Steps:
    """The pieces of the cost curves. On each, marginal cost is price + slope × output."""

    generator: Integers
    price: Floats
    slope: Floats
    # The outputs between which a piece holds. The outer pieces of a curve have no end.
    from_mw: Floats
    to_mw: Floats

    @classmethod
    def of(cls, generators: Sequence[SystemGenerator], min_mw: Floats) -> Self:
        pieces = [
            (index, *piece)
            for index, generator in enumerate(generators)
            for piece in _pieces(generator)
        ]
        owner, price, slope, from_mw, to_mw = np.reshape(pieces, (-1, 5)).T
        generator = owner.astype(np.intp)
        foot_mw = np.minimum(min_mw, 0)[:, generator]
        return cls(generator, price, slope, foot_mw + from_mw, foot_mw + to_mw)

    def covered_mw(self, output_mw: Floats) -> Floats:
        """Each generator's output, held within each of its pieces."""
        return np.clip(output_mw[:, self.generator], self.from_mw, self.to_mw)


def _pieces(generator: SystemGenerator) -> list[tuple[float, float, float, float]]:
    if generator.blocks is None:
        return [(generator.cost or 0.0, generator.cost_slope, -np.inf, np.inf)]
    blocks = sorted((block.price, block.mw) for block in generator.blocks if block.mw) or [(0, 0)]
    edges = [-np.inf, *np.cumsum([mw for _, mw in blocks])[:-1], np.inf]
    return [(price, 0.0, edges[at], edges[at + 1]) for at, (price, _) in enumerate(blocks)]


@dataclass(frozen=True)
class Links:
    from_bus: Integers
    to_bus: Integers
    # The bounds on each link's flow.
    lower_mw: Floats
    upper_mw: Floats

    @classmethod
    def of(cls, links: Sequence[Link], grid: Grid, periods: range) -> Self:
        return cls(
            grid.locate([link.from_bus for link in links]),
            grid.locate([link.to_bus for link in links]),
            -window([link.reverse_mw for link in links], periods),
            window([link.capacity_mw for link in links], periods),
        )

    def injection_mw(self, grid: Grid, flow_mw: Floats) -> Floats:
        """What these flows bring to each bus."""
        return grid.by_bus(flow_mw, self.to_bus) - grid.by_bus(flow_mw, self.from_bus)


@dataclass(frozen=True)
class Market:
    periods: range
    grid: Grid
    generator_bus: Integers
    min_mw: Floats
    max_mw: Floats
    steps: Steps
    # By bus: the positive loads, which can be shed, and all the loads together.
    demand_mw: Floats
    net_load_mw: Floats
    links: Links = field(default_factory=lambda: Links.of([], Grid.of([]), range(0)))

    @classmethod
    def of(cls, given: NodalInput, periods: range) -> Self:
        system, generators = given.system, given.system.generators
        grid = Grid.of(system.lines, system.bus_names, system.base_mva)
        load_mw = window([load.demand_mw for load in system.loads], periods)
        load_mw = load_mw * window([given.load_scale], periods)
        load_at = grid.placement(grid.locate([str(load.bus) for load in system.loads]))
        min_mw = window([g.min_mw for g in generators], periods)
        max_mw = window([np.inf if g.max_mw is None else g.max_mw for g in generators], periods)
        offered_mw = [sum(b.mw for b in g.blocks) if g.blocks else np.inf for g in generators]
        return cls(
            periods=periods,
            grid=grid,
            generator_bus=grid.locate([str(g.bus) for g in generators]),
            min_mw=min_mw,
            max_mw=np.clip(np.minimum(min_mw, 0) + offered_mw, min_mw, max_mw),
            steps=Steps.of(generators, min_mw),
            demand_mw=np.maximum(load_mw, 0) @ load_at,
            net_load_mw=load_mw @ load_at,
            links=Links.of(system.links, grid, periods),
        )

    def running_cost(self, output_mw: Floats) -> Floats:
        """Each generator's marginal cost, integrated from 0 to its output, over all periods."""
        steps = self.steps
        start, end = steps.covered_mw(np.zeros_like(output_mw)), steps.covered_mw(output_mw)
        areas = (end - start) * (steps.price + steps.slope * (start + end) / 2)
        return np.asarray(np.bincount(steps.generator, areas.sum(0), output_mw.shape[1]), float)
