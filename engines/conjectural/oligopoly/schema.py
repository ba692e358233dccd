"""The input and result of the oligopoly engine."""

from typing import Literal, Self

from pydantic import model_validator

from engines.base.fields import InputModel, Number, Positive, refuse
from engines.base.results import EngineResult, ResultModel
from engines.conjectural.schema import FirmResult, Firms, LinearCurve, SolvedCurve, limit_resources


class ObservedTrade(InputModel):
    """One point of the demand curve, taken to be an equilibrium."""

    price: Number
    """The observed price, in money/MWh."""
    quantity_mw: Positive
    """What the firms supplied together at that price."""


class OligopolyMarket(InputModel):
    """What the firms face, whether they are listed or come from a system."""

    carbon_price: Number = 0
    """Money per tonne emitted."""
    demand: LinearCurve | None = None
    """Price = intercept − slope × quantity. Give this or `observed`."""
    observed: ObservedTrade | None = None
    """A price and quantity from which the demand curve is fitted."""


class OligopolyInput(OligopolyMarket):
    """Firms that sell into one linear demand."""

    firms: Firms
    """The sellers."""

    @model_validator(mode="after")
    def _one_demand(self) -> Self:
        limit_resources(self.firms, 2000)
        if self.demand is None and self.observed is None:
            refuse(("demand",), "Give demand {intercept, slope}, or observed {price, quantity_mw}")
        if self.demand is not None and self.observed is not None:
            refuse(("observed",), "Give demand or observed, not both")
        return self


class CompetitiveOutcome(ResultModel):
    """The same market with every firm a price taker."""

    price: float
    quantity_mw: float
    total_surplus: float


class OligopolyResult(EngineResult):
    """The equilibrium, for one hour."""

    engine: Literal["oligopoly"] = "oligopoly"
    price: float
    quantity_mw: float
    total_profit: float
    demand: SolvedCurve
    """The demand curve, as given or as fitted."""
    firms: list[FirmResult]
    hhi: float | None
    """The sum of squared percentage shares of output; null without trade."""
    emissions: float
    """Tonnes per hour."""
    carbon_cost: float
    consumer_surplus: float
    producer_surplus: float
    """Total profit before fixed costs."""
    total_surplus: float
    competitive: CompetitiveOutcome
    deadweight_loss: float
    """The total surplus lost against perfect competition."""
