"""The input and result of premium bids."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engines.base.fields import (
    ROUNDING,
    InputModel,
    NonNegative,
    Number,
    Positive,
    Share,
    UniqueNames,
    refuse,
    whole,
)
from engines.base.results import EngineResult
from engines.reliability.outage_rows import OutageRow
from engines.reliability.premium_bids.pricing import PremiumBlock
from engines.reliability.units import UnitGroup


class ForecastPriceLevel(InputModel):
    """A spot price and how long it is expected to hold."""

    price: Number
    """The spot price per MWh."""
    hours: NonNegative
    """How many of the contract's hours have this price."""


class PremiumBidsInput(InputModel):
    """A generator's units, and the contract that it bids for."""

    units: Annotated[list[UnitGroup], Field(min_length=1, max_length=5_000), UniqueNames]
    """The units that back the contract."""
    hours: Positive
    """The length of the contract."""
    strike_price: Number
    """The most that the generator is paid per MWh of contracted output."""
    penalty: NonNegative
    """What it pays per MWh of contracted output that is not available."""
    price_forecast: Annotated[list[ForecastPriceLevel], Field(max_length=100_000)]
    """Spot prices. Hours that are not listed are taken to be at or under the strike price."""
    offered_share: Share = 0.75
    """The share of installed capacity that is offered."""
    blocks: Annotated[int, *whole(1, 1_000)] = 5
    """How many equal blocks the offer is cut into."""

    @model_validator(mode="after")
    def _forecast_fits_contract(self) -> Self:
        forecast_hours = math.fsum(level.hours for level in self.price_forecast)
        if forecast_hours > self.hours * (1 + ROUNDING):
            refuse(
                ("price_forecast",),
                f"These hours add up to {forecast_hours:.12g}: "
                f"give at most the contract's {self.hours:.12g}",
            )
        return self


class PremiumBidsResult(EngineResult):
    """What the generator should ask for each block."""

    engine: Literal["premium_bids"] = "premium_bids"
    blocks: list[PremiumBlock]
    gain_per_mw: float
    """What an always available MW would earn above the strike price."""
    outage_table: list[OutageRow]
    """From the most capacity to the least."""
    rounding_step_mw: float
    """The grid that the outage table was rounded to; 0 when it is exact."""
    error_bound_mw: float
    """The most by which that rounding moves an expected shortfall."""
