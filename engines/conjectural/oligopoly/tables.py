"""An oligopoly's result as tables and headline figures."""

from engines.base.tables import Figure, Table
from engines.conjectural.oligopoly.schema import OligopolyInput, OligopolyResult
from engines.conjectural.tables import curves_table, firm_tables, market_figures, market_table


def headline(result: OligopolyResult) -> list[Figure]:
    return [
        *market_figures(result.price, result.quantity_mw, result.total_profit),
        Figure("hhi", "Concentration (HHI)", result.hhi),
        Figure("competitive_price", "Competitive price", result.competitive.price, "money/MWh"),
        Figure("deadweight_loss", "Deadweight loss", result.deadweight_loss, "money/h"),
        Figure("emissions", "Emissions", result.emissions, "t/h"),
    ]


def tables(_given: OligopolyInput, result: OligopolyResult) -> list[Table]:
    competitive = result.competitive
    figures = [
        *headline(result),
        Figure("carbon_cost", "Carbon cost", result.carbon_cost, "money/h"),
        Figure("consumer_surplus", "Consumer surplus", result.consumer_surplus, "money/h"),
        Figure("producer_surplus", "Producer surplus", result.producer_surplus, "money/h"),
        Figure("total_surplus", "Total surplus", result.total_surplus, "money/h"),
        Figure("competitive_quantity_mw", "Competitive quantity", competitive.quantity_mw, "MW"),
        Figure("competitive_surplus", "Competitive surplus", competitive.total_surplus, "money/h"),
    ]
    return [*firm_tables(result.firms), market_table(figures), curves_table(demand=result.demand)]
