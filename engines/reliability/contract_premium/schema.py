"""The input of a `contract_premium` run."""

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
    Positive,
    SeededInput,
    Share,
    UniqueNames,
    by_period,
    refuse,
    refuse_all,
    require_length,
    whole,
)
from engines.network.bus_ties import require_shifts_to_cancel
from engines.network.lines import Line, buses_of, require_known_buses
from engines.reliability.premium_bids.pricing import installed_mw
from engines.reliability.premium_bids.schema import ForecastPriceLevel
from engines.reliability.units import UnitGroup
from engines.system.bidding import SpotBidding

# Beyond this, a float no longer resolves the 1e-4 MW by which prices are made unique.
_MOST_MW = 1e7
_LEAST_CAPACITY_MW = 1e-3
# A histogram is kept for each party in each pattern.
_MOST_PARTY_PATTERNS = 10_000


class LoadPattern(InputModel):
    """A level of load and of commitment that holds for some of the contract's hours."""

    name: Name
    """Unique among the patterns."""
    hours: Positive
    """How many hours it stands for."""
    price_forecast: Annotated[list[ForecastPriceLevel], Field(max_length=10_000)] | None = None
    """The spot prices that generators expect when they bid. Without it, they are sampled."""

    @model_validator(mode="after")
    def _forecast_fits(self) -> Self:
        covered = sum(forecast.hours for forecast in self.price_forecast or [])
        if covered > self.hours * (1 + 1e-9):
            refuse(
                ("price_forecast",),
                f"These prices cover {covered:g} hours: give at most the pattern's {self.hours:g}",
            )
        return self


class CommittedUnits(UnitGroup):
    """Identical units, some of which are committed in each pattern."""

    committed: list[Annotated[int, *whole(0, 10_000)]] | None = None
    """How many are switched on in each pattern. Without it, all are."""

    @model_validator(mode="after")
    def _within_count(self) -> Self:
        refuse_all(
            (("committed", pattern), f"Give at most the group's count of {self.count}")
            for pattern, committed in enumerate(self.committed or [])
            if committed > self.count
        )
        return self


class ContractGenerator(InputModel):
    """A company's units at one bus."""

    name: Name
    """Unique among the generators."""
    bus: Name | None = None
    """Where it stands. Required when there are lines."""
    units: Annotated[list[CommittedUnits], Field(min_length=1, max_length=200)]
    """Its units, in groups."""
    bidding: SpotBidding
    """How it bids in the spot market."""
    offered_share: Share = 0.75
    """The share of its committed capacity that it offers in the premium auction."""
    premium_blocks: Annotated[int, *whole(1, 100)] = 5
    """How many equal blocks that offer has."""


class ContractConsumer(InputModel):
    """A load, part of which is under contract."""

    name: Name
    """Unique among the consumers."""
    bus: Name | None = None
    """Where it stands. Required when there are lines."""
    load_mw: NonNegativeVarying
    """Its load in each pattern, or one number for all."""
    contract_share: Share = 0.75
    """The share of that load under contract."""
    compensation: Positive
    """What it is paid per MWh of contracted load shed."""
    interruption_cost: NonNegative | None = None
    """What a MWh of contracted load shed costs it. Without it, `compensation`."""
    other_interruption_cost: NonNegative = 0.0
    """What a MWh of uncontracted load shed costs it."""


class ContractTerms(SeededInput):
    """The terms of the contract, and how it is sampled."""

    strike_price: Number
    """The most that contracted energy costs, per MWh."""
    penalty: NonNegative
    """What a generator pays per MWh of its contract that it cannot supply."""
    spot_compensation: NonNegative = 0.0
    """What is paid per MWh of uncontracted load shed. Every `compensation` must exceed it."""
    reserve_multiplier: NonNegative = 2.0
    """Output above schedule earns this multiple of the spot price, if that is positive."""
    price_cap: Positive = 10_000.0
    """The price at which the spot market sheds load. Give it if a `base_price` is above 10,000."""
    scenarios: Annotated[int, *whole(1, 10_000_000)] = 5000
    """How many scenarios to draw in each pattern. `target_relative_error` may stop it sooner."""
    pilot_scenarios: Annotated[int, *whole(1, 1_000_000)] = 10_000
    """How many spot markets to draw in each pattern, to find the prices that generators expect."""
    premium_rule: Literal["compensation", "cost_caused"] = "compensation"
    """How consumers share the cost. `compensation` shares it in proportion to that field.

    Under `cost_caused` each pays its own expected gain, and the rest is shared per contracted MW.
    """
    target_relative_error: Annotated[float, Field(strict=True, ge=1e-9, le=1)] | None = None
    """Stop once every premium's standard error is at most this share of it."""
    availability_gains: Annotated[list[Share], Field(max_length=10)] | None = None
    """For each of these shares, also show the effect of cutting every circuit's outages by it."""


class ContractPremiumInput(ContractTerms):
    """A system, its load patterns and the terms of the contract."""

    lines: Annotated[list[Line], Field(max_length=5000), UniqueNames] = Field(default=[])
    """The network. With no lines, everyone is at one bus with one price."""
    base_mva: Annotated[float, Field(strict=True, ge=0.001, le=1e5)] = 100.0
    """The base of the per-unit reactances. It matters only with phase shifters."""
    patterns: Annotated[list[LoadPattern], Field(min_length=1, max_length=100), UniqueNames]
    """The load patterns that make up the contract's term."""
    generators: Annotated[
        list[ContractGenerator], Field(min_length=1, max_length=1000), UniqueNames
    ]
    """The sellers."""
    consumers: Annotated[list[ContractConsumer], Field(min_length=1, max_length=2000), UniqueNames]
    """The buyers."""

    @property
    def is_random(self) -> bool:
        """Whether any bid or outage is a matter of chance."""
        return self.can_fail or any(generator.bidding.is_random for generator in self.generators)

    @property
    def can_fail(self) -> bool:
        """Whether any outage is a matter of chance."""
        rates = (units.forced_outage_rate for seller in self.generators for units in seller.units)
        return any(0 < chance < 1 for chance in [*rates, *(ln.availability for ln in self.lines)])

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_length(self._per_pattern(), len(self.patterns), "pattern")
        if self.lines:
            require_known_buses(self._buses_named(), buses_of(self.lines))
            require_shifts_to_cancel(self.lines, self.base_mva)
        refuse_all([*self._line_faults(), *self._faults()])
        parties = len(self.generators) + len(self.consumers)
        if parties * len(self.patterns) > _MOST_PARTY_PATTERNS:
            most = _MOST_PARTY_PATTERNS // parties
            refuse(("patterns",), f"Give at most {most} for {parties} generators and consumers")
        return self

    def _per_pattern(self) -> Iterator[tuple[Location, float | list[float] | list[int] | None]]:
        for index, generator in enumerate(self.generators):
            for group, units in enumerate(generator.units):
                yield ("generators", index, "units", group, "committed"), units.committed
        for index, consumer in enumerate(self.consumers):
            yield ("consumers", index, "load_mw"), consumer.load_mw

    def _buses_named(self) -> Iterator[tuple[Location, str | None]]:
        for index, generator in enumerate(self.generators):
            yield ("generators", index, "bus"), generator.bus
        for index, consumer in enumerate(self.consumers):
            yield ("consumers", index, "bus"), consumer.bus

    def _line_faults(self) -> Iterator[tuple[Location, str]]:
        for index, line in enumerate(self.lines):
            # The price behind a line that carries nothing can be any number.
            if line.capacity_mw is not None and line.capacity_mw < _LEAST_CAPACITY_MW:
                advice = f"Give at least {_LEAST_CAPACITY_MW:g} MW, or leave it out for no limit"
                yield ("lines", index, "capacity_mw"), advice

    def _faults(self) -> Iterator[tuple[Location, str]]:
        too_large = f"Give at most {_MOST_MW:,.0f} MW: is this in kW or W?"
        for index, generator in enumerate(self.generators):
            if installed_mw(generator.units) > _MOST_MW:
                yield ("generators", index, "units"), too_large
        for index, consumer in enumerate(self.consumers):
            if by_period([consumer.load_mw], len(self.patterns)).max() > _MOST_MW:
                yield ("consumers", index, "load_mw"), too_large
            if consumer.compensation <= self.spot_compensation:
                advice = f"Give more than `spot_compensation`, which is {self.spot_compensation:g}"
                yield ("consumers", index, "compensation"), advice
        dearest = max(self.generators, key=lambda generator: generator.bidding.base_price)
        if "price_cap" not in self.model_fields_set and dearest.bidding.base_price > self.price_cap:
            advice = (
                f"Give a cap in your currency: the default of {self.price_cap:,.0f} suits dollars, "
                f"and {dearest.name!r} has a `base_price` of {dearest.bidding.base_price:,.12g}"
            )
            yield ("price_cap",), advice
        if self.scenarios == 1 and self.is_random:
            yield ("scenarios",), "Give at least 2: one random scenario has no standard error"
