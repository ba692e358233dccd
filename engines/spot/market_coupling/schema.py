"""The input of a day-ahead exchange."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engines.base.fields import (
    InputModel,
    Location,
    Name,
    NonNegative,
    NonNegativeVarying,
    Number,
    UniqueNames,
    refuse_all,
    require_length,
    whole,
)
from engines.base.timeline import TimelineInput
from engines.spot.market_coupling.faults import faults

Side = Literal["buy", "sell"]
Period = Annotated[int, *whole(1, 100_000)]


class Order(InputModel):
    """A bid or an offer for one period, of which any part may be accepted."""

    name: Name | None = None
    """A label, unique among the orders."""
    zone: Name
    """Where it buys or sells."""
    period: Period
    """Counted from 1."""
    side: Side
    """Whether it buys or sells."""
    mw: NonNegative
    """The most that it trades."""
    price: Number
    """The most that a buyer pays for a MWh, or the least that a seller takes."""


class BlockOrder(InputModel):
    """An order over several periods, which is accepted in all of them or in none."""

    name: Name
    """Unique among the blocks."""
    zone: Name
    """Where it buys or sells."""
    side: Side
    """Whether it buys or sells."""
    price: Number
    """Its limit price per MWh, which applies to the mean price weighted by its volumes."""
    min_ratio: Annotated[float, Field(strict=True, ge=1e-6, le=1)] = 1.0
    """The least share of its volumes at which it can be accepted."""
    parent: Name | None = None
    """A block without which it is not accepted, and whose accepted share it cannot exceed."""
    group: Name | None = None
    """At most one block of a group is accepted."""


class BlockVolume(InputModel):
    """What a block trades in one period, when it is accepted in full."""

    block: Name
    """The block's name."""
    period: Period
    """Counted from 1."""
    mw: NonNegative
    """Its volume."""


class ZoneLink(InputModel):
    """The capacity for trade between two zones."""

    name: Name
    """Unique among the links."""
    from_zone: Name
    """Flow is positive away from this zone."""
    to_zone: Name
    """Flow is positive towards this zone."""
    capacity_mw: NonNegativeVarying
    """The most flow."""
    reverse_capacity_mw: NonNegativeVarying | None = None
    """The most flow the other way. Without it, `capacity_mw`."""

    @property
    def reverse_mw(self) -> float | list[float]:
        return self.capacity_mw if self.reverse_capacity_mw is None else self.reverse_capacity_mw


class FlowConstraint(InputModel):
    """A flow-based limit: a weighted sum of the zones' exports stays within a margin."""

    name: Name
    """Unique among the constraints."""
    ptdf: Annotated[dict[Name, Number], Field(min_length=1, max_length=1_000)]
    """For each zone, the flow that one MW of its export causes."""
    margin_mw: NonNegative
    """The most flow."""
    period: Period | None = None
    """The one period in which it holds. Without it, all."""


class MarketCouplingInput(TimelineInput):
    """The order books of some zones, and the limits on trade between them."""

    zones: Annotated[list[Name], Field(min_length=1, max_length=1_000)]
    """The names of the bidding zones."""
    periods: Period
    """How many periods are traded."""
    price_floor: Number = -500.0
    """The lowest price that an order may name."""
    price_cap: Number = 4000.0
    """The highest price that an order may name."""
    max_nodes: Annotated[int, *whole(0, 10**8)] = 1000
    """The search for the best set of blocks stops after this many steps (nodes)."""
    orders: Annotated[list[Order], Field(max_length=400_000), UniqueNames] = Field(default=[])
    """The divisible orders."""
    block_orders: Annotated[list[BlockOrder], Field(max_length=10_000), UniqueNames] = Field(
        default=[]
    )
    """The blocks. Their volumes are in `block_volumes`."""
    block_volumes: Annotated[list[BlockVolume], Field(max_length=400_000)] = Field(default=[])
    """A row for each block and period in which it trades."""
    links: Annotated[list[ZoneLink], Field(max_length=5_000), UniqueNames] = Field(default=[])
    """Limits between pairs of zones."""
    flow_constraints: Annotated[list[FlowConstraint], Field(max_length=100_000), UniqueNames] = (
        Field(default=[])
    )
    """Flow-based limits. The zones that they name also trade outside the links, within them."""

    def series(self) -> Iterator[tuple[Location, float | list[float] | None]]:
        for at, link in enumerate(self.links):
            yield ("links", at, "capacity_mw"), link.capacity_mw
            yield ("links", at, "reverse_capacity_mw"), link.reverse_capacity_mw

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_span(self.periods)
        require_length(self.series(), self.periods, "period")
        refuse_all(faults(self))
        return self
