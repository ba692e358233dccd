"""The parts of a market that clear on their own: islands, together with those that links join."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from engines.network.grid import Flags, Integers
from engines.network.nodal.limits import Security
from engines.network.nodal.market import Market
from engines.network.nodal.outages import splitting_lines
from engines.network.nodal.schema import NodalInput


@dataclass(frozen=True)
class Members:
    """Where a part's things stand in the whole market."""

    buses: Integers
    lines: Integers
    links: Integers
    steps: Integers
    shedding_buses: Integers


def parts_of(market: Market, can_move: Flags, injects: Flags) -> Iterator[Members]:
    """Those with anything in them. `can_move` is by step, and `injects` by bus."""
    grid, links, part = market.grid, market.links, market.grid.island
    if len(links.to_bus):
        joins = grid.placement(part[links.from_bus]).T @ grid.placement(part[links.to_bus])
        part = connected_components(joins, directed=False)[1][part]
    has_demand = market.demand_mw.max(axis=0) > 0
    of_line, of_link = part[grid.from_bus], part[links.from_bus]
    of_step = part[market.generator_bus[market.steps.generator]]
    for number in np.unique(
        np.concatenate([of_line, of_link, of_step, part[has_demand | injects]])
    ):
        buses = np.flatnonzero(part == number)
        yield Members(
            buses,
            np.flatnonzero(of_line == number),
            np.flatnonzero(of_link == number),
            np.flatnonzero((of_step == number) & can_move),
            # A program needs a column, even one of no size.
            buses[has_demand[buses]] if has_demand[buses].any() else buses[:1],
        )


class Guard:
    """What `n-1` asks of the whole market."""

    def __init__(self, given: NodalInput, market: Market) -> None:
        lines, grid = given.system.lines, market.grid
        self.names, self.capacity_mw = [line.name for line in lines], grid.capacity_mw
        stated_mw = np.array([line.emergency_mw for line in lines], float)
        self.emergency_mw = np.where(np.isnan(stated_mw), grid.capacity_mw, stated_mw)
        listed = set(self.names if given.contingencies is None else given.contingencies)
        self.guarded = np.array([name in listed for name in self.names], bool)
        self.guarded &= ~splitting_lines(grid)

    def over(self, lines: Integers) -> Security:
        losses, elsewhere = np.flatnonzero(self.guarded[lines]), []
        if (self.emergency_mw[lines] < self.capacity_mw[lines]).any():
            others = np.setdiff1d(np.flatnonzero(self.guarded), lines)
            elsewhere = [self.names[line] for line in others.tolist()]
        return Security(self.emergency_mw[lines], losses, elsewhere)
