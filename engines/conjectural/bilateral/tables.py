"""A bilateral result as tables and headline figures."""

from engines.base.tables import Column, Figure, Table, table_of
from engines.conjectural.bilateral.schema import BilateralInput, BilateralResult
from engines.conjectural.search.record import search_tables
from engines.conjectural.tables import (
    curves_table,
    firm_tables,
    market_figures,
    market_table,
    retailer_table,
)


def headline(result: BilateralResult) -> list[Figure]:
    demand, supply = result.demand, result.supply
    return [
        *market_figures(result.price, result.quantity_mw, result.total_profit),
        Figure("demand_intercept", "Demand intercept", demand.intercept, "money/MWh"),
        Figure("demand_slope", "Demand slope", demand.slope, "money/MWh per MW"),
        Figure("supply_intercept", "Supply intercept", supply.intercept, "money/MWh"),
        Figure("supply_slope", "Supply slope", supply.slope, "money/MWh per MW"),
    ]


def tables(_given: BilateralInput, result: BilateralResult) -> list[Table]:
    spread = Figure("restart_spread", "Spread of the restarts", result.restart_spread)
    bound_columns = map(Column, ("name", "side", "value", "firm"))
    return [
        *firm_tables(result.firms),
        retailer_table(result.retailers),
        market_table([*headline(result), spread]),
        curves_table(demand=result.demand, supply=result.supply),
        table_of("active_bounds", "Active bounds", result.active_bounds, *bound_columns),
        *search_tables(result),
    ]
