"""How a report shows a contract's tables."""

from collections.abc import Iterator

from engines.base.tables import Cell, Column, Table
from engines.base.views import Rank, View, Views, largest
from engines.reliability.contract_premium.results import WORLDS, ContractPremiumResult
from engines.reliability.contract_premium.schema import ContractPremiumInput

_WORLDS = {"world": dict(zip(WORLDS, ("With contract", "Without"), strict=True))}


def views(_given: ContractPremiumInput, result: ContractPremiumResult) -> Views:
    changes = Rank(["revenue_change"], "the largest change first", by_size=True)
    return {
        "premiums": View(
            is_open=True,
            rank=largest("premium_total", "premium"),
            headings={"premium_per_mw": "Premium per MW", "premium_total": "Premium"},
            note="A negative saving is a cost. One under two standard errors may be noise.",
            instead=_consumers(result),
        ),
        "cost_changes": View(rank=Rank(["cost_change"], "the largest first", by_size=True)),
        "worlds": View(words=_WORLDS),
        "consumers": View(rank=largest("total_cost", "cost"), words=_WORLDS),
        "generators": View(rank=largest("revenue", "revenue"), words=_WORLDS),
        "revenue_changes": View(rank=changes),
        "awards": View(rank=largest("won_mw", "award")),
        "bids": View(rank=Rank(["won_mw", "price"], "the largest award first")),
        "prices": View(rank=Rank(["price"], "from the dearest to the cheapest", both_ends=True)),
        "availability_gains": View(words=_WORLDS),
    }


def _consumers(result: ContractPremiumResult) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for each in result.consumers:
            rate, total, change = each.premium_per_mw, each.premium_total, each.cost_change
            premiums = rate.mean, rate.standard_error, total.mean, total.standard_error
            yield [each.name, *premiums, 0.0 - change.mean, change.standard_error]

    units = {"premium_per_mw": "money/MW", "premium_total": "money", "saving": "money"}
    figures = (Column(n + end, u) for n, u in units.items() for end in ("", "_standard_error"))
    return Table("premiums", "Premiums and savings", [Column("consumer"), *figures], rows)
