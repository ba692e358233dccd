"""The input of an adequacy study."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from engines.base.fields import (
    Location,
    Name,
    NonNegative,
    SeededInput,
    Series,
    UniqueNames,
    refuse_all,
    whole,
)
from engines.base.timeline import TimelineInput
from engines.network.bus_ties import require_shifts_to_cancel
from engines.network.lines import Line, buses_of, require_known_buses
from engines.reliability.units import UnitGroup

# Beyond this, a float no longer resolves the solver's tolerance.
MOST_NETWORK_MW = 1e7


class AdequacyUnits(UnitGroup):
    """Identical units at one bus."""

    bus: Name | None = None
    """Where they stand. Required when there are lines."""


class AdequacySettings(TimelineInput, SeededInput):
    """What an input holds beside its fleet, its demand and its network."""

    scenarios: Annotated[int, *whole(1, 10_000_000)] = 10_000
    """How many states of the units and circuits to draw. Each faces every period."""


class AdequacyInput(AdequacySettings):
    """A fleet, its demand and, optionally, the network between them."""

    units: Annotated[list[AdequacyUnits], Field(min_length=1, max_length=5_000), UniqueNames]
    """The generating units, which fail independently."""
    demand_mw: Annotated[Series, Field(max_length=600_000)]
    """The whole system's demand in each period. A net demand under 0 loses no load."""
    lines: Annotated[list[Line], Field(max_length=5_000), UniqueNames] = Field(default=[])
    """The network. With no lines the answer is exact; with lines it is sampled."""
    load_shares: Annotated[dict[Name, NonNegative], Field(max_length=10_000)] | None = None
    """Weights by which demand is split among buses. Required when there are lines."""
    base_mva: Annotated[float, Field(strict=True, ge=0.001, le=1e5)] = 100.0
    """The base of the per-unit reactances. It matters only with phase shifters."""

    @property
    def is_random(self) -> bool:
        """Whether any outage is a matter of chance."""
        return any(0 < line.availability < 1 for line in self.lines) or any(
            0 < group.forced_outage_rate < 1 and group.count * group.capacity_mw > 0
            for group in self.units
        )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_span(len(self.demand_mw))
        if self.lines:
            require_known_buses(self._buses_named(), buses_of(self.lines))
            require_shifts_to_cancel(self.lines, self.base_mva)
            refuse_all(self._network_faults())
        return self

    def _buses_named(self) -> Iterator[tuple[Location, str | None]]:
        for index, group in enumerate(self.units):
            yield ("units", index, "bus"), group.bus
        for bus in self.load_shares or {}:
            yield ("load_shares", bus), bus

    def _network_faults(self) -> Iterator[tuple[Location, str]]:
        if not any((self.load_shares or {}).values()):
            yield ("load_shares",), "Give at least one bus a weight above 0, since there are lines"
        yield from self._sampling_faults(self.demand_mw)

    def _sampling_faults(self, demand_mw: list[float]) -> Iterator[tuple[Location, str]]:
        if self.scenarios == 1 and self.is_random:
            yield ("scenarios",), "Give at least 2: one random scenario has no standard error"
        if (peak_mw := max(demand_mw)) > MOST_NETWORK_MW:
            advice = f"Give at most {MOST_NETWORK_MW:,.0f} MW on a network: is this in kW or W?"
            yield ("demand_mw", demand_mw.index(peak_mw)), advice
