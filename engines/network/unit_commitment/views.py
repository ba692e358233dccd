"""How a report shows a day-ahead market's tables."""

from dataclasses import replace

from engines.base.views import Rank, View, Views, largest
from engines.network.nodal.views import views as nodal_views
from engines.network.unit_commitment.results import UnitCommitmentResult
from engines.network.unit_commitment.schema import UnitCommitmentInput
from engines.network.unit_commitment.tables import DESIGNS


def views(given: UnitCommitmentInput, result: UnitCommitmentResult) -> Views:
    network = {
        name: replace(view, is_open=False) for name, view in nodal_views(given, result).items()
    }
    return {
        "payments": View(True, words={"design": DESIGNS}),
        **network,
        "generators": View(True, largest("revenue", "revenue"), hidden=["start_cost"]),
        "make_whole": View(rank=largest("make_whole", "loss")),
        "windows": View(rank=largest("gap", "gap")),
        "reserve": View(rank=Rank(["shortfall_mw", "price"], "any shortfall, then the dearest")),
        "stores": View(rank=largest("profit", "profit")),
    }
