"""The input and result of the network oligopoly engine."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engines.base.fields import Name
from engines.base.results import EngineResult, ResultModel
from engines.conjectural.network.schema import (
    NetworkCompanyResult,
    NetworkInput,
    NetworkLineResult,
    NetworkPlantResult,
    TariffRules,
)
from engines.conjectural.schema import LinearCurve, SolvedCurve


class DemandMarket(LinearCurve):
    """The demand at one bus: price = intercept − slope × MW."""

    bus: Name
    """A bus has at most one market."""


class DemandMarkets(TariffRules):
    """What the plants face, whether they are listed or come from a system."""

    markets: Annotated[list[DemandMarket], Field(min_length=1, max_length=100)]
    """Where power is sold."""


class NetworkOligopolyInput(DemandMarkets, NetworkInput):
    """Plants with market power that sell into linear demands across a network."""

    @property
    def market_buses(self) -> list[str]:
        return [market.bus for market in self.markets]

    @model_validator(mode="after")
    def _on_the_network(self) -> Self:
        self.require_network(self.market_buses)
        return self


class DemandMarketResult(ResultModel):
    bus: str
    price: float
    quantity_mw: float
    demand: SolvedCurve
    consumer_surplus: float


class PricedLineResult(NetworkLineResult):
    shadow_price: float
    """In money/MWh, with the sign of the flow that it holds back; 0 unless the line is full."""


class NetworkOligopolyResult(EngineResult):
    """The equilibrium, for one hour."""

    engine: Literal["network_oligopoly"] = "network_oligopoly"
    total_profit: float
    tariff_revenue: float
    congestion_rent: float
    """Σ shadow_price × flow. Nobody is charged it, so it is part of the plants' profit."""
    reference_bus: str | None
    """The bus to which distribution factors refer; null if the factors given imply none."""
    markets: list[DemandMarketResult]
    plants: list[NetworkPlantResult]
    companies: list[NetworkCompanyResult]
    lines: list[PricedLineResult]
