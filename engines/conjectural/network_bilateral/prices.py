"""The range of prices in which each market could clear."""

import math

import numpy as np

from engines.base.errors import InfeasibleError
from engines.conjectural.bilateral.prices import NO_FIT, Buyers
from engines.conjectural.bilateral.schema import CurveBounds
from engines.conjectural.network.system import System


def price_range(
    system: System, market: int, buyers: Buyers, bounds: CurveBounds
) -> tuple[float, float, float]:
    """The lowest and highest price, and the most MW that price takers could sell there."""
    sellers = system.reaches[:, market]
    dearest = float(buyers.retail_price.max())
    # The price falls at most this far under the highest retail price for each MW bought.
    fall = float(buyers.markdown[buyers.retail_price.argmax()]) * bounds.supply_slope[1]
    cheapest = float(system.delivered_cost[sellers, market].min(initial=math.inf))
    lowest, highest = map(buyers.price_at, bounds.supply_intercept)
    low, floor = max(
        (lowest, "the low end of supply_intercept"),
        (
            min(cheapest, dearest - fall * system.min_mw[sellers].sum()),
            "its costs and retail prices",
        ),
        (dearest - fall * system.max_mw[sellers].sum(), "the high end of supply_slope"),
    )
    high, ceiling = min(
        (highest, "the high end of supply_intercept"),
        (bounds.demand_intercept[1], "the high end of demand_intercept"),
    )
    if low > high and not math.isclose(low, high, rel_tol=1e-12):
        raise InfeasibleError(
            f"{NO_FIT} The price at bus {system.market_buses[market]!r} must be at least {low:g} "
            f"because of {floor}, and at most {high:g} because of {ceiling}."
        )
    # Above every retail price the market is idle, and the lowest such price tempts fewest plants.
    high = min(high, max(dearest, bounds.demand_intercept[0], bounds.supply_intercept[0]))
    low = min(low, high)
    most_mw = np.min(
        [
            system.max_mw[sellers & (system.markup == 0)].sum(),
            buyers.appetite(low) / bounds.supply_slope[0],
            (bounds.demand_intercept[1] - low) / bounds.demand_slope[0],
        ]
    )
    return low, high, float(most_mw)
