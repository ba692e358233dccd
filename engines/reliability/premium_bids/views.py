"""How a report shows the tables of premium bids."""

from engines.base.views import Rank, View, Views
from engines.reliability.premium_bids.schema import PremiumBidsInput, PremiumBidsResult


def views(_given: PremiumBidsInput, _result: PremiumBidsResult) -> Views:
    ends = Rank(["cumulative_mw"], "from the last block to the first", both_ends=True)
    headings = {"price": "Average premium", "marginal_price": "Premium to ask"}
    return {
        "blocks": View(True, ends, headings),
        "outage_table": View(rank=Rank(["probability"], "the likeliest first")),
    }
