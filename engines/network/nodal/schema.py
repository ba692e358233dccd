"""The input of a nodal market."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from engines.base.fields import (
    ROUNDING,
    InputModel,
    Location,
    Name,
    NonNegative,
    NonNegativeVarying,
    Number,
    Positive,
    UniqueNames,
    Varying,
    refuse,
    refuse_all,
    require_length,
)
from engines.base.timeline import TimelineInput
from engines.network.bus_ties import require_shifts_to_cancel
from engines.network.lines import Line, buses_of, require_known_buses

_MOST_ITEMS = 100_000
_MOST_PERIODS = 200_000
_MOST_ITEM_PERIODS = {"full": 6_000_000, "summary": 200_000_000}
# Outage factors take 8 bytes for each pair of lines.
_MOST_SECURED_LINES = 6_000


class NodalBlock(InputModel):
    """A step of a generator's offer."""

    mw: NonNegative
    """The width of the step."""
    price: Number
    """Its marginal cost, per MWh."""


class NodalGenerator(InputModel):
    """A generator, with either a `cost` or `blocks`. A negative output is consumption."""

    name: Name
    """Unique among the generators."""
    bus: Name
    """Where it injects."""
    min_mw: Varying = 0.0
    """The least output. The generator is never switched off."""
    max_mw: Varying | None = None
    """The most output. With `blocks` it may be left out."""
    cost: Number | None = None
    """The marginal cost at zero output, per MWh."""
    cost_slope: NonNegative = 0.0
    """How much the marginal cost rises with each MW. Only with `cost`."""
    fixed_cost: Number = 0.0
    """The cost of an hour at zero output."""
    blocks: Annotated[list[NodalBlock], Field(min_length=1, max_length=1000)] | None = None
    """Steps that stack, cheapest first, upwards from 0, or from `min_mw` if that is negative."""

    @model_validator(mode="after")
    def _has_one_cost_curve(self) -> Self:
        if self.blocks is None:
            if self.cost is None:
                refuse(("cost",), "Give a cost, or blocks in its place")
            if self.max_mw is None:
                refuse(("max_mw",), "Give max_mw: only a generator with blocks can do without")
        elif self.cost is not None or self.cost_slope:
            field = "cost_slope" if self.cost is None else "cost"
            refuse((field,), f"Blocks take the place of {field}: give one or the other")
        return self

    def range_faults(self) -> Iterator[tuple[Location, str]]:
        """Limits that leave no output. The series must have equal lengths."""
        if self.max_mw is not None and np.less(self.max_mw, self.min_mw).any():
            period = int(np.argmax(np.less(self.max_mw, self.min_mw)))
            at = (period,) if isinstance(self.max_mw, list) else ()
            yield ("max_mw", *at), "Give at least min_mw, or lower min_mw (it may be a series)"
        if self.blocks is not None:
            offered = sum(block.mw for block in self.blocks)
            if np.max(self.min_mw) > offered * (1 + ROUNDING):
                yield ("min_mw",), f"The blocks stack from 0 to {offered:g} MW: give at most that"


class NodalLoad(InputModel):
    """A load that does not answer to the price."""

    name: Name
    """Unique among the loads."""
    bus: Name
    """Where it withdraws."""
    demand_mw: Varying
    """A negative demand is an injection that cannot be turned down."""


class NodalSystem(InputModel):
    """A network with its generators and loads."""

    base_mva: Annotated[float, Field(strict=True, ge=1e-3, le=1e6)] = 100.0
    """The base of the per-unit reactances."""
    buses: Annotated[list[Name], Field(min_length=1, max_length=_MOST_ITEMS)] | None = None
    """The names of the buses. Without it they are those that the lines name."""
    lines: Annotated[list[Line], Field(max_length=_MOST_ITEMS), UniqueNames]
    """Lines and transformers. Every circuit is in service: `availability` is not used."""
    generators: Annotated[list[NodalGenerator], Field(max_length=_MOST_ITEMS), UniqueNames]
    """What can be dispatched."""
    loads: Annotated[list[NodalLoad], Field(max_length=_MOST_ITEMS), UniqueNames]
    """What must be served, or else shed."""

    @property
    def bus_names(self) -> list[str]:
        if self.buses or self.lines:
            return self.buses or buses_of(self.lines)
        # With no network at all, everything stands at one bus.
        return [*(g.bus for g in self.generators[:1]), *(load.bus for load in self.loads[:1])][:1]

    @property
    def steps(self) -> int:
        """How many pieces the cost curves have in all."""
        return sum(len(g.blocks) if g.blocks else 1 for g in self.generators)

    @model_validator(mode="after")
    def _buses_are_known(self) -> Self:
        first: dict[str, int] = {}
        refuse_all(
            (("buses", index), f"Item {first[bus]} is already named {bus!r}: remove one")
            for index, bus in enumerate(self.buses or ())
            if first.setdefault(bus, index) != index
        )
        if not (buses := self.bus_names):
            refuse(("buses",), "The system is empty: give lines, or buses")
        require_known_buses(self._bus_references(), buses)
        return self

    @model_validator(mode="after")
    def _flows_are_finite(self) -> Self:
        require_shifts_to_cancel(self.lines, self.base_mva)
        return self

    def _bus_references(self) -> Iterator[tuple[Location, str]]:
        for index, line in enumerate(self.lines if self.buses else ()):
            yield ("lines", index, "from_bus"), line.from_bus
            yield ("lines", index, "to_bus"), line.to_bus
        for index, generator in enumerate(self.generators):
            yield ("generators", index, "bus"), generator.bus
        for index, load in enumerate(self.loads):
            yield ("loads", index, "bus"), load.bus


class NodalInput(TimelineInput):
    """A system to dispatch at least cost, one period at a time."""

    system: NodalSystem
    """The network, generators and loads."""
    load_scale: NonNegativeVarying = 1.0
    """Multiplies every load, negative ones too."""
    voll: Positive = 10_000.0
    """The value of lost load: what shedding costs, per MWh."""
    security: Literal["none", "n-1"] = "none"
    """`n-1` keeps flows within limits after the loss of any one circuit."""

    @property
    def periods(self) -> int:
        return next((len(series) for _, series in self._series()), 1)

    def _series(self) -> Iterator[tuple[Location, list[float]]]:
        if isinstance(self.load_scale, list):
            yield ("load_scale",), self.load_scale
        for index, load in enumerate(self.system.loads):
            if isinstance(load.demand_mw, list):
                yield ("system", "loads", index, "demand_mw"), load.demand_mw
        for index, generator in enumerate(self.system.generators):
            for field, value in (("min_mw", generator.min_mw), ("max_mw", generator.max_mw)):
                if isinstance(value, list):
                    yield ("system", "generators", index, field), value

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        system, periods = self.system, self.periods
        require_length(self._series(), periods, "period")
        self.require_span(periods)
        items = len(system.bus_names) + len(system.lines) + len(system.loads) + system.steps
        if items > _MOST_ITEM_PERIODS["full"]:
            refuse(("system", "generators"), "These are too many blocks: merge some")
        if periods > (most := min(_MOST_PERIODS, _MOST_ITEM_PERIODS[self.detail] // items)):
            advice = ', or set detail to "summary"' if self.detail == "full" else ""
            location, _ = next(self._series())
            refuse(location, f"Give at most {most:,} periods for this system{advice}")
        if self.security == "n-1" and len(system.lines) > _MOST_SECURED_LINES:
            refuse(("security",), f"n-1 takes at most {_MOST_SECURED_LINES:,} lines")
        refuse_all(
            (("system", "generators", index, *location), reason)
            for index, generator in enumerate(system.generators)
            for location, reason in generator.range_faults()
        )
        return self
