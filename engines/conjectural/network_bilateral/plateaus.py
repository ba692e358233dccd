"""Slopes for the misses that no small step changes, because the plants concerned are full.

They only enlarge a miss, so the curves that fit are the same with them as without.
"""

import numpy as np

from engines.base.fields import Floats
from engines.conjectural.network.system import System

# A plant loads a line if this share of its output flows there.
_LOADS = 0.05


class Plateaus:
    """What the plants gain from their last MW. The first axis is the candidate."""

    def __init__(self, system: System, price: Floats, slope: Floats, sales_mw: Floats) -> None:
        self.system, self.sales_mw = system, sales_mw
        shading = slope[:, None] * system.markup[:, None] * sales_mw
        self.gains = price[:, None] - system.delivered_cost - shading
        self.output_mw = sales_mw.sum(axis=2)
        # It is the same wherever a plant sells, and 0 unless the plant is at a limit.
        self.rent = (self.gains * sales_mw).sum(axis=2) / np.maximum(self.output_mw, 1e-100)

    def outbid_by(self) -> Floats:
        """By market, how far its price is from tempting any plant."""
        able = self.system.reaches & (self.system.max_mw > 0)[:, None]
        return _nearest(np.where(able, self.rent[:, :, None] - self.gains, np.inf))

    def rent_behind(self, flow_mw: Floats) -> Floats:
        """By limited line, how far prices must fall before a plant that loads it eases off."""
        system, lines = self.system, self.system.limited
        quantity_mw = self.sales_mw.sum(axis=1)
        shares = quantity_mw / np.maximum(quantity_mw.sum(axis=1, keepdims=True), 1e-100)
        taken = shares @ system.market_factors[:, lines]
        loads = (system.plant_factors[:, lines] - taken[:, None]) * np.sign(flow_mw)[:, None]
        can_ease = (self.output_mw > system.min_mw)[:, :, None] & (loads > _LOADS)
        return _nearest(np.where(can_ease, self.rent[:, :, None], np.inf))


def _nearest(gaps: Floats) -> Floats:
    """The least over the plants, or 0 if no plant has one."""
    least = gaps.min(axis=1)
    return np.where(np.isfinite(least), np.maximum(least, 0.0), 0.0)
