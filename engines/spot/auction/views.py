"""How a report shows an auction's tables."""

from engines.base.views import Rank, View, Views, largest
from engines.spot.auction.schema import AuctionInput, AuctionResult


def views(_given: AuctionInput, _result: AuctionResult) -> Views:
    dearest = Rank(["unserved_mw", "price"], "any shortage first, and then the dearest")
    return {
        "periods": View(True, dearest, {"highest_price": "Highest price that clears"}),
        "suppliers": View(True, largest("energy_mwh", "sellers")),
        "buyers": View(True, largest("energy_mwh", "buyers")),
    }
