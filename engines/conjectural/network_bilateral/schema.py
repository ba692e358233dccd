"""The input and result of the network bilateral engine."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engines.base.fields import InputModel, Name, UniqueNames, refuse_all
from engines.base.results import EngineResult, ResultModel
from engines.conjectural.bilateral.schema import CurveBounds, unsearchable
from engines.conjectural.network.schema import (
    NetworkCompanyResult,
    NetworkInput,
    NetworkLineResult,
    NetworkPlantResult,
    TariffRules,
)
from engines.conjectural.schema import Retailer, RetailerResult, SolvedCurve
from engines.conjectural.search.record import RestartResult
from engines.conjectural.search.restarts import SearchInput


class RetailMarket(InputModel):
    """The buyers at one bus."""

    bus: Name
    """A bus has at most one market."""
    retailers: Annotated[list[Retailer], Field(min_length=1, max_length=100), UniqueNames]
    """The buyers. None may have `max_mw` or a cv of −1."""


class RetailMarkets(SearchInput, TariffRules):
    """What the plants face, whether they are listed or come from a system."""

    markets: Annotated[list[RetailMarket], Field(min_length=1, max_length=30)]
    """Where power is sold. Each market gets a demand and a supply curve of its own."""
    bounds: CurveBounds
    """The range of the intercepts and slopes in every market. These usually decide the answer."""
    capacity_rule: Literal["clamp", "interior"] = "clamp"
    """`clamp` stops a plant at its limit; `interior` rules out curves that push it past one."""


class NetworkBilateralInput(RetailMarkets, NetworkInput):
    """Plants and retailers that both have market power, on a network."""

    @property
    def market_buses(self) -> list[str]:
        return [market.bus for market in self.markets]

    @model_validator(mode="after")
    def _searchable(self) -> Self:
        self.require_network(self.market_buses)
        for index, market in enumerate(self.markets):
            refuse_all(unsearchable(market.retailers, ("markets", index, "retailers")))
        return self


class NetworkBound(ResultModel):
    """A bound on which the answer lies."""

    name: str
    """A field of `bounds`, or a line's `capacity_mw`; under `interior`, `min_mw` or `max_mw`."""
    side: Literal["low", "high"]
    value: float
    bus: str | None = None
    """Whose curve it is, for a field of `bounds`."""
    line: str | None = None
    plant: str | None = None


class RetailMarketResult(ResultModel):
    bus: str
    price: float
    quantity_mw: float
    demand: SolvedCurve
    supply: SolvedCurve
    retailers: list[RetailerResult]


class NetworkBilateralResult(EngineResult):
    """The curves of greatest total profit, and the trade under them, for one hour."""

    engine: Literal["network_bilateral"] = "network_bilateral"
    total_profit: float
    """The profit of plants and retailers together, after tariffs."""
    tariff_revenue: float
    reference_bus: str | None
    """The bus to which distribution factors refer; null if the factors given imply none."""
    markets: list[RetailMarketResult]
    plants: list[NetworkPlantResult]
    companies: list[NetworkCompanyResult]
    lines: list[NetworkLineResult]
    active_bounds: list[NetworkBound]
    best_profit_by_generation: list[float | None]
    """The best that any restart had found by each generation; null until one fits the bounds."""
    restarts: list[RestartResult]
    restart_spread: float | None
    """How far apart the best and the worst restart are, as a share of the larger profit."""
    seed: int
