"""The input and result of the auction."""

from collections.abc import Iterator
from itertools import islice
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from engines.base.fields import (
    InputModel,
    Location,
    Name,
    NonNegative,
    NonNegativeSeries,
    NonNegativeVarying,
    Number,
    UniqueNames,
    Varying,
    refuse,
    refuse_all,
    require_length,
)
from engines.base.results import EngineResult, ResultModel, left_out_of_summary
from engines.base.timeline import TimelineInput

_MOST_PERIODS = 600_000
_MOST_BIDDERS = 50_000
_MOST_BIDS = 300_000
_MOST_BID_PERIODS = 7_500_000

Status = Literal["cleared", "dropped", "held"]


class AuctionBlock(InputModel):
    """A quantity at one price. Any part of it may be accepted."""

    mw: NonNegativeVarying
    """The size of this block alone: a number, or one value per period."""
    price: Varying
    """The bid per MWh: a number, or one value per period."""


class AuctionBidder(InputModel):
    """A supplier or a buyer, with either a `slope` or `blocks`."""

    name: Name
    """Unique on its side of the market."""
    intercept: Varying = 0.0
    """A linear bid's price at zero quantity: a number, or one value per period."""
    slope: NonNegativeVarying | None = None
    """How far a supplier's bid rises, or a buyer's falls, with each MW. 0 is a flat bid."""
    min_mw: NonNegative = 0.0
    """The least that a linear bidder trades, if it trades at all."""
    max_mw: NonNegative | None = None
    """The most that a linear bidder trades. Without it there is no limit."""
    blocks: Annotated[list[AuctionBlock], Field(min_length=1, max_length=10_000)] | None = None
    """A stepped bid, in any order, in place of the linear one."""

    @model_validator(mode="after")
    def _bids_one_way(self) -> Self:
        if self.blocks:
            linear = {
                "intercept": self.intercept != 0,
                "slope": self.slope is not None,
                "min_mw": self.min_mw != 0,
                "max_mw": self.max_mw is not None,
            }
            refuse_all(
                ((field,), f"{field} belongs to a linear bid: remove it, or remove blocks")
                for field, is_given in linear.items()
                if is_given
            )
        elif self.slope is None:
            refuse(("slope",), "Give a slope (0 for a flat bid), or blocks")
        if self.max_mw is not None and self.min_mw > self.max_mw:
            refuse(("min_mw",), f"Give at most max_mw, which is {self.max_mw:.15g}")
        return self


_Bidders = Annotated[list[AuctionBidder], Field(max_length=_MOST_BIDDERS), UniqueNames]


class AuctionInput(TimelineInput):
    """Bids to sell, against a fixed demand, bids to buy, or both."""

    suppliers: Annotated[_Bidders, Field(min_length=1)]
    """The sellers. A linear bid is intercept + slope × quantity."""
    buyers: _Bidders | None = None
    """Buyers whose demand depends on the price. A linear bid is intercept − slope × quantity."""
    demand_mw: NonNegativeSeries | None = None
    """The demand of each period that buys at any price. It is served before the buyers."""
    local_generation_mw: NonNegativeVarying = 0.0
    """Output outside the auction, taken off `demand_mw`: a number, or one value per period."""
    local_generation_price: Varying | None = None
    """What local generation is paid per MWh. By default, the clearing price."""
    pricing: Literal["uniform", "pay_as_bid"] = "uniform"
    """Whether bidders settle at the clearing price, or each at its own bid."""
    price_cap: Number | None = None
    """The highest price, and the price in a shortage."""
    price_floor: Number | None = None
    """The lowest price."""
    limits: Literal["enforce", "exclude", "ignore"] = "enforce"
    """`enforce` keeps bidders within `min_mw` and `max_mw`; `exclude` drops those outside them."""

    @property
    def periods(self) -> int:
        return next((len(value) for _, value in self._varying() if isinstance(value, list)), 1)

    @property
    def bidders(self) -> list[AuctionBidder]:
        return [*self.suppliers, *(self.buyers or [])]

    @property
    def bids(self) -> int:
        """How many blocks and linear bids there are."""
        return sum(len(bidder.blocks) if bidder.blocks else 1 for bidder in self.bidders)

    def _varying(self) -> Iterator[tuple[Location, float | list[float] | None]]:
        for field in ("demand_mw", "local_generation_mw", "local_generation_price"):
            yield (field,), getattr(self, field)
        for side in ("suppliers", "buyers"):
            for index, bidder in enumerate(getattr(self, side) or []):
                yield (side, index, "intercept"), bidder.intercept
                yield (side, index, "slope"), bidder.slope
                for place, block in enumerate(bidder.blocks or []):
                    yield (side, index, "blocks", place, "mw"), block.mw
                    yield (side, index, "blocks", place, "price"), block.price

    @model_validator(mode="after")
    def _has_demand(self) -> Self:
        if self.demand_mw is None and not self.buyers:
            refuse(("demand_mw",), "No one buys: give demand_mw, buyers or both")
        if self.demand_mw is None and np.any(self.local_generation_mw):
            refuse(("local_generation_mw",), "This is taken off demand_mw: give that too")
        return self

    @model_validator(mode="after")
    def _series_fit(self) -> Self:
        if self.bids > _MOST_BIDS:
            refuse(("suppliers",), f"Give at most {_MOST_BIDS:,} blocks and linear bids in all")
        most = min(_MOST_PERIODS, _MOST_BID_PERIODS // self.bids)
        for location, value in self._varying():
            if isinstance(value, list) and len(value) > most:
                refuse(location, f"Give at most {most:,} periods for these bids")
        self.require_span(self.periods)
        require_length(self._varying(), self.periods, "period")
        return self

    @model_validator(mode="after")
    def _blocks_are_within_cap_and_floor(self) -> Self:
        cap, floor = self.price_cap, self.price_floor
        if cap is not None and floor is not None and floor > cap:
            refuse(("price_floor",), f"Give at most price_cap, which is {cap:.15g}")
        if cap is not None or floor is not None:
            refuse_all(islice(self._blocks_beyond(cap, floor), 50))
        return self

    def _blocks_beyond(
        self, cap: float | None, floor: float | None
    ) -> Iterator[tuple[Location, str]]:
        for location, value in self._varying():
            if location[-1] != "price" or value is None:
                continue
            for period, price in enumerate(value if isinstance(value, list) else [value]):
                place = (*location, period) if isinstance(value, list) else location
                if cap is not None and price > cap:
                    yield place, f"Give at most price_cap, which is {cap:.15g}"
                elif floor is not None and price < floor:
                    yield place, f"Give at least price_floor, which is {floor:.15g}"


class AuctionBidderResult(ResultModel):
    """What one bidder trades."""

    name: str
    energy_mwh: float
    surplus: float | None
    """How much better it settles than the area under its bid."""
    periods_dropped: int
    """In how many periods a limit took it out of the auction."""
    quantity_mw: list[float] | None = left_out_of_summary()
    status: list[Status] | None = left_out_of_summary()
    """`cleared` on its bid (perhaps at 0 MW), `dropped`, or `held` at its minimum."""


class AuctionSupplierResult(AuctionBidderResult):
    """What one supplier sells and earns."""

    revenue: float | None
    """What it earns, `make_whole` included. Null if it sells at a uniform price that is null."""
    make_whole: float
    """What it is paid beyond the clearing price, to cover its bid while it is held."""
    periods_held: int
    revenue_by_period: list[float | None] | None = left_out_of_summary()


class AuctionBuyerResult(AuctionBidderResult):
    """What one buyer takes and pays."""

    payment: float | None
    """What it pays, after `make_whole` is taken off."""
    make_whole: float | None = None
    """What it is let off the clearing price, so as to pay no more than its bid while it is held."""
    periods_held: int | None = None
    payment_by_period: list[float | None] | None = left_out_of_summary()


class AuctionResult(EngineResult):
    """The clearing of every period, and its settlement."""

    engine: Literal["auction"] = "auction"
    price: list[float | None]
    """The lowest price that clears. Null with no trade, and in a shortage without a cap."""
    price_range: list[list[float | None] | None]
    """[lowest, highest] of the prices that clear. An end without a bound is null."""
    volume_mw: list[float]
    """What the suppliers sell. Local generation is not in it."""
    unserved_mw: list[float]
    """The part of `demand_mw` that is not met."""
    local_generation_mw: list[float]
    """The local generation that is used: at most `demand_mw`."""
    total_revenue: float | None
    """What the suppliers earn."""
    total_payment: float | None
    """What the buyers and `demand_mw` pay, for local generation too."""
    demand_payment: float | None
    """The part of `total_payment` that falls on `demand_mw`."""
    local_generation_payment: float | None
    supplier_surplus: float | None
    buyer_surplus: float | None
    """What the buyers gain against their bids. `demand_mw` has no bid, so it does not count."""
    exchange_surplus: float | None
    """What is paid in and not paid out. It is 0 unless buyers pay as bid."""
    suppliers: list[AuctionSupplierResult]
    buyers: list[AuctionBuyerResult]
