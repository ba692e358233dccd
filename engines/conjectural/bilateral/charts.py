"""A bilateral result as charts."""

from engines.base.charts import Chart, CurveChart
from engines.conjectural.bilateral.schema import BilateralInput, BilateralResult
from engines.conjectural.charts import firm_shares, retailer_shares, search_charts
from engines.conjectural.crossing import AXES, NO_TRADE, Window, trade_marks


def charts(given: BilateralInput, result: BilateralResult) -> list[Chart]:
    return [
        _crossing(result),
        *firm_shares(result.firms),
        *retailer_shares(result.retailers),
        *search_charts(result, given.bounds, {"": (result.demand, result.supply)}),
    ]


def _crossing(result: BilateralResult) -> CurveChart:
    demand, supply = result.demand, result.supply
    window = Window.around([demand.intercept, supply.intercept], result.quantity_mw, demand.slope)
    curves = [window.line("Supply", supply, 1), window.line("Demand", demand, -1)]
    caption = (
        "The firms sell into this demand and the retailers buy from this supply. The search chose "
        "the pair for the greatest total profit; they cross at the price and quantity traded."
    )
    marks = trade_marks(result.quantity_mw, result.price)
    title = "Where the chosen demand and supply cross"
    return CurveChart(title, *AXES, curves, marks, caption if marks else NO_TRADE)
