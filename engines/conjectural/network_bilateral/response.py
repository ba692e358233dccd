"""Every plant's sales under given prices and demand slopes, for a whole population at once."""

from typing import NamedTuple

import numpy as np

from engines.base.fields import Floats
from engines.conjectural.network.system import System
from engines.conjectural.network_bilateral.takers import Takers


class Response(NamedTuple):
    """The axes are candidates, then plants, then markets."""

    price: Floats
    sales_mw: Floats
    # What each plant would produce without limits. For a price taker, its best margin instead.
    urge: Floats


class Sellers:
    def __init__(self, system: System, give: Floats) -> None:
        self.system, self.give = system, give
        selling = system.reaches.any(axis=1)
        self.strategic = np.flatnonzero(selling & (system.markup > 0))
        takers = np.flatnonzero(selling & (system.markup == 0))
        islands = system.island[system.plant_bus[takers]]
        self.takers = [Takers(system, takers[islands == i], give) for i in np.unique(islands)]

    def respond(self, reaches: Floats, slope: Floats, *, clamp: bool) -> Response:
        system, plants = self.system, self.strategic
        sales_mw = np.zeros((len(reaches), *system.reaches.shape))
        urge, price = np.zeros(sales_mw.shape[:2]), reaches.copy()
        for takers in self.takers:
            sold_mw = takers.sales(reaches)
            sales_mw[:, takers.plants[:, None], takers.markets] = sold_mw
            price[:, takers.markets] -= self.give[takers.markets] * sold_mw.sum(axis=1)
            delivered = system.delivered_cost[takers.plants[:, None], takers.markets]
            urge[:, takers.plants] = (price[:, None, takers.markets] - delivered).max(axis=2)
        margin = price[:, None] - system.delivered_cost[plants]
        mw_per_margin = system.reaches[plants] / (slope[:, None] * system.markup[plants, None])
        wanted_mw = np.maximum(margin, 0.0) * mw_per_margin
        urge[:, plants] = total_mw = wanted_mw.sum(axis=2)
        output_mw = np.clip(total_mw, system.min_mw[plants], system.max_mw[plants])
        if clamp and (held := output_mw != total_mw).any():
            wanted_mw[held] = _spread(output_mw[held], margin[held], mw_per_margin[held])
        sales_mw[:, plants] = wanted_mw
        return Response(price, sales_mw, urge)


def _spread(output_mw: Floats, margin: Floats, mw_per_margin: Floats) -> Floats:
    """Each row's output over the markets, with one multiplier taken off all its margins."""
    # Measured from the best, so that a small output is not lost beside a large margin.
    best = np.where(mw_per_margin > 0, margin, -np.inf).max(axis=1, keepdims=True)
    behind = np.where(mw_per_margin > 0, best - margin, 0.0)
    order = np.arange(len(margin))[:, None], np.argsort(behind, axis=1)
    rates = np.cumsum(mw_per_margin[order], axis=1)
    needed = output_mw[:, None] + np.cumsum((behind * mw_per_margin)[order], axis=1)
    depths = np.divide(needed, rates, out=np.full_like(needed, np.inf), where=rates > 0)
    return np.asarray(np.maximum(depths.min(axis=1, keepdims=True) - behind, 0.0) * mw_per_margin)
