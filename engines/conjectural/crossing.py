"""Curves of price against quantity, drawn around the point where they cross."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from engines.base.charts import Axis, Curve, Mark
from engines.base.fields import Floats
from engines.base.wording import rounded
from engines.conjectural.ramps import Ramps
from engines.conjectural.schema import SolvedCurve

AXES = Axis("Quantity", "MW"), Axis("Price", "money/MWh")
NO_TRADE = "Nothing is traded: no buyer pays what any seller asks."

# Sellers' prices rise with quantity, and buyers' fall.
Direction = Literal[1, -1]


@dataclass(frozen=True)
class Window:
    """What is drawn, since lines and unlimited capacity have no end of their own."""

    most_mw: float
    low: float
    high: float

    @classmethod
    def around(cls, prices: list[float], quantity_mw: float, slope: float) -> Self:
        low, high = min(prices), max(prices)
        room = max(high - low, abs(high) / 2) or 1.0
        bottom = low - room / 2
        return cls(
            most_mw=1.4 * quantity_mw or room / slope,
            low=max(bottom, 0.0) if low > 0 else bottom,
            high=high + room / 2,
        )

    def line(self, label: str, curve: SolvedCurve, direction: Direction) -> Curve:
        slope = direction * curve.slope
        edges_mw = np.sort((np.array([self.low, self.high]) - curve.intercept) / slope)
        ends_mw = np.clip(edges_mw, 0, self.most_mw)
        return Curve(label, ends_mw, curve.intercept + slope * ends_mw)

    def stack(self, label: str, ramps: Ramps, direction: Direction, base_mw: float = 0) -> Curve:
        """The sum of the ramps on top of `base_mw`. Buyers' ramps have their prices negated."""
        first, last = sorted((direction * self.low, direction * self.high))
        if not base_mw:
            first = max(first, float(ramps.start.min(initial=last)))
        prices = np.unique(np.clip([first, last, *ramps.breakpoints()], first, last))
        offered_mw = [
            ramps.offered(price, most=most).sum() for price in prices for most in (False, True)
        ]
        mw, price = self._cut(base_mw + np.array(offered_mw), prices.repeat(2))
        return Curve(label, mw, direction * price)

    def _cut(self, mw: Floats, price: Floats) -> tuple[Floats, Floats]:
        beyond = np.flatnonzero(mw > self.most_mw)
        if not beyond.size:
            return mw, price
        end = int(beyond[0])
        if not end:
            return mw[:0], price[:0]
        part = (self.most_mw - mw[end - 1]) / (mw[end] - mw[end - 1])
        edge = price[end - 1] + part * (price[end] - price[end - 1])
        return np.append(mw[:end], self.most_mw), np.append(price[:end], edge)


def trade_marks(quantity_mw: float, price: float) -> list[Mark]:
    label = f"{rounded(quantity_mw)} MW at {rounded(price)}/MWh"
    return [Mark(label, quantity_mw, price)] if quantity_mw else []
