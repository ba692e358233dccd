"""The input of an adequacy run."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from engines.base.fields import (
    InputModel,
    Location,
    Name,
    NonNegative,
    NonNegativeVarying,
    Positive,
    SeededInput,
    Series,
    UniqueNames,
    Varying,
    refuse_all,
    require_length,
    whole,
)
from engines.base.timeline import TimelineInput
from engines.network.bus_ties import require_shifts_to_cancel
from engines.network.lines import Line, buses_of, require_known_buses
from engines.reliability.adequacy.chronology.faults import with_chronology, without_chronology
from engines.reliability.units import UnitGroup
from engines.system.equipment import Link, Store
from engines.system.fields import Flag, sparing

# Beyond this, a float no longer resolves the solver's tolerance.
MOST_NETWORK_MW = 1e7
_VARYING = (
    ("loads", "demand_mw"),
    ("units", "capacity_mw"),
    ("links", "capacity_mw"),
    ("links", "reverse_capacity_mw"),
)


class AdequacyUnits(UnitGroup):
    """Identical units at one bus."""

    capacity_mw: NonNegativeVarying  # type: ignore[assignment]
    """The capacity of one unit. It may be a series if the run is `chronological`."""
    bus: Name | None = None
    """Where they stand. Required when there are lines or links."""
    mean_repair_hours: Positive | None = sparing(None)
    """How long an outage lasts on average. Only a `chronological` run reads it."""

    @property
    def peak_mw(self) -> float:
        return max(self.capacity_mw) if isinstance(self.capacity_mw, list) else self.capacity_mw


class AdequacyLine(Line):
    """One or more identical circuits between two buses."""

    mean_repair_hours: Positive | None = sparing(None)
    """How long a circuit's outage lasts on average. Only a `chronological` run reads it."""

    @model_validator(mode="before")
    @classmethod
    def _from_any_line(cls, data: Any) -> Any:
        if not isinstance(data, Line) or isinstance(data, cls):
            return data
        return {name: value for name, value in data if name in cls.model_fields}


class AdequacyLoad(InputModel):
    """A load of a `chronological` run."""

    name: Name
    """Unique among the loads."""
    bus: Name | None = None
    """Where it withdraws. Required when there are lines or links."""
    demand_mw: Varying
    """A negative demand is an injection."""


class AdequacySettings(TimelineInput, SeededInput):
    """What an input holds beside its fleet, its demand and its network."""

    scenarios: Annotated[int, *whole(1, 10_000_000)] = 10_000
    """How many random scenarios of outages to draw, on a network or with `chronological`."""
    chronological: Flag = sparing(False)
    """Whether to simulate the periods in order, so that outages last and stores empty and fill."""
    capacity_credit: Annotated[list[Name], Field(max_length=50)] = sparing([])
    """The names of the groups of units, and the stores, whose worth as firm capacity is wanted."""
    target_relative_error: Annotated[float, Field(strict=True, ge=1e-9, le=1)] | None = sparing(
        None
    )
    """Stop once the standard errors of `lole_hours` and `eens_mwh` are at most this share."""


class AdequacyInput(AdequacySettings):
    """A fleet, its demand and, optionally, the network between them."""

    units: Annotated[list[AdequacyUnits], Field(min_length=1, max_length=5_000), UniqueNames]
    """The generating units, which fail independently."""
    demand_mw: Annotated[Series, Field(max_length=600_000)] = sparing([])
    """The whole system's demand in each period. A negative demand counts as 0.

    It is required, unless a `chronological` run gives `loads`.
    """
    lines: Annotated[list[AdequacyLine], Field(max_length=5_000), UniqueNames] = Field(default=[])
    """The network. With no lines the answer is exact; with lines it is sampled."""
    load_shares: Annotated[dict[Name, NonNegative], Field(max_length=10_000)] | None = None
    """Weights by which demand is split among buses. Required when there are lines."""
    base_mva: Annotated[float, Field(strict=True, ge=0.001, le=1e5)] = 100.0
    """The base of the per-unit reactances. It matters only with phase shifters."""
    loads: Annotated[list[AdequacyLoad], Field(max_length=10_000), UniqueNames] = sparing([])
    """Each load's own demand, in place of `demand_mw` and `load_shares`. Needs `chronological`."""
    storage: Annotated[list[Store], Field(max_length=1_000), UniqueNames] = sparing([])
    """Stores, which start full unless they give `initial_mwh`. Needs `chronological`."""
    links: Annotated[list[Link], Field(max_length=5_000), UniqueNames] = sparing([])
    """What each pair of buses can send each other. Needs `chronological`."""

    @property
    def is_random(self) -> bool:
        """Whether any outage is a matter of chance."""
        lines = (ln for ln in self.lines if ln.mean_repair_hours or not self.chronological)
        items: list[Any] = [group for group in self.units if group.count * group.peak_mw > 0]
        return any(0 < line.availability < 1 for line in lines) or any(
            0 < item.forced_outage_rate < 1 for item in (*items, *self.links, *self.storage)
        )

    @cached_property
    def network_buses(self) -> list[str]:
        """Those that the lines and links name."""
        ends = (bus for link in self.links for bus in (link.from_bus, link.to_bus))
        return list(dict.fromkeys([*buses_of(self.lines), *ends]))

    def series(self) -> Iterator[tuple[Location, list[float]]]:
        """Every field that is given period by period."""
        if self.demand_mw:
            yield ("demand_mw",), self.demand_mw
        for kind, field in _VARYING:
            for at, item in enumerate(getattr(self, kind)):
                if isinstance(value := getattr(item, field), list):
                    yield (kind, at, field), value

    @property
    def periods(self) -> int:
        return next((len(series) for _, series in self.series()), 1)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.chronological:
            refuse_all(without_chronology(self, "loads", "storage", "links"))
        refuse_all(self._demand_faults())
        require_length(self.series(), self.periods, "period")
        self.require_span(self.periods)
        if self.network_buses:
            require_known_buses(self._buses_named(), self.network_buses)
            require_shifts_to_cancel(self.lines, self.base_mva)
            refuse_all(self._network_faults())
        if self.chronological:
            refuse_all(with_chronology(self))
        return self

    def _demand_faults(self) -> Iterator[tuple[Location, str]]:
        if not (self.loads or self.demand_mw):
            yield ("demand_mw",), "This field is required"
        for field in ("demand_mw", "load_shares") if self.loads else ():
            if getattr(self, field):
                yield (field,), f"`loads` takes the place of `{field}`: give one or the other"

    def _buses_named(self) -> Iterator[tuple[Location, str | None]]:
        for kind in ("units", "loads", "storage"):
            for index, item in enumerate(getattr(self, kind)):
                yield (kind, index, "bus"), item.bus
        for bus in self.load_shares or {}:
            yield ("load_shares", bus), bus

    def _network_faults(self) -> Iterator[tuple[Location, str]]:
        if not (self.loads or any((self.load_shares or {}).values())):
            joined_by = "lines" if self.lines else "links"
            yield (
                ("load_shares",),
                f"Give at least one bus a weight above 0, since there are {joined_by}",
            )
        if not self.chronological:
            yield from self._sampling_faults(self.demand_mw)

    def _sampling_faults(self, demand_mw: list[float]) -> Iterator[tuple[Location, str]]:
        if self.scenarios == 1 and self.is_random:
            yield ("scenarios",), "Give at least 2: one random scenario has no standard error"
        if (peak_mw := max(demand_mw)) > MOST_NETWORK_MW:
            advice = f"Give at most {MOST_NETWORK_MW:,.0f} MW on a network: is this in kW or W?"
            yield ("demand_mw", demand_mw.index(peak_mw)), advice
