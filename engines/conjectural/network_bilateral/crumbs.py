"""Remove the tiny sales that a search leaves where a plant is on the edge of entering a market."""

import numpy as np

from engines.base.fields import ROUNDING
from engines.conjectural.network_bilateral.landscape import Landscape, Trade

# A sale that moves no price by this share, and is under this share of its plant's, is rounding.
_CRUMB = 1e-8


def without_crumbs(landscape: Landscape, trade: Trade) -> Trade:
    """The one candidate of `trade`, tidied only so far that it is still an equilibrium.

    A plant at a limit must stay exactly there, since a hair short of it its whole margin would be
    a reason to move. Its crumbs therefore go to its other sales.
    """
    system, sales_mw, curves = landscape.system, trade.sales_mw[0], trade.curves()
    output_mw = sales_mw.sum(axis=1, keepdims=True)
    limits_mw = np.column_stack([system.min_mw, system.max_mw])
    held = np.isclose(output_mw, limits_mw, rtol=ROUNDING, atol=0).any(axis=1, keepdims=True)
    level = np.clip(np.abs(curves["demand_intercept"]), 1.0, landscape.price_size)
    supply_slope = np.minimum(curves["supply_slope"], landscape.bounds.supply_slope[1])
    # The share by which a MW of each sale moves the price, as its plant or the retailers see it.
    effect = np.maximum(trade.demand_slope * (1 + system.markup[:, None]), supply_slope) / level
    crumbs = sales_mw * np.maximum(effect, 1 / np.maximum(output_mw, 1.0)) <= _CRUMB
    kept_mw = np.where(crumbs, 0.0, sales_mw)
    left_mw = kept_mw.sum(axis=1, keepdims=True)
    refilled_mw = np.divide(kept_mw * output_mw, left_mw, out=sales_mw.copy(), where=left_mw > 0)
    tidy_mw = np.where(held & (left_mw != output_mw), refilled_mw, kept_mw)
    # Many crumbs add up, and one may land in a steeper market. The exact trade then stands.
    if (np.abs(tidy_mw - sales_mw) * effect).sum(axis=0).max() > 3 * _CRUMB:
        return trade
    return trade._replace(sales_mw=tidy_mw[None], quantity_mw=tidy_mw.sum(axis=0)[None])
