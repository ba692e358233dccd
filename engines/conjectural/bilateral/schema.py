"""The input and result of the bilateral engine."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from engines.base.fields import InputModel, Location, Number, Positive, refuse, refuse_all
from engines.base.results import EngineResult, ResultModel
from engines.conjectural.schema import (
    PRICE_TAKER,
    FirmResult,
    Firms,
    Retailer,
    RetailerResult,
    Retailers,
    SolvedCurve,
    limit_resources,
)
from engines.conjectural.search.record import RestartResult
from engines.conjectural.search.restarts import SearchInput

# A figure within this share of a bound is put on it; within the next, the bound is active.
_ON_BOUND = 1e-8
ACTIVE = 1e-6


def _low_then_high(pair: list[float]) -> list[float]:
    if pair[0] > pair[1]:
        refuse((), f"Give [low, high] in that order: {pair[0]:g} is above {pair[1]:g}")
    return pair


_A_RANGE = Field(min_length=2, max_length=2), AfterValidator(_low_then_high)


class CurveBounds(InputModel):
    """The curves that may be chosen. Each is [low, high]; equal ends fix the figure."""

    demand_intercept: Annotated[list[Number], *_A_RANGE]
    """The range of the demand curve's price at zero quantity, in money/MWh."""
    demand_slope: Annotated[list[Positive], *_A_RANGE]
    """The range of the demand curve's slope, in money/MWh per MW."""
    supply_intercept: Annotated[list[Number], *_A_RANGE]
    """The range of the supply curve's price at zero quantity, in money/MWh."""
    supply_slope: Annotated[list[Positive], *_A_RANGE]
    """The range of the supply curve's slope, in money/MWh per MW."""

    def snap(self, name: str, value: float) -> float:
        """Remove the rounding that leaves a figure just off its bound, on either side."""
        low, high = getattr(self, name)
        near_zero = _ON_BOUND if name.endswith("intercept") else 0.0
        for end in (low, high):
            if math.isclose(value, end, rel_tol=_ON_BOUND, abs_tol=near_zero):
                return float(end)
        return float(min(max(value, low), high))


def unsearchable(retailers: Sequence[Retailer], at: Location) -> Iterator[tuple[Location, str]]:
    why = "the search derives the supply slope from purchases that vary inversely with it"
    for index, retailer in enumerate(retailers):
        if retailer.max_mw is not None:
            yield (*at, index, "max_mw"), f"Leave max_mw out: {why}"
        if retailer.cv == PRICE_TAKER:
            yield (*at, index, "cv"), f"Give more than -1: {why}"


class BilateralMarket(SearchInput):
    """What the firms face, whether they are listed or come from a system."""

    retailers: Retailers
    """The buyers. None may have `max_mw` or a cv of −1."""
    carbon_price: Number = 0
    """Money per tonne emitted."""
    bounds: CurveBounds
    """The range of each curve's intercept and slope. These usually decide the answer."""
    capacity_rule: Literal["clamp", "interior"] = "clamp"
    """`clamp` stops a firm at its limit; `interior` rules out curves that push it past one."""


class BilateralInput(BilateralMarket):
    """Firms and retailers that both have market power."""

    firms: Firms
    """The sellers."""

    @model_validator(mode="after")
    def _searchable(self) -> Self:
        limit_resources(self.firms, 500)
        refuse_all(self._faults())
        return self

    def _faults(self) -> Iterator[tuple[Location, str]]:
        yield from unsearchable(self.retailers, ("retailers",))
        for index, firm in enumerate(self.firms):
            if self.capacity_rule == "interior" and len(firm.resources) > 1:
                reason = "Give one resource a firm under capacity_rule 'interior', or use 'clamp'"
                yield ("firms", index, "resources"), reason


class ActiveBound(ResultModel):
    """A bound on which the answer lies."""

    name: str
    """A field of `bounds`; under `interior`, also `min_mw` or `max_mw`."""
    side: Literal["low", "high"]
    value: float
    firm: str | None = None
    """Whose limit it is, for `min_mw` and `max_mw`."""


class BilateralResult(EngineResult):
    """The curves of greatest total profit, and the trade under them, for one hour."""

    engine: Literal["bilateral"] = "bilateral"
    price: float
    quantity_mw: float
    total_profit: float
    """The profit of firms and retailers together."""
    demand: SolvedCurve
    supply: SolvedCurve
    firms: list[FirmResult]
    retailers: list[RetailerResult]
    active_bounds: list[ActiveBound]
    best_profit_by_generation: list[float | None]
    """The best that any restart had found by each generation; null until one fits the bounds."""
    restarts: list[RestartResult]
    restart_spread: float | None
    """The best restart's profit less the worst's, as a share of the larger in size."""
    seed: int
