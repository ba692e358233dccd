"""The input and result of the implied_cv engine."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engines.base.fields import InputModel, Name, NonNegative, Number, Positive, UniqueNames, refuse
from engines.base.results import EngineResult, ResultModel

_SOME = Field(min_length=1, max_length=10_000)


class ObservedFirm(InputModel):
    """A seller, as it was seen to trade."""

    name: Name
    """Unique among the firms."""
    output_mw: NonNegative
    """What it sold."""
    marginal_cost: Number
    """Its marginal cost at that output, in money/MWh. At full capacity, add the capacity rent, or
    the cv found is only an upper bound."""


class ObservedRetailer(InputModel):
    """A buyer, as it was seen to trade."""

    name: Name
    """Unique among the retailers."""
    purchase_mw: NonNegative
    """What it bought."""
    retail_price: Number
    """What its customers pay, in money/MWh."""


class ImpliedCvInput(InputModel):
    """One observed hour of one side of a market."""

    price: Number
    """The wholesale price, in money/MWh."""
    slope: Positive
    """The size of the slope of demand (for firms) or of supply (for retailers)."""
    firms: Annotated[list[ObservedFirm], _SOME, UniqueNames] | None = None
    """The sellers. Give these or `retailers`."""
    retailers: Annotated[list[ObservedRetailer], _SOME, UniqueNames] | None = None
    """The buyers. Give these or `firms`."""

    @model_validator(mode="after")
    def _has_one_side(self) -> Self:
        if self.firms is None and self.retailers is None:
            refuse(("firms",), "Give firms or retailers")
        if self.firms and self.retailers:
            refuse(("retailers",), "Give firms or retailers, not both: each faces its own slope")
        return self


class ImpliedConjecture(ResultModel):
    """How one firm or retailer behaves."""

    name: str
    cv: float | None
    """−1 for a price taker, 0 for Cournot, above 0 towards collusion; null at zero quantity."""
    margin: float
    """Price less marginal cost, or retail price less price, in money/MWh."""


class ImpliedCvResult(EngineResult):
    """The conjectures of the side that was given. The other list is empty."""

    engine: Literal["implied_cv"] = "implied_cv"
    firms: list[ImpliedConjecture]
    retailers: list[ImpliedConjecture]
