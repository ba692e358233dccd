"""How a report shows a pool's tables."""

from collections.abc import Iterator

from engines.base.tables import Cell, Column, Table, period_axis
from engines.base.views import Rank, View, Views
from engines.base.wording import listed, percent
from engines.spot.pool.schema import DESIGNS, Design, PoolInput, PoolResult
from engines.spot.pool.tables import DESIGN_LABELS

_LABELS = {str(name): label for name, label in DESIGN_LABELS.items()}
_RULES: dict[Design, str] = {
    "single_buyer": "Energy is paid as bid, and every generator is paid for its capacity.",
    "pay_as_bid": "Energy is paid as bid, and capacity is not paid.",
    "pool": "All energy is paid one price, which the dearest bid needed sets.",
    "base_load_sharing": "All generators share the day's lowest demand at one price. "
    "The rest is paid as bid.",
    "demand_sharing": "Up to {line} of the day's peak, a pool that pays idle generators for "
    "capacity. Above it, all share that much at one price, and the rest is paid as bid.",
    "pool_hybrid": "Up to {line} of the day's peak, a pool that pays for capacity by efficiency. "
    "Above it, all but the dearest share that much at one price, and the rest is paid as bid.",
}


def views(given: PoolInput, result: PoolResult) -> Views:
    pivotal = Rank(["pivotal_periods", "capacity_share"], "those most often pivotal first")
    earners = Rank([result.designs[0].name], "those that earn most under the first design first")
    return {
        "designs": View(is_open=True, instead=_every_design(given, result)),
        "generators": View(
            is_open=True,
            rank=earners,
            note="Its file also gives energy, capacity payments and profit.",
            instead=_revenues(result),
        ),
        "periods": View(
            rank=Rank(["smp", "demand_mw"], "the dearest first"),
            headings={"smp": "Marginal price", **{n: f"{t} revenue" for n, t in _LABELS.items()}},
            instead=_periods(given, result),
        ),
        "companies": View(rank=pivotal),
        "dispatch": View(words={"design": _LABELS}),
    }


def _every_design(given: PoolInput, result: PoolResult) -> Table:
    settled = {design.name: design for design in result.designs}

    def rows() -> Iterator[list[Cell]]:
        for name in dict.fromkeys([*settled, *DESIGNS]):
            if (design := settled.get(name)) is None:
                yield [DESIGN_LABELS[name], None, None, None, _why_left_out(given)]
                continue
            paid = design.total_revenue, design.average_price, design.change_from_pool_pct
            rule = _RULES[name].format(line=percent(given.reference_share))
            yield [DESIGN_LABELS[name], *paid, rule]

    columns = [
        Column("design"),
        Column("total_revenue", "money"),
        Column("average_price", "money/MWh"),
        Column("change_from_pool_pct", "%"),
        Column("rule"),
    ]
    return Table("designs", "What each design pays", columns, rows)


def _why_left_out(given: PoolInput) -> str:
    if given.designs:
        return "Left out: it is not among the designs that were asked for."
    lacking = [generator.name for generator in given.generators if generator.efficiency is None]
    whose = "any" if len(lacking) == len(given.generators) else listed(lacking)
    return f"Left out: it needs every generator's efficiency, and none is given for {whose}."


def _revenues(result: PoolResult) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for under_each in zip(*(design.generators for design in result.designs), strict=True):
            yield [under_each[0].name, *(generator.revenue for generator in under_each)]

    columns = [Column("generator"), *(Column(design.name, "money") for design in result.designs)]
    return Table("generators", "Each generator's revenue under each design", columns, rows)


def _periods(given: PoolInput, result: PoolResult) -> Table:
    """A row for each period. Only the revenue differs between the designs."""
    axis, moments = period_axis(given, given.periods)
    first = result.designs[0]
    series = [given.demand_mw, first.smp, first.purchase_price, first.unserved_mw]
    series += [design.revenue for design in result.designs]
    prices = (Column(name, "money/MWh") for name in ("smp", "purchase_price"))
    columns = [*axis, Column("demand_mw", "MW"), *prices, Column("unserved_mw", "MW")]
    columns += [Column(design.name, "money") for design in result.designs]

    def rows() -> Iterator[list[Cell]]:
        for moment, cells in zip(moments, zip(*series, strict=True), strict=True):
            yield [*moment, *cells]

    return Table("periods", "Prices and payments by period", columns, rows)
