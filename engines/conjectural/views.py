"""How a report shows the tables of the conjectural engines. Each has some of them."""

from engines.base.views import Rank, View, Views, largest

_PRICES = Rank(["price"], "from the dearest to the cheapest", both_ends=True)
_OUTPUT = largest("output_mw", "output")


def views(_given: object, _result: object) -> Views:
    return {
        "markets": View(True, _PRICES),
        "firms": View(True, _OUTPUT),
        "plants": View(True, _OUTPUT),
        "retailers": View(True, largest("purchase_mw", "purchase")),
        "resources": View(rank=_OUTPUT),
        "companies": View(rank=_OUTPUT),
        "sales": View(rank=largest("sales_mw", "sale")),
        "lines": View(rank=Rank(["flow_mw"], "the largest flow first", by_size=True)),
    }
