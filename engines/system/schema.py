"""A power system: its lists, and how they must fit together."""

from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from engines.base.fields import (
    InputModel,
    Location,
    Name,
    NonNegativeVarying,
    UniqueNames,
    refuse_all,
    require_length,
)
from engines.network.bus_ties import require_shifts_to_cancel
from engines.network.lines import buses_of, require_known_buses
from engines.system.equipment import Link, Store, SystemLine, SystemLoad
from engines.system.fields import sparing
from engines.system.generators import SystemGenerator

_MOST_ITEMS = 100_000
# The name of the one bus of a system with no network, unless its items agree on another.
ONE_BUS = "system"
# The fields that may be series, by list.
VARYING = {
    "loads": ("demand_mw",),
    "generators": ("min_mw", "max_mw", "scheduled_mw"),
    "links": ("capacity_mw", "reverse_capacity_mw", "scheduled_mw"),
}
AT_A_BUS = ("generators", "loads", "storage")
_A_LIST = Field(max_length=_MOST_ITEMS), UniqueNames


class System(InputModel):
    """All that is known of a power system. Each engine reads the part that it needs."""

    base_mva: Annotated[float, Field(strict=True, ge=1e-3, le=1e6)] = 100.0
    """The base of the per-unit reactances."""
    buses: Annotated[list[Name], Field(min_length=1, max_length=_MOST_ITEMS)] | None = None
    """The names of the buses. Without it they are those that the lines and links name."""
    lines: Annotated[list[SystemLine], *_A_LIST] = Field(default=[])
    """Lines and transformers."""
    generators: Annotated[list[SystemGenerator], *_A_LIST] = Field(default=[])
    """The generators."""
    loads: Annotated[list[SystemLoad], *_A_LIST] = Field(default=[])
    """The loads, which are shed if they cannot be served."""
    links: Annotated[list[Link], *_A_LIST] = sparing([])
    """HVDC links and transfer limits."""
    storage: Annotated[list[Store], *_A_LIST] = sparing([])
    """Batteries and other stores."""
    reserve_mw: NonNegativeVarying = sparing(0.0)
    """The spinning reserve to hold, where units are committed."""

    @property
    def has_network(self) -> bool:
        return bool(self.lines or self.links)

    @property
    def bus_names(self) -> list[str]:
        if self.buses:
            return self.buses
        if self.has_network:
            ends = (bus for link in self.links for bus in (link.from_bus, link.to_bus))
            return list(dict.fromkeys([*buses_of(self.lines), *ends]))
        return [*named] if len(named := self.named_buses) == 1 else [ONE_BUS]

    @property
    def named_buses(self) -> set[str]:
        """Where the generators, loads and stores say that they stand."""
        return {item.bus for kind in AT_A_BUS for item in getattr(self, kind) if item.bus}

    @property
    def steps(self) -> int:
        """How many pieces the cost curves have in all."""
        return sum(len(g.blocks) if g.blocks else 1 for g in self.generators)

    def series(self) -> Iterator[tuple[Location, list[float]]]:
        """Every field that is given period by period."""
        for kind, fields in VARYING.items():
            for index, item in enumerate(getattr(self, kind)):
                for field in fields:
                    if isinstance(value := getattr(item, field), list):
                        yield (kind, index, field), value
        if isinstance(self.reserve_mw, list):
            yield ("reserve_mw",), self.reserve_mw

    @model_validator(mode="after")
    def _buses_are_known(self) -> Self:
        first: dict[str, int] = {}
        refuse_all(
            (("buses", index), f"Item {first[bus]} is already named {bus!r}: remove one")
            for index, bus in enumerate(self.buses or ())
            if first.setdefault(bus, index) != index
        )
        if self.buses or self.has_network:
            require_known_buses(self._bus_references(), self.bus_names)
        require_shifts_to_cancel(self.lines, self.base_mva)
        return self

    def _bus_references(self) -> Iterator[tuple[Location, str | None]]:
        for kind in ("lines", "links") if self.buses else ():
            for index, branch in enumerate(getattr(self, kind)):
                yield (kind, index, "from_bus"), branch.from_bus
                yield (kind, index, "to_bus"), branch.to_bus
        needs_bus = self.has_network
        for kind in AT_A_BUS:
            for index, item in enumerate(getattr(self, kind)):
                if needs_bus or item.bus:
                    yield (kind, index, "bus"), item.bus

    def require_periods(self, periods: int, at: Location = ()) -> None:
        """Refuse series of another length, and limits that leave nothing in some period."""
        require_length((((*at, *place), each) for place, each in self.series()), periods, "period")
        refuse_all(((*at, *place), reason) for place, reason in self._range_faults())

    def _range_faults(self) -> Iterator[tuple[Location, str]]:
        for index, generator in enumerate(self.generators):
            for location, reason in generator.range_faults():
                yield ("generators", index, *location), reason
        for index, link in enumerate(self.links):
            if np.min(np.add(link.capacity_mw, link.reverse_mw)) < 0:
                reason = "No flow lies between −reverse_capacity_mw and capacity_mw: raise one"
                yield ("links", index, "capacity_mw"), reason
