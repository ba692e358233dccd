"""The result of an auction of financial transmission rights."""

from typing import Literal

from engines.base.results import EngineResult, ResultModel


class RightResult(ResultModel):
    """What a right is worth in the auction, and what it pays out."""

    name: str
    clearing_price: float
    """The auction's price for this right, per MW and for the whole term."""
    target_payout: float | None
    """What its MW after the auction are owed. Null without `spot_prices`, as is `payout`."""
    payout: float | None


class RightBidResult(RightResult):
    awarded_mw: float
    payment: float


class HeldRightResult(RightResult):
    sold_mw: float
    revenue: float


class RightsBus(ResultModel):
    """An obligation's price is its sink's less its source's."""

    name: str
    price: float


class RightsLimit(ResultModel):
    """A limit that has a price."""

    line: str
    outage: str | None
    """The line that has lost a circuit. Null in the intact network."""
    direction: Literal["forward", "reverse"]
    """`forward` is away from the line's `from_bus`."""
    flow_mw: float
    """What the rights use of it, in that direction."""
    shadow_price: float
    """What one more MW of it would add to the welfare."""


class FtrAuctionResult(EngineResult):
    """The rights of greatest welfare that the network could carry at once, and their prices."""

    engine: Literal["ftr_auction"] = "ftr_auction"
    welfare: float
    """Bids awarded less offers sold, at their own prices."""
    auction_revenue: float
    """What buyers pay, less what sellers of held rights receive."""
    bids: list[RightBidResult]
    held: list[HeldRightResult]
    buses: list[RightsBus]
    constraints: list[RightsLimit]
    skipped_outages: list[str]
    """Under `n-1`, the lines whose loss would split the network."""
    target_payout: float | None
    """What all the rights are owed. Null without `spot_prices`."""
    payout_ratio: float | None
    """The share of the positive targets that is paid. Null without `congestion_rent`."""
    revenue_surplus: float | None
    """The rent less `target_payout`."""
