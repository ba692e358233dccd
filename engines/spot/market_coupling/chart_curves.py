"""One zone's supply and demand in one period, as curves that cross at its price."""

from collections.abc import Sequence

import numpy as np

from engines.base.charts import Curve
from engines.base.fields import Floats
from engines.spot.market_coupling.schema import Order, Side

# Orders at the floor and the cap would flatten all the rest, so only the nearest are in view.
_SHARE_IN_VIEW = 0.7


def curves(
    orders: Sequence[Order], price: float, taken_mw: dict[Side, float]
) -> tuple[Curve, Curve]:
    """`taken_mw` is what each side trades whatever the price: blocks, and imports or exports."""
    distances = [abs(order.price - price) for order in orders] or [0.0]
    reach = 1.1 * float(np.quantile(distances, _SHARE_IN_VIEW, method="lower"))
    reach = max(reach, 0.1 * abs(price), 1.0)

    def curve(label: str, side: Side, sign: int) -> Curve:
        own = [(sign * (order.price - price), order.mw) for order in orders if order.side == side]
        mw, rise = _staircase(np.array(sorted(own)).reshape(-1, 2), reach)
        return Curve(label, taken_mw[side] + mw, price + sign * rise)

    return curve("Supply", "sell", 1), curve("Demand", "buy", -1)


def _staircase(steps: Floats, reach: float) -> tuple[Floats, Floats]:
    """The corners of rising (height, MW) steps, between the heights −`reach` and `reach`."""
    heights, widths = steps.T
    seen = np.abs(heights) <= reach
    edges = widths[heights < -reach].sum() + np.append(0, widths[seen].cumsum())
    return edges.repeat(2), np.concatenate([[-reach], heights[seen].repeat(2), [reach]])
