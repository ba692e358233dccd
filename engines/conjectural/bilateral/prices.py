"""The prices at which the market could trade, laid out as one gene."""

import math
from collections.abc import Sequence

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import Floats
from engines.conjectural.bilateral.schema import BilateralInput
from engines.conjectural.fleet import Fleet, cost_with_carbon
from engines.conjectural.ramps import Ramps
from engines.conjectural.schema import Retailer

NO_FIT = "No curves within the bounds clear the market."


class Buyers:
    """The retailers' side. Each buys its appetite over the supply slope."""

    def __init__(self, retailers: Sequence[Retailer]) -> None:
        self.retail_price = np.array([r.retail_price for r in retailers])
        self.markdown = np.array([1 + r.cv for r in retailers])

    def appetites(self, price: Floats) -> Floats:
        """A row for each retailer and a column for each price."""
        return np.asarray(
            np.maximum(self.retail_price[:, None] - price, 0.0) / self.markdown[:, None]
        )

    def appetite(self, price: float) -> float:
        return float(self.appetites(np.array([price])).sum())

    def price_at(self, supply_intercept: float) -> float:
        """The intercept alone fixes the price, since it is the price less the total appetite."""
        ramps = Ramps(-self.retail_price, self.markdown, np.full(len(self.markdown), math.inf))
        return 0.0 - ramps.meet_line(-supply_intercept, 1.0)[0]


class PricePath:
    """The price takers' supply curve, as a price and their MW at each position along it.

    At a price taker's flat cost the price does not fix the quantity. There the price stands still
    while the position runs through the quantities, so the search sees no jump and misses none.
    """

    def __init__(self, given: BilateralInput, fleet: Fleet, buyers: Buyers) -> None:
        cheapest = float(fleet.cost.min(initial=math.inf))
        low, high = _price_range(given, fleet, buyers)
        bounds = given.bounds
        most_mw = min(
            buyers.appetite(low) / bounds.supply_slope[0],
            (bounds.demand_intercept[1] - low) / bounds.demand_slope[0],
        )
        self.prices, self.taken_mw = _corners(fleet, low, high, most_mw)
        grows = np.diff(self.taken_mw) > 0
        responsive = max(high - max(low, cheapest), 0.0)
        lengths = np.diff(self.prices) + grows * (responsive or 1.0) / max(grows.sum(), 1)
        # Counted back from the highest price, which keeps precision under a very low bound.
        self.positions = np.append(-np.cumsum(lengths[::-1])[::-1], 0.0)

    def at(self, position: Floats) -> tuple[Floats, Floats]:
        """The price, and the price takers' output above their minimum."""
        back = -self.positions[::-1]
        return (
            np.interp(-position, back, self.prices[::-1]),
            np.interp(-position, back, self.taken_mw[::-1]),
        )


def idle_price(given: BilateralInput, fleet: Fleet, buyers: Buyers) -> float | None:
    """When no firm sells at a price that a retailer pays: the intercept both curves then share."""
    dearest, cheapest = float(buyers.retail_price.max()), float(fleet.cost.min(initial=math.inf))
    if fleet.must_run_mw or cheapest < dearest:
        return None
    low, high = (dearest, "the highest retail price"), (cheapest, "the lowest cost")
    for firm in given.firms if given.capacity_rule == "interior" else []:
        cost = cost_with_carbon(firm.resources[0], given.carbon_price)
        high = min(high, (cost, f"the cost of firm {firm.name!r}, under the 'interior' rule"))
    for name in ("demand_intercept", "supply_intercept"):
        ends = getattr(given.bounds, name)
        low = max(low, (ends[0], f"the low end of {name}"))
        high = min(high, (ends[1], f"the high end of {name}"))
    if low[0] > high[0]:
        raise InfeasibleError(
            f"{NO_FIT} No firm produces under the highest retail price, {dearest:g}, so nothing "
            f"trades. Both intercepts must then be equal, at least {low[1]} ({low[0]:g}) and at "
            f"most {high[1]} ({high[0]:g})."
        )
    return low[0]


def _price_range(given: BilateralInput, fleet: Fleet, buyers: Buyers) -> tuple[float, float]:
    lowest, highest = map(buyers.price_at, given.bounds.supply_intercept)
    floors = [(lowest, "the low end of supply_intercept")]
    if not fleet.must_run_mw:
        floors.append((float(fleet.cost.min()), "the lowest cost"))
    ceilings = [
        (highest, "the high end of supply_intercept"),
        (given.bounds.demand_intercept[1], "the high end of demand_intercept"),
        (float(buyers.retail_price.max()), "the highest retail price"),
    ]
    endless = (fleet.markup == 0) & (fleet.cost_slope == 0) & np.isinf(fleet.width_mw)
    ceilings += [(float(cost), "a price taker with no max_mw") for cost in fleet.cost[endless]]
    (low, floor), (high, ceiling) = max(floors), min(ceilings)
    if low > high and not math.isclose(low, high, rel_tol=1e-12):
        raise InfeasibleError(
            f"{NO_FIT} The price must be at least {low:g} because of {floor}, "
            f"and at most {high:g} because of {ceiling}."
        )
    # An intercept that fixes the price at a price taker's cost must not miss it by rounding.
    for cost in fleet.cost[fleet.markup == 0].tolist():
        low, high = (cost if math.isclose(end, cost, rel_tol=1e-12) else end for end in (low, high))
    return min(low, high), high


def _corners(fleet: Fleet, low: float, high: float, most_mw: float) -> tuple[Floats, Floats]:
    """The corners of the price takers' supply between two prices."""
    takers = fleet.sellers[0].above_min
    kinks = takers.breakpoints()
    corners: list[tuple[float, float]] = []
    for price in np.unique([low, *kinks[(kinks > low) & (kinks < high)], high]).tolist():
        least, most = (float(takers.offered(price, most=side).sum()) for side in (False, True))
        # No curves take more than most_mw, so a step that passes it ends the path.
        corners += [(price, least), (price, min(most, max(least, most_mw)))]
        if most > most_mw:
            break
    prices, taken_mw = np.array(list(dict.fromkeys(corners))).T
    return prices, taken_mw
