"""How a report shows an exchange's tables."""

from engines.base.views import Rank, View, Views, largest
from engines.spot.market_coupling.results import MarketCouplingResult
from engines.spot.market_coupling.schema import MarketCouplingInput

_REJECTIONS = {
    "out_of_the_money": "would not gain",
    "parent_rejected": "parent rejected",
    "group_taken": "group taken",
    "no_price": "no price",
}


def views(_given: MarketCouplingInput, result: MarketCouplingResult) -> Views:
    zones = Rank(["mean_price"], "from the dearest to the cheapest", both_ends=True)
    binding = Rank(["shadow_price"], "the highest shadow price first")
    return {
        "zones": View(True, zones),
        "links": View(True, largest("congestion_rent", "rent")),
        "flow_constraints": View(True, binding),
        "rejected_blocks": View(
            is_open=any(block.rejection for block in result.block_orders),
            note="Any that would have gained come first.",
        ),
        "prices": View(rank=Rank(["price"], "from the dearest to the cheapest", both_ends=True)),
        "block_orders": View(rank=largest("surplus", "surplus"), words={"rejection": _REJECTIONS}),
        "flows": View(rank=Rank(["flow_mw"], "the largest flow first", by_size=True)),
        "orders": View(rank=largest("accepted_mw", "trade")),
    }
