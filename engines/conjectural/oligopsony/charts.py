"""An oligopsony's result as charts."""

import math

import numpy as np

from engines.base.charts import Chart, CurveChart
from engines.conjectural.charts import retailer_shares
from engines.conjectural.crossing import AXES, NO_TRADE, Window, trade_marks
from engines.conjectural.oligopsony.schema import OligopsonyInput, OligopsonyResult
from engines.conjectural.ramps import Ramps


def charts(given: OligopsonyInput, result: OligopsonyResult) -> list[Chart]:
    return [_crossing(given, result), *retailer_shares(result.retailers)]


def _crossing(given: OligopsonyInput, result: OligopsonyResult) -> CurveChart:
    supply = result.supply
    retail_price, cv, most_mw = np.array(
        [
            (r.retail_price, r.cv, math.inf if r.max_mw is None else r.max_mw)
            for r in given.retailers
        ]
    ).T
    window = Window.around([result.price, retail_price.max()], result.quantity_mw, supply.slope)
    curves = [
        window.line("Supply", supply, 1),
        window.stack("Retailers' bids", Ramps(-retail_price, supply.slope * (1 + cv), most_mw), -1),
        window.stack("Retail price", Ramps(-retail_price, np.zeros_like(cv), most_mw), -1),
    ]
    caption = (
        "The market clears where the retailers' bids cross supply. The bids lie under the retail "
        "price, which is what price takers would bid, by the mark-down that market power allows."
    )
    marks = trade_marks(result.quantity_mw, result.price)
    title = "Where the retailers' bids meet supply"
    return CurveChart(title, *AXES, curves, marks, caption if marks else NO_TRADE)
