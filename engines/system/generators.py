"""A system's generator: all that any engine may need to know of it."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from engines.base.fields import (
    ROUNDING,
    InputModel,
    Location,
    Name,
    NonNegative,
    Number,
    Positive,
    Share,
    Varying,
    refuse,
    refuse_all,
)
from engines.system.bidding import SpotBidding
from engines.system.fields import Flag, sparing

COMMITMENT_FIELDS = (
    "must_run",
    "min_up_hours",
    "min_down_hours",
    "start_costs",
    "start_cost",
    "start_up_mw",
    "shut_down_mw",
)


class CostBlock(InputModel):
    """A step of a generator's offer."""

    mw: NonNegative
    """The width of the step."""
    price: Number
    """Its marginal cost, per MWh."""


class StartCost(InputModel):
    """What a start costs once the unit has been off for so long."""

    hours_off: NonNegative
    """The least time off at which this cost holds."""
    cost: NonNegative
    """Money for each start."""


class InitialState(InputModel):
    """A generator just before the first period."""

    on: Flag
    """Whether it is running."""
    hours: NonNegative | None = None
    """How long it has been on, or off. Without it, it has always been so."""
    output_mw: Number | None = None
    """Its output in the period before the first."""


class SystemGenerator(InputModel):
    """A generator, with a `cost`, `blocks` or neither. A negative output is consumption."""

    name: Name
    """Unique among the generators."""
    bus: Name | None = None
    """Where it injects. Required when there are lines or links."""
    min_mw: Varying = 0.0
    """The least output, while it runs."""
    max_mw: Varying | None = None
    """The most output. With `blocks` or `scheduled_mw` it may be left out."""
    cost: Number | None = None
    """The marginal cost at zero output, per MWh."""
    cost_slope: NonNegative = 0.0
    """How much the marginal cost rises with each MW. Only with `cost`."""
    fixed_cost: Number = 0.0
    """The cost of an hour at zero output."""
    blocks: Annotated[list[CostBlock], Field(min_length=1, max_length=1000)] | None = None
    """Steps that stack, cheapest first, upwards from 0, or from `min_mw` if that is negative."""
    company: Name | None = sparing(None)
    """Its owner. Without one it is a company of its own."""
    fuel: Name | None = sparing(None)
    """A label, such as Gas."""
    forced_outage_rate: Share = sparing(0.0)
    """The probability that it is out, from 0 to 1."""
    mean_repair_hours: Positive | None = sparing(None)
    """How long an outage lasts on average."""
    emission_rate: Number = sparing(0.0)
    """Tonnes per MWh."""
    efficiency: Share | None = sparing(None)
    """Its efficiency, from 0 to 1. The pool's hybrid design scales capacity payments by it."""
    capacity_price_per_mw_month: Number = sparing(0.0)
    """The price of its capacity, in the market designs that pay for it."""
    bidding: SpotBidding | None = sparing(None)
    """Its spot bids under the contract. Without it, it bids its marginal cost."""
    offered_share: Share | None = sparing(None)
    """The share of its capacity offered for contracts. By default 0.75, or 0 if `renewable`."""
    scheduled_mw: Varying | None = sparing(None)
    """Its output in a dispatch or a power flow, if it has no cost."""
    swing: Flag = sparing(False)
    """Whether it takes up its island's imbalance in a power flow."""
    committable: Flag = sparing(False)
    """Whether it can be switched off, so that `min_mw` and `fixed_cost` hold only while it runs."""
    renewable: Flag = sparing(False)
    """Whether its `max_mw` follows the weather."""
    ramp_up_mw_per_hour: NonNegative | None = sparing(None)
    """How fast its output can rise. Without it there is no limit."""
    ramp_down_mw_per_hour: NonNegative | None = sparing(None)
    """How fast its output can fall. Without it there is no limit."""
    initial: InitialState | None = sparing(None)
    """Its state before the first period."""
    must_run: Flag = sparing(False)
    """Whether it stays on throughout. Only if `committable`."""
    min_up_hours: NonNegative = sparing(0.0)
    """The least time that it stays on after a start. Only if `committable`."""
    min_down_hours: NonNegative = sparing(0.0)
    """The least time that it stays off after a stop. Only if `committable`."""
    start_costs: Annotated[list[StartCost], Field(min_length=1, max_length=100)] | None = sparing(
        None
    )
    """What a start costs after each time off, shortest first. Only if `committable`."""
    start_cost: NonNegative | None = sparing(None)
    """What any start costs, in place of `start_costs`. Only if `committable`."""
    start_up_mw: NonNegative | None = sparing(None)
    """The most output in the period of a start. Only if `committable`."""
    shut_down_mw: NonNegative | None = sparing(None)
    """The most output in the last period before a stop. Only if `committable`."""

    @property
    def has_cost(self) -> bool:
        return self.cost is not None or self.blocks is not None

    @model_validator(mode="after")
    def _has_at_most_one_cost_curve(self) -> Self:
        if self.blocks is None:
            if self.cost is None and self.cost_slope:
                refuse(("cost",), "Give a cost, for cost_slope to rise from")
            if self.max_mw is None and (self.cost is not None or self.scheduled_mw is None):
                refuse(("max_mw",), "Give max_mw: only a generator with blocks can do without")
        elif self.cost is not None or self.cost_slope:
            field = "cost_slope" if self.cost is None else "cost"
            refuse((field,), f"Blocks take the place of {field}: give one or the other")
        return self

    @model_validator(mode="after")
    def _commitment_fits(self) -> Self:
        if self.committable:
            refuse_all(self._commitment_faults())
        elif given := self.model_fields_set.intersection(COMMITMENT_FIELDS):
            reason = "Only a committable generator has this: set committable, or leave this out"
            refuse_all(((field,), reason) for field in sorted(given) if getattr(self, field))
        return self

    def _commitment_faults(self) -> Iterator[tuple[Location, str]]:
        if np.min(self.min_mw) < 0:
            yield ("min_mw",), "Give at least 0: a committable generator cannot consume"
        if self.start_costs and self.start_cost is not None:
            yield ("start_cost",), "Give start_cost or start_costs, not both"
        for place, (warmer, colder) in enumerate(pairwise(self.start_costs or ()), 1):
            if colder.hours_off <= warmer.hours_off:
                yield ("start_costs", place, "hours_off"), "Give more than the entry before"
            if colder.cost < warmer.cost:
                yield ("start_costs", place, "cost"), "Give at least the cost of the entry before"

    def range_faults(self) -> Iterator[tuple[Location, str]]:
        """Limits that leave no output. The series must have equal lengths."""
        # Where its limits leave none, a committable generator is off.
        if self.committable:
            return
        if self.max_mw is not None and np.less(self.max_mw, self.min_mw).any():
            period = int(np.argmax(np.less(self.max_mw, self.min_mw)))
            at = (period,) if isinstance(self.max_mw, list) else ()
            yield ("max_mw", *at), "Give at least min_mw, or lower min_mw (it may be a series)"
        if self.blocks is not None:
            offered = sum(block.mw for block in self.blocks)
            if np.max(self.min_mw) > offered * (1 + ROUNDING):
                yield ("min_mw",), f"The blocks stack from 0 to {offered:g} MW: give at most that"
