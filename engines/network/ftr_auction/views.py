"""How a report shows the tables of an auction of rights."""

from engines.base.views import Rank, View, Views, largest
from engines.network.ftr_auction.results import FtrAuctionResult
from engines.network.ftr_auction.schema import FtrAuctionInput


def views(given: FtrAuctionInput, result: FtrAuctionResult) -> Views:
    dearest = Rank(["shadow_price"], "the highest shadow price first")
    paid = Rank(["payment", "awarded_mw"], "the largest payment first", by_size=True)
    terms = {"mw": "Bid for", "price": "Bid price"}
    return {
        "binding_lines": View(bool(result.constraints), dearest),
        "bids": View(bool(given.bids), paid, terms, hidden=["target_payout"]),
        "held": View(True, largest("mw", "right"), {"mw": "Held"}, hidden=["target_payout"]),
        "constraints": View(rank=dearest),
        "buses": View(rank=Rank(["price"], "from the dearest to the cheapest", both_ends=True)),
    }
