"""A transmission line as callers give it, and the checks on the buses that they name."""

from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from typing import Annotated, Self

from pydantic import Field, model_validator

from engines.base.fields import (
    InputModel,
    Location,
    Name,
    NonNegative,
    Share,
    between,
    refuse,
    refuse_all,
    suggest,
    whole,
)


class Line(InputModel):
    """One or more identical circuits between two buses."""

    name: Name
    """Unique among the lines."""
    from_bus: Name
    """Flow is positive away from this bus."""
    to_bus: Name
    """Flow is positive towards this bus."""
    reactance: Annotated[float, *between(-1e4, 1e4)]
    """Of one circuit, per unit. 0 is a bus tie, and a negative one a series capacitor."""
    capacity_mw: NonNegative | None = None
    """The most that one circuit carries, either way. Without it there is no limit."""
    circuits: Annotated[int, *whole(1, 100)] = 1
    """How many identical circuits run in parallel."""
    availability: Share = 1.0
    """The chance that one circuit is in service."""
    tap_ratio: Annotated[float, Field(strict=True, ge=0.1, le=10)] = 1.0
    """A transformer's off-nominal turns ratio, which multiplies the reactance."""
    shift_degrees: Annotated[float, *between(-360, 360)] = 0.0
    """A phase shifter's angle. A positive one holds back flow from `from_bus`."""

    @model_validator(mode="after")
    def _carries_flow(self) -> Self:
        if self.from_bus == self.to_bus:
            refuse(("to_bus",), f"Both ends are at bus {self.to_bus!r}: give two different buses")
        return self


def buses_of(lines: Sequence[Line]) -> list[str]:
    """The buses that the lines name, in order of first mention."""
    return list(dict.fromkeys(bus for line in lines for bus in (line.from_bus, line.to_bus)))


def require_known_buses(
    references: Iterable[tuple[Location, str | None]], buses: Collection[str]
) -> None:
    """Refuse every reference that is missing or is not one of `buses`."""
    known = set(buses)
    unknown = ((location, bus) for location, bus in references if bus not in known)
    refuse_all(
        (
            location,
            "Give a bus, since there are lines"
            if bus is None
            else f"The network has no bus {bus!r}. {suggest(bus, buses, 'buses')}",
        )
        for location, bus in islice(unknown, 20)
    )
