"""The tables and figures that both network engines have."""

import math

from engines.base.tables import Column, Figure, Table, table_of
from engines.conjectural.network.checks import NetworkResult
from engines.conjectural.tables import OUTPUT, PROFIT

MARKET_COLUMNS = Column("bus"), Column("price", "money/MWh"), Column("quantity_mw", "MW")
LINE_COLUMNS = Column("name"), Column("flow_mw", "MW"), Column("limit_mw", "MW")


def network_figures(result: NetworkResult, total_profit: float) -> list[Figure]:
    quantity_mw = math.fsum(market.quantity_mw for market in result.markets)
    paid = math.fsum(market.price * market.quantity_mw for market in result.markets)
    mean_price = paid / quantity_mw if quantity_mw else None
    return [
        Figure("average_price", "Average price", mean_price, "money/MWh"),
        Figure("quantity_mw", "Quantity", quantity_mw, "MW"),
        Figure("total_profit", "Total profit", total_profit, "money/h"),
        Figure("tariff_revenue", "Tariff revenue", result.tariff_revenue, "money/h"),
    ]


def summary_table(figures: list[Figure], reference_bus: str | None) -> Table:
    columns = [*(Column(figure.name, figure.unit) for figure in figures), Column("reference_bus")]
    return Table(
        "summary", "Summary", columns, lambda: [[*(f.value for f in figures), reference_bus]]
    )


def plant_tables(result: NetworkResult) -> list[Table]:
    tariffs = Column("tariff", "money/MWh"), Column("tariff_paid", "money/h")
    columns = Column("name"), Column("company"), OUTPUT, *tariffs, PROFIT
    return [
        table_of("plants", "Plants", result.plants, *columns, leading=True),
        Table(
            "sales",
            "Sales by plant and market",
            [Column("plant"), Column("bus"), Column("sales_mw", "MW")],
            lambda: ([p.name, bus, mw] for p in result.plants for bus, mw in p.sales_mw.items()),
        ),
        table_of("companies", "Companies", result.companies, Column("name"), OUTPUT, PROFIT),
    ]
