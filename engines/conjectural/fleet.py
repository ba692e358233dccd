"""The firms' exact response to a price and a demand slope."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engines.base.fields import Floats
from engines.conjectural.ramps import Ramps
from engines.conjectural.schema import PRICE_TAKER, Firm, FirmResource


def cost_with_carbon(resource: FirmResource, carbon_price: float) -> float:
    """Marginal cost at zero output."""
    carbon = carbon_price * resource.emission_rate
    # Rounded so that costs which tie in decimals tie in binary too.
    return float(f"{resource.cost + carbon:.15g}") if carbon else resource.cost


def variable_cost(resource: FirmResource, carbon_price: float, output_mw: float) -> float:
    average = cost_with_carbon(resource, carbon_price) + resource.cost_slope * output_mw / 2
    return average * output_mw


class Stretch(NamedTuple):
    """A straight stretch of a seller's marginal cost curve."""

    from_mw: float
    cost: float
    cost_slope: float
    width_mw: float


class Seller:
    """Resources that are run as one, cheapest first."""

    def __init__(self, resources: Sequence[FirmResource], cv: float, carbon_price: float) -> None:
        self.cv = cv
        self.min_mw = np.array([r.min_mw for r in resources], float)
        self.max_mw = np.array([math.inf if r.max_mw is None else r.max_mw for r in resources])
        cost = np.array([cost_with_carbon(r, carbon_price) for r in resources], float)
        slope = np.array([r.cost_slope for r in resources], float)
        self.above_min = Ramps(cost + slope * self.min_mw, slope, self.max_mw - self.min_mw)

    def stretches(self) -> Iterator[Stretch]:
        from_mw = float(self.min_mw.sum())
        for cost, cost_slope, width_mw in self._merit_order():
            if width_mw > 0:
                yield Stretch(from_mw, cost, cost_slope, width_mw)
                from_mw += width_mw
            if math.isinf(from_mw):
                return

    def _merit_order(self) -> Iterator[tuple[float, float, float]]:
        ramps = self.above_min
        for cost, following in pairwise([*ramps.breakpoints().tolist(), math.inf]):
            yield cost, 0.0, float(ramps.width_mw[ramps.is_step & (ramps.start == cost)].sum())
            if rate := float(ramps.rates_above(cost).sum()):
                yield cost, 1 / rate, rate * (following - cost)

    def dispatch(self, above_min_mw: float) -> Floats:
        return np.asarray(
            np.minimum(self.min_mw + self.above_min.share_out(above_min_mw), self.max_mw)
        )


class Fleet:
    """Every firm's marginal cost curve, as arrays with an entry for each stretch.

    Seller 0 pools the price takers: they share one marginal cost, the price.
    """

    def __init__(self, firms: Sequence[Firm], carbon_price: float) -> None:
        self.firms = firms
        pooled = [r for firm in firms if firm.cv == PRICE_TAKER for r in firm.resources]
        self.sellers = [Seller(pooled, PRICE_TAKER, carbon_price)] + [
            Seller(firm.resources, firm.cv, carbon_price) for firm in firms if firm.cv > PRICE_TAKER
        ]
        owned = [(i, part) for i, seller in enumerate(self.sellers) for part in seller.stretches()]
        self.seller = np.array([index for index, _ in owned], int)
        columns = np.array([stretch for _, stretch in owned], float).reshape(-1, 4).T
        self.from_mw, self.cost, self.cost_slope, self.width_mw = columns
        self.markup = np.array([1 + seller.cv for seller in self.sellers])[self.seller]
        self.must_run_mw = math.fsum(r.min_mw for firm in firms for r in firm.resources)

    def ramps(self, demand_slope: float) -> Ramps:
        """Output above the minimum against price, from price − slope × (1 + cv) × q = cost."""
        shading = demand_slope * self.markup
        return Ramps(self.cost + shading * self.from_mw, self.cost_slope + shading, self.width_mw)

    def clear(self, intercept: float, slope: float) -> tuple[float, Floats]:
        """The price, and the MW on each stretch, under this demand curve."""
        return self.ramps(slope).meet_line(intercept - slope * self.must_run_mw, slope)

    def dispatch(self, stretch_mw: Floats) -> list[list[float]]:
        """The output of each firm's resources."""
        totals = np.bincount(self.seller, stretch_mw, len(self.sellers)).tolist()
        outputs = (s.dispatch(mw).tolist() for s, mw in zip(self.sellers, totals, strict=True))
        pooled = iter(next(outputs))
        return [
            [next(pooled) for _ in firm.resources] if firm.cv == PRICE_TAKER else next(outputs)
            for firm in self.firms
        ]
