"""One load pattern as arrays, with everything in order of name.

Draws are dealt out in that order, so the order of the caller's lists changes no figure.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.network.grid import Flags, Grid, Integers
from engines.network.lines import Line
from engines.reliability.contract_premium.schema import (
    ContractConsumer,
    ContractGenerator,
    ContractPremiumInput,
    LoadPattern,
)
from engines.reliability.premium_bids.pricing import installed_mw
from engines.reliability.units import UnitGroup

# The least that the solver tells apart from nothing.
LEAST_MW = 1e-6

_NamedT = TypeVar("_NamedT", Line, LoadPattern, ContractGenerator, ContractConsumer)


def by_name(items: Iterable[_NamedT]) -> list[_NamedT]:
    return sorted(items, key=lambda item: item.name)


def buses_named(given: ContractPremiumInput) -> set[str]:
    generators = {generator.bus for generator in given.generators if generator.bus}
    return generators | {consumer.bus for consumer in given.consumers if consumer.bus}


@lru_cache(maxsize=2)
def _grid(lines: tuple[Line, ...], base_mva: float) -> Grid:
    """Shared by a study's patterns and parts, so that a worker analyses the network once."""
    return Grid.of(lines, base_mva=base_mva)


@dataclass(frozen=True)
class Market:
    given: ContractPremiumInput
    # The pattern's place in the caller's list.
    position: int

    @property
    def pattern(self) -> LoadPattern:
        return self.given.patterns[self.position]

    @cached_property
    def lines(self) -> list[Line]:
        return by_name(self.given.lines)

    @cached_property
    def generators(self) -> list[ContractGenerator]:
        return by_name(self.given.generators)

    @cached_property
    def consumers(self) -> list[ContractConsumer]:
        return by_name(self.given.consumers)

    @cached_property
    def grid(self) -> Grid:
        if self.lines:
            return _grid(tuple(self.lines), self.given.base_mva)
        named = buses_named(self.given)
        return Grid.of([], list(named) if len(named) == 1 else ["system"])

    @cached_property
    def generator_bus(self) -> Integers:
        return self._locate([generator.bus for generator in self.generators])

    @cached_property
    def consumer_bus(self) -> Integers:
        return self._locate([consumer.bus for consumer in self.consumers])

    def _locate(self, buses: list[str | None]) -> Integers:
        if not self.lines:
            return np.zeros(len(buses), np.intp)
        return self.grid.locate([str(bus) for bus in buses])

    @cached_property
    def fleets(self) -> list[list[UnitGroup]]:
        """Each generator's committed units."""
        return [
            sorted(
                (
                    u.model_copy(update={"count": u.committed[self.position]}) if u.committed else u
                    for u in generator.units
                ),
                key=lambda u: (u.capacity_mw, u.forced_outage_rate, u.count),
            )
            for generator in self.generators
        ]

    @cached_property
    def offered_mw(self) -> Floats:
        """In the premium auction."""
        shares = np.array([generator.offered_share for generator in self.generators])
        return np.asarray(shares * [installed_mw(fleet) for fleet in self.fleets])

    @cached_property
    def unavailability(self) -> Floats:
        """The chance that a circuit of each line is out."""
        return np.array([1 - line.availability for line in self.lines])

    @cached_property
    def load_mw(self) -> Floats:
        loads = (consumer.load_mw for consumer in self.consumers)
        return np.array([mw[self.position] if isinstance(mw, list) else mw for mw in loads])

    @cached_property
    def bus_load_mw(self) -> Floats:
        return self.by_bus(self.load_mw)

    def by_bus(self, consumer_mw: Floats) -> Floats:
        return np.bincount(self.consumer_bus, consumer_mw, len(self.grid.buses)).astype(float)

    @cached_property
    def rounding_mw(self) -> float:
        return max(ROUNDING * float(self.load_mw.sum()), LEAST_MW)

    @cached_property
    def contracted_mw(self) -> Floats:
        contracted = self.load_mw * [consumer.contract_share for consumer in self.consumers]
        return np.where(contracted < self.rounding_mw, 0.0, contracted)

    @cached_property
    def compensation(self) -> Floats:
        return np.array([consumer.compensation for consumer in self.consumers])

    @cached_property
    def island_load_mw(self) -> Floats:
        """For each bus, the load of its whole island."""
        return np.bincount(self.grid.island, self.bus_load_mw)[self.grid.island].astype(float)

    @cached_property
    def has_price(self) -> Flags:
        """Nothing trades in an island with no load, so its buses have no price."""
        return self.island_load_mw >= self.rounding_mw


def markets(given: ContractPremiumInput) -> list[Market]:
    """One for each pattern. Between stages, a pattern is known by its place in this list."""
    every = (Market(given, position) for position in range(len(given.patterns)))
    return sorted(every, key=lambda market: market.pattern.name)
