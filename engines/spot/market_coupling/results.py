"""The result of a day-ahead exchange."""

from typing import Literal

from engines.base.results import EngineResult, ResultModel, left_out_of_summary


class ZoneResult(ResultModel):
    """One zone's prices and trades, in each period."""

    name: str
    price: list[float | None]
    """The price in each period. Null where nothing trades and `price_range` has a null end."""
    price_range: list[list[float | None]]
    """[lowest, highest] of the prices at which these trades would stand. An open end is null."""
    sold_mw: list[float]
    bought_mw: list[float]


class OrderResult(ResultModel):
    """What one divisible order trades."""

    name: str | None
    accepted_mw: float


Rejection = Literal["out_of_the_money", "paradoxical", "parent_rejected", "group_taken", "no_price"]


class BlockResult(ResultModel):
    """Whether one block trades, and if not, why."""

    name: str
    ratio: float
    """The share of its volumes that is accepted."""
    surplus: float
    """What it gains at the prices. A parent may lose what its descendants gain."""
    gain_per_mwh: float | None
    """What it gains, or would if accepted, at these prices. Null if a price is null."""
    paradoxically_rejected: bool
    """Whether it is rejected though it would gain, and nothing else rules it out."""
    rejection: Rejection | None
    """Why it is rejected. Null if it is accepted."""


class ZoneLinkResult(ResultModel):
    """The flow on one link."""

    name: str
    flow_mw: list[float]
    congestion_rent: float
    """Flow × hours × the price at `to_zone` less that at `from_zone`."""


class FlowConstraintResult(ResultModel):
    """One flow-based limit, over the periods in which it holds."""

    name: str
    flow_mw: list[float]
    shadow_price: list[float]
    """What one more MW of margin would add to the welfare of an hour."""


class MarketCouplingResult(EngineResult):
    """The trades of greatest welfare at which no accepted order loses, and their prices."""

    engine: Literal["market_coupling"] = "market_coupling"
    welfare: float
    """Accepted bids less accepted offers, at their own prices."""
    supplier_surplus: float
    buyer_surplus: float
    congestion_rent: float
    welfare_bound: float
    """No selection of blocks that has valid prices gives more."""
    optimal: bool
    """Whether the search proved `welfare` the greatest, within 0.01."""
    nodes: int
    """How many nodes the search used."""
    zones: list[ZoneResult]
    orders: list[OrderResult] | None = left_out_of_summary()
    block_orders: list[BlockResult]
    links: list[ZoneLinkResult]
    flow_constraints: list[FlowConstraintResult]
