"""The firms, retailers and curves that every conjectural engine is given, and answers with."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from engines.base.fields import (
    InputModel,
    Name,
    NonNegative,
    Number,
    Positive,
    UniqueNames,
    between,
    refuse,
)
from engines.base.results import ResultModel

PRICE_TAKER = -1.0

Conjecture = Annotated[float, *between(PRICE_TAKER, 1e6)]


class FirmResource(InputModel):
    """A plant or technology of one firm."""

    name: Name
    """Unique within the firm."""
    cost: Number
    """Marginal cost at zero output, before carbon, in money/MWh."""
    cost_slope: NonNegative = 0
    """The rise in marginal cost for each MW of output."""
    fixed_cost: NonNegative = 0
    """Money per hour, paid whatever the output."""
    min_mw: NonNegative = 0
    """Output that runs at any price."""
    max_mw: NonNegative | None = None
    """Capacity. Without it there is no limit."""
    emission_rate: Number = 0
    """Tonnes per MWh."""

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        if self.max_mw is not None and self.min_mw > self.max_mw:
            refuse(("min_mw",), f"Give at most max_mw ({self.max_mw:g}), not {self.min_mw:g}")
        return self


class Firm(InputModel):
    """A generating company."""

    name: Name
    """Unique among the firms."""
    cv: Conjecture
    """Conjectural variation: −1 for a price taker, 0 for Cournot, above 0 towards collusion."""
    resources: Annotated[list[FirmResource], Field(min_length=1, max_length=500), UniqueNames]
    """Its plants or technologies."""


class Retailer(InputModel):
    """A company that buys wholesale and sells on at a fixed price."""

    name: Name
    """Unique among the retailers."""
    retail_price: Number
    """What its customers pay, in money/MWh."""
    cv: Conjecture
    """Conjectural variation: −1 for a price taker, 0 for Cournot, above 0 towards collusion."""
    fixed_cost: NonNegative = 0
    """Money per hour, paid whatever it buys."""
    max_mw: NonNegative | None = None
    """The most that it can sell on. Without it there is no limit."""


Firms = Annotated[list[Firm], Field(min_length=1, max_length=1000), UniqueNames]
Retailers = Annotated[list[Retailer], Field(min_length=1, max_length=1000), UniqueNames]


def count_resources(firms: Sequence[Firm]) -> int:
    return sum(len(firm.resources) for firm in firms)


def limit_resources(firms: Sequence[Firm], most: int) -> None:
    if (count := count_resources(firms)) > most:
        refuse(("firms",), f"Give at most {most} resources in all, not {count}: merge similar ones")


class LinearCurve(InputModel):
    """Demand is price = intercept − slope × MW; supply is price = intercept + slope × MW."""

    intercept: Number
    """The price at zero quantity, in money/MWh."""
    slope: Positive
    """The change in price for each MW, as a positive number."""


class SolvedCurve(ResultModel):
    """Demand is price = intercept − slope × MW; supply is price = intercept + slope × MW."""

    intercept: float
    slope: float


class FirmResourceResult(ResultModel):
    name: str
    output_mw: float
    capacity_rent: float
    """What one more MW of capacity is worth to the firm, in money/MWh."""
    emissions: float
    """Tonnes per hour."""


class FirmResult(ResultModel):
    name: str
    output_mw: float
    profit: float
    """Money per hour, after carbon and fixed costs."""
    marginal_cost: float
    """Not a cost of production, but λ, the revenue that the firm expects of one more MW:
    price − slope × (1 + cv) × output. For a firm at full capacity it includes the capacity rent."""
    lerner_index: float | None
    """(price − marginal_cost) / price: the mark-up that is due to market power alone. Null unless
    the price is positive."""
    last_mw_cost: float | None = None
    """What the last MW cost to produce, carbon included, in money/MWh. Null without output, and in
    results of version 1."""
    last_mw_lerner_index: float | None = None
    """(price − last_mw_cost) / price: the whole mark-up, capacity rent included. Null without
    `last_mw_cost`, or unless the price is positive."""
    resources: list[FirmResourceResult]


class RetailerResult(ResultModel):
    name: str
    purchase_mw: float
    profit: float
    """Money per hour, after fixed costs."""
