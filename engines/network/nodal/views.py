"""How a report shows a nodal market's tables."""

from collections.abc import Iterator

from engines.base.tables import Cell, Column, Table, table_of
from engines.base.views import Rank, View, Views, largest
from engines.network.charts import limit_mw, loading
from engines.network.nodal.results import NodalResult
from engines.network.nodal.schema import NodalInput

_BINDING = Rank(["shadow_price", "flow_mw"], "the highest shadow price first", by_size=True)


def views(given: NodalInput, result: NodalResult) -> Views:
    has_prices = not given.is_power_flow
    buses = Rank(["mean_price"], "from the dearest to the cheapest", both_ends=True)
    lines = Rank(
        ["congestion_rent", "congested_hours", "loading"],
        "the largest rent first, then the most loaded" if has_prices else "the most loaded first",
    )
    price = {"mean_price": "Price"} if given.periods == 1 else {}
    generators = largest("revenue", "revenue") if has_prices else largest("energy_mwh", "output")
    return {
        "buses": View(has_prices, buses, price, instead=_buses(given, result)),
        "lines": View(bool(result.lines), lines, instead=_lines(given, result)),
        "links": View(True, largest("congestion_rent", "rent")),
        "generators": View(True, generators),
        "prices": View(rank=Rank(["price"], "the dearest first")),
        "flows": View(rank=_BINDING),
        "security_constraints": View(rank=_BINDING),
    }


def _buses(given: NodalInput, result: NodalResult) -> Table | None:
    """In a single period a bus has one price, which need not be shown three times."""
    if given.periods > 1:
        return None
    columns = Column("name"), Column("mean_price", "money/MWh"), Column("unserved_mwh", "MWh")
    return table_of("buses", "Prices by bus", result.buses, *columns)


def _lines(given: NodalInput, result: NodalResult) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for line, found in zip(given.system.lines, result.lines, strict=True):
            share = loading(found.peak_flow_mw, most_mw := limit_mw(line))
            flow = found.peak_flow_mw, most_mw, None if share is None else 100 * share
            congestion = found.congested_hours, found.congestion_rent
            shown = (None, None) if given.is_power_flow else congestion
            yield [line.name, line.from_bus, line.to_bus, *flow, *shown]

    columns = [
        *map(Column, ("name", "from_bus", "to_bus")),
        Column("peak_flow_mw", "MW"),
        Column("limit_mw", "MW"),
        Column("loading", "%"),
        Column("congested_hours", "h"),
        Column("congestion_rent", "money"),
    ]
    return Table("lines", "Lines", columns, rows)
