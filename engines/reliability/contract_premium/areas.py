"""The areas of a network that are most likely to fall short of supply.

They only guide the sampling. A poor choice costs precision, and can bias nothing.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order, minimum_spanning_tree

from engines.base.fields import Floats
from engines.network.grid import Flags, Grid, Integers
from engines.reliability.contract_premium.market import Market

_MOST_OF_A_KIND = 100
_MOST_AREAS = 24


@dataclass(frozen=True)
class Areas:
    """A row for each area."""

    load_mw: Floats
    # 1 for each generator inside.
    generators: Floats
    # What a circuit of each line can bring in.
    import_mw: Floats

    @classmethod
    def at_risk(cls, market: Market) -> Self:
        """Those whose mean margin is the fewest standard deviations above 0."""
        grid = market.grid
        inside = candidate_areas(grid, market.bus_load_mw)
        circuit_mw = np.minimum(grid.capacity_mw, market.load_mw.sum())
        load_mw = inside @ market.bus_load_mw
        generators = inside[:, market.generator_bus].astype(float)
        import_mw = (inside[:, grid.from_bus] != inside[:, grid.to_bus]) * circuit_mw
        mean_mw, variance = _supply(market)
        running = grid.circuits * (1 - market.unavailability)
        margin_mw = generators @ mean_mw + import_mw @ running - load_mw
        spread = generators @ variance + import_mw**2 @ (running * market.unavailability)
        safety = np.full(len(inside), np.inf)
        np.divide(margin_mw, np.sqrt(spread), out=safety, where=(spread > 0) & (load_mw > 0))
        kept = np.argsort(safety, kind="stable")[:_MOST_AREAS]
        return cls(load_mw[kept], generators[kept], import_mw[kept])

    def worst_deficit_mw(self, available_mw: Floats, circuits: Integers) -> Floats:
        """For each scenario. Where it is positive, at least that much must be shed."""
        supply_mw = self.generators @ available_mw.T + self.import_mw @ circuits.T.astype(float)
        return np.asarray((self.load_mw[:, None] - supply_mw).max(axis=0))


def _supply(market: Market) -> Floats:
    """The mean and the variance of each generator's available capacity."""
    moments = np.zeros((2, len(market.fleets)))
    for index, fleet in enumerate(market.fleets):
        for units in fleet:
            mean_mw = units.count * units.capacity_mw * (1 - units.forced_outage_rate)
            moments[:, index] += mean_mw, mean_mw * units.capacity_mw * units.forced_outage_rate
    return moments


def candidate_areas(grid: Grid, load_mw: Floats) -> Flags:
    """The largest loads, their islands, and both sides of the weakest corridors."""
    largest = np.argsort(-load_mw, kind="stable")[:_MOST_OF_A_KIND, None]
    alone, islands = largest == np.arange(len(load_mw)), grid.island[largest] == grid.island
    beyond = _beyond_corridors(grid)
    before = ~beyond & (grid.island[beyond.argmax(axis=1), None] == grid.island)
    areas = {area.tobytes(): area for area in np.vstack([islands, alone, beyond, before])}
    return np.array(list(areas.values()))


@lru_cache(maxsize=2)
def _beyond_corridors(grid: Grid) -> Flags:
    """The buses beyond each of the weakest links of the strongest spanning tree."""
    buses = len(grid.buses)
    # An extra bus joins the islands, so that one walk covers them all.
    starts = np.append(grid.from_bus, grid.references)
    ends = np.append(grid.to_bus, np.full(len(grid.references), buses))
    strength = np.append(
        np.minimum(grid.capacity_mw * grid.circuits, 1e9), np.full(len(grid.references), 1e12)
    )
    links = sparse.csr_array((strength, (starts, ends)), shape=(buses + 1, buses + 1))
    links = links + links.T
    tree = minimum_spanning_tree(-links)
    order, parent = depth_first_order(tree, buses, directed=False)
    size = np.ones(buses + 1, np.intp)
    for bus in order[:0:-1]:
        size[parent[bus]] += size[bus]
    weakest = np.argsort(links[np.arange(buses), parent[:buses]], kind="stable")[:_MOST_OF_A_KIND]
    # The walk visits all that lies beyond a bus straight after it.
    place = np.argsort(order)[:buses]
    after = place - place[weakest, None]
    return np.asarray((after >= 0) & (after < size[weakest, None]))
