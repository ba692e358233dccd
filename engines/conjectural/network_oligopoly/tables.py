"""A network oligopoly's result as tables and headline figures."""

from engines.base.tables import Column, Figure, Table, table_of
from engines.conjectural.network.tables import (
    LINE_COLUMNS,
    MARKET_COLUMNS,
    network_figures,
    plant_tables,
    summary_table,
)
from engines.conjectural.network_oligopoly.schema import (
    NetworkOligopolyInput,
    NetworkOligopolyResult,
)


def headline(result: NetworkOligopolyResult) -> list[Figure]:
    rent = Figure("congestion_rent", "Congestion rent", result.congestion_rent, "money/h")
    return [*network_figures(result, result.total_profit), rent]


def tables(_given: NetworkOligopolyInput, result: NetworkOligopolyResult) -> list[Table]:
    surplus = Column("consumer_surplus", "money/h")
    return [
        table_of("markets", "Markets", result.markets, *MARKET_COLUMNS, surplus, leading=True),
        *plant_tables(result),
        table_of(
            "lines", "Lines", result.lines, *LINE_COLUMNS, Column("shadow_price", "money/MWh")
        ),
        summary_table(headline(result), result.reference_bus),
    ]
