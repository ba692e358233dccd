"""Quantities that rise linearly with the price, and where their sum meets a demand.

Every response in these markets is a sum of such ramps, so it is linear between their ends:
finding the right pair of ends solves a market exactly.
"""

from bisect import bisect_left

import numpy as np

from engines.base.fields import Floats


class Ramps:
    """Each offers nothing under its `start` price, then a MW per `steepness`, up to its width.

    A steepness of 0 is a step: at `start` it offers anything up to its width, which may be inf.
    """

    def __init__(self, start: Floats, steepness: Floats, width_mw: Floats) -> None:
        self.start, self.width_mw = start, width_mw
        self.end = start + steepness * np.where(steepness > 0, width_mw, 0.0)
        self.is_step = self.end == start
        # Taken from the rounded ends, so that a nearly flat ramp is full exactly at its end.
        bounded = ~self.is_step & np.isfinite(width_mw)
        self.mw_per_price = np.zeros(len(start))
        np.divide(1.0, steepness, out=self.mw_per_price, where=~self.is_step)
        np.divide(width_mw, self.end - start, out=self.mw_per_price, where=bounded)

    def breakpoints(self) -> Floats:
        return np.unique(np.concatenate([self.start, self.end[np.isfinite(self.end)]]))

    def offered(self, price: float, *, most: bool = False) -> Floats:
        """The least, or the most, that each offers at this price."""
        full = (price >= self.end) & (most | (price > self.start))
        rising = np.clip((price - self.start) * self.mw_per_price, 0.0, self.width_mw)
        return np.where(full, self.width_mw, rising)

    def rates_above(self, price: float) -> Floats:
        """The MW that each adds per unit of price, just above this price."""
        return np.where((self.start <= price) & (price < self.end), self.mw_per_price, 0.0)

    def meet_line(self, intercept: float, slope: float) -> tuple[float, Floats]:
        """The price, and each ramp's MW, where price = intercept − slope × their sum."""
        if not len(self.start) or intercept <= self.start.min():
            return intercept, np.zeros(len(self.start))
        return self._meet(0.0, intercept, 1 / slope)

    def share_out(self, quantity_mw: float) -> Floats:
        """Each ramp's MW when together they supply this much, cheapest first."""
        if len(self.start) == 1 or quantity_mw <= 0:
            return np.asarray(np.clip(quantity_mw, 0.0, self.width_mw))
        shares_mw = self._meet(quantity_mw, 0.0, 0.0)[1]
        # The quantity is a rounded sum of widths: leave no crumb on the next ramp, or off the last.
        crumb_mw = 1e-14 * quantity_mw
        topped_up = np.where(shares_mw > self.width_mw - crumb_mw, self.width_mw, shares_mw)
        return np.where(shares_mw > crumb_mw, topped_up, 0.0)

    def _meet(self, base_mw: float, pivot: float, response: float) -> tuple[float, Floats]:
        """Meet a demand of base_mw + response × (pivot − price), which is not 0 at the start."""

        def shortfall(price: float, offered: Floats) -> float:
            return base_mw + response * (pivot - price) - float(offered.sum())

        prices: list[float] = self.breakpoints().tolist()
        beyond = bisect_left(prices, True, key=lambda p: shortfall(p, self.offered(p)) < 0)
        price = prices[beyond - 1]
        least, most = self.offered(price), self.offered(price, most=True)
        missing_mw = shortfall(price, most)
        if missing_mw < 0:
            return price, least + _pro_rata(most - least, shortfall(price, least))
        rates = self.rates_above(price)
        if not rates.any():
            # Demand alone sets the price, however far away the last breakpoint is.
            return (pivot - float(most.sum()) / response if response else price), most
        rise = missing_mw / (response + float(rates.sum()))
        return price + rise, np.minimum(most + rise * rates, self.width_mw)


def _pro_rata(room_mw: Floats, quantity_mw: float) -> Floats:
    """Shares in proportion to room. In that limit, those with unlimited room split it all."""
    unlimited = np.isinf(room_mw)
    weights = unlimited.astype(float) if unlimited.any() else room_mw
    return np.asarray(np.minimum(weights / weights.sum() * quantity_mw, room_mw))
