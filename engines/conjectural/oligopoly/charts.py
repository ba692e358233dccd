"""An oligopoly's result as charts."""

import math

from engines.base.charts import Chart, CurveChart, Mark
from engines.conjectural.charts import firm_shares
from engines.conjectural.crossing import AXES, NO_TRADE, Window, trade_marks
from engines.conjectural.fleet import Fleet
from engines.conjectural.oligopoly.schema import OligopolyInput, OligopolyResult


def charts(given: OligopolyInput, result: OligopolyResult) -> list[Chart]:
    return [_crossing(given, result), *firm_shares(result.firms)]


def _crossing(given: OligopolyInput, result: OligopolyResult) -> CurveChart:
    fleet, demand, competitive = (
        Fleet(given.firms, given.carbon_price),
        result.demand,
        result.competitive,
    )
    cheapest = float(fleet.cost.min()) if fleet.cost.size else result.price
    window = Window.around(
        [result.price, competitive.price, cheapest],
        max(result.quantity_mw, competitive.quantity_mw),
        demand.slope,
    )
    curves = [
        window.stack("Firms' offers", fleet.ramps(demand.slope), 1, fleet.must_run_mw),
        window.line("Demand", demand, -1),
        window.stack("Marginal cost", fleet.ramps(0.0), 1, fleet.must_run_mw),
    ]
    marks = trade_marks(result.quantity_mw, result.price)
    if not math.isclose(competitive.quantity_mw, result.quantity_mw, rel_tol=1e-6):
        marks.append(Mark("Perfect competition", competitive.quantity_mw, competitive.price))
    caption = (
        "The market clears where the firms' offers cross demand. The offers lie above marginal "
        "cost, carbon included, by the mark-up that market power allows; price takers would "
        "trade where marginal cost crosses demand."
    )
    title = "Where the firms' offers meet demand"
    return CurveChart(title, *AXES, curves, marks, caption if result.quantity_mw else NO_TRADE)
