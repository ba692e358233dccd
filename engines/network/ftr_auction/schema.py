"""The input of an auction of financial transmission rights."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engines.base.fields import (
    InputModel,
    Location,
    Name,
    NonNegative,
    Number,
    Share,
    UniqueNames,
    Varying,
    refuse_all,
    require_length,
    suggest,
)
from engines.base.timeline import TimelineInput
from engines.network.grid import Grid
from engines.network.lines import buses_of, require_known_buses
from engines.system.equipment import SystemLine

# The flow of each right on each line is kept, and so is each line's share of each loss.
_MOST_FACTORS = 36_000_000
_A_LIST = Field(max_length=100_000), UniqueNames


class Right(InputModel):
    """A right to be paid the sink's spot price less the source's, on each of its MW."""

    name: Name
    """Unique within its list."""
    source: Name
    """The bus at which its power would be injected."""
    sink: Name
    """The bus at which its power would be withdrawn."""
    mw: NonNegative
    """Its size."""
    kind: Literal["obligation", "option"] = "obligation"
    """An obligation is charged when the sink's price is under the source's. An option is not."""


class RightBid(Right):
    """A bid for a right, of which any part may be awarded."""

    price: Number
    """The most that it pays for a MW, for the whole term. It may be negative."""


class HeldRight(Right):
    """A right that somebody holds already."""

    offer_price: Number | None = None
    """The least for which any part of it is sold, per MW. Without it, it is not for sale."""


class SpotPrice(InputModel):
    """What energy cost at one bus during the term."""

    bus: Name
    """A source or a sink."""
    price: Varying
    """The spot price per MWh: a number, or one value per period."""


class FtrTerms(TimelineInput):
    """What an input holds beside its network."""

    security: Literal["none", "n-1"] = "none"
    """`n-1` keeps the rights within limits after the loss of any one circuit."""
    contingencies: Annotated[list[Name], Field(max_length=100_000)] | None = None
    """The lines whose loss `n-1` guards against. Without it, all."""
    capacity_share: Share = 1.0
    """The share of each limit that is on sale."""
    bids: Annotated[list[RightBid], *_A_LIST] = Field(default=[])
    """The rights that are bid for."""
    held: Annotated[list[HeldRight], *_A_LIST] = Field(default=[])
    """The rights that are held already."""
    spot_prices: Annotated[list[SpotPrice], Field(max_length=100_000)] | None = None
    """The spot price at each source and sink. With these, the result gives the rights' payouts."""
    congestion_rent: Number | None = None
    """The money available to pay the rights. Without it, they are paid in full."""


class FtrAuctionInput(FtrTerms):
    """A network, and the rights that are bid for or held on it."""

    lines: Annotated[list[SystemLine], Field(min_length=1, max_length=100_000), UniqueNames]
    """Lines and transformers. Their phase shifts are ignored."""
    buses: Annotated[list[Name], Field(min_length=1, max_length=100_000)] | None = None
    """The names of the buses. Without it they are those that the lines name."""

    @property
    def bus_names(self) -> list[str]:
        return list(dict.fromkeys(self.buses or buses_of(self.lines)))

    @cached_property
    def spot_periods(self) -> int:
        series = (each.price for each in self.spot_prices or () if isinstance(each.price, list))
        return len(next(series, [0]))

    def rights(self) -> Iterator[tuple[Location, Right]]:
        yield from ((("bids", at), right) for at, right in enumerate(self.bids))
        yield from ((("held", at), right) for at, right in enumerate(self.held))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_known_buses(self._buses_named(), self.bus_names)
        spot = enumerate(self.spot_prices or ())
        prices = ((("spot_prices", at, "price"), each.price) for at, each in spot)
        require_length(prices, self.spot_periods, "period")
        refuse_all(self._path_faults())
        refuse_all(self._security_faults())
        refuse_all(self._settlement_faults())
        return self

    def _buses_named(self) -> Iterator[tuple[Location, str]]:
        for at, line in enumerate(self.lines):
            yield from ((("lines", at, end), getattr(line, end)) for end in ("from_bus", "to_bus"))
        for place, right in self.rights():
            yield from (((*place, end), getattr(right, end)) for end in ("source", "sink"))
        for at, each in enumerate(self.spot_prices or ()):
            yield ("spot_prices", at, "bus"), each.bus

    def _path_faults(self) -> Iterator[tuple[Location, str]]:
        buses = self.bus_names
        island = dict(zip(buses, Grid.of(self.lines, buses).island.tolist(), strict=True))
        for place, right in self.rights():
            if right.source == right.sink:
                yield (*place, "sink"), f"Both ends are at bus {right.sink!r}: give two buses"
            elif island[right.source] != island[right.sink]:
                yield (*place, "sink"), f"No lines lead here from bus {right.source!r}"
        if len(self.bids) + len(self.held) > (most := _MOST_FACTORS // len(self.lines)):
            yield ("bids",), f"Give at most {most:,} rights in all on so many lines"

    def _security_faults(self) -> Iterator[tuple[Location, str]]:
        names, listed = dict.fromkeys(line.name for line in self.lines), self.contingencies
        if listed is not None and self.security != "n-1":
            yield ("contingencies",), 'These are the losses that n-1 guards against: set "security"'
        unknown = ((at, name) for at, name in enumerate(listed or ()) if name not in names)
        for at, name in islice(unknown, 20):
            yield (
                ("contingencies", at),
                f"There is no line {name!r}. {suggest(name, names, 'lines')}",
            )
        losses, most = len(names if listed is None else set(listed)), _MOST_FACTORS // len(names)
        if self.security == "n-1" and losses > most:
            yield ("security",), f"List at most {most:,} losses that matter in `contingencies`"

    def _settlement_faults(self) -> Iterator[tuple[Location, str]]:
        if self.spot_prices is None:
            if self.congestion_rent is not None:
                yield ("congestion_rent",), "It serves a settlement: give spot_prices too"
            return
        first: dict[str, int] = {}
        for at, each in enumerate(self.spot_prices):
            if first.setdefault(each.bus, at) != at:
                yield ("spot_prices", at, "bus"), f"Item {first[each.bus]} prices this bus already"
        ends = {bus for _, right in self.rights() for bus in (right.source, right.sink)}
        for bus in sorted(ends - set(first))[:20]:
            yield ("spot_prices",), f"A right begins or ends at bus {bus!r}: give its price"
