"""A network bilateral result as tables and headline figures."""

from engines.base.tables import Column, Figure, Table, table_of
from engines.conjectural.network import tables as shared
from engines.conjectural.network_bilateral.schema import (
    NetworkBilateralInput,
    NetworkBilateralResult,
    NetworkBound,
)
from engines.conjectural.search.record import search_tables
from engines.conjectural.tables import PROFIT


def headline(result: NetworkBilateralResult) -> list[Figure]:
    return shared.network_figures(result, result.total_profit)


def tables(_given: NetworkBilateralInput, result: NetworkBilateralResult) -> list[Table]:
    markets = result.markets
    spread = Figure("restart_spread", "Spread of the restarts", result.restart_spread)
    curve_columns = Column("intercept", "money/MWh"), Column("slope", "money/MWh per MW")
    bound_columns = map(Column, NetworkBound.model_fields)
    return [
        table_of("markets", "Markets", markets, *shared.MARKET_COLUMNS, leading=True),
        *shared.plant_tables(result),
        Table(
            "retailers",
            "Retailers",
            [Column("bus"), Column("name"), Column("purchase_mw", "MW"), PROFIT],
            lambda: (
                [m.bus, r.name, r.purchase_mw, r.profit] for m in markets for r in m.retailers
            ),
        ),
        Table(
            "curves",
            "Curves",
            [Column("bus"), Column("curve"), *curve_columns],
            lambda: (
                [market.bus, name, curve.intercept, curve.slope]
                for market in markets
                for name, curve in (("demand", market.demand), ("supply", market.supply))
            ),
        ),
        table_of("lines", "Lines", result.lines, *shared.LINE_COLUMNS),
        shared.summary_table([*headline(result), spread], result.reference_bus),
        table_of("active_bounds", "Active bounds", result.active_bounds, *bound_columns),
        *search_tables(result),
    ]
