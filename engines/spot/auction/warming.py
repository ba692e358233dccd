"""Compiles the auction's rounds ahead of the first market that needs them."""

from engines.spot.auction.limits import MANY_MINIMUMS
from engines.spot.auction.schema import AuctionInput
from engines.spot.auction.solve import solve


def warm() -> None:
    """Clear a market in which most sellers have to be dropped."""
    sellers = [
        {"name": rank, "intercept": rank / 1000, "slope": 1, "min_mw": 5}
        for rank in range(MANY_MINIMUMS)
    ]
    solve(AuctionInput.model_validate({"suppliers": sellers, "demand_mw": [MANY_MINIMUMS]}))
