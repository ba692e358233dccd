"""The demand slope at which the firms supply an observed quantity at an observed price."""

import math

import numpy as np
from numpy.typing import NDArray

from engines.base.errors import InfeasibleError
from engines.base.fields import ROUNDING, Floats
from engines.conjectural.fleet import Fleet
from engines.conjectural.oligopoly.schema import ObservedTrade

# These stand for zero and infinity: no input can call for a slope beyond them.
_FLATTEST, _STEEPEST = 1e-100, 1e100


def fit_slope(fleet: Fleet, observed: ObservedTrade) -> float:
    """Supply falls as the slope rises: strictly, or not at all, between one kink and the next."""
    price, wanted_mw = observed.price, observed.quantity_mw

    def supplied_mw(slope: float) -> float:
        return fleet.must_run_mw + float(supply_at(fleet, price, slope).sum())

    slopes = _kinks(fleet, price)
    supply = np.array([supplied_mw(slope) for slope in slopes])
    # Price takers whose flat cost is the price are content with any share of this.
    optional_mw = fleet.width_mw[_is_step(fleet) & (fleet.cost == price)].sum()
    too_much = supply > wanted_mw * (1 + ROUNDING)
    too_little = supply + optional_mw < wanted_mw * (1 - ROUNDING)
    fitting = slopes[~too_much & ~too_little]
    at = f"{wanted_mw:g} MW at a price of {price:g}"
    if optional_mw and not too_much.all() and not too_little.all():
        raise InfeasibleError(
            f"More than one demand slope makes the firms supply {at}: a price taker whose cost "
            "is that price makes up any difference. Give demand in place of observed."
        )
    if len(fitting) and fitting[-1] > fitting[0] * (1 + 1e-6):
        raise InfeasibleError(
            f"More than one demand slope makes the firms supply {at}: each is a price taker or "
            "at a limit, so none responds to the slope. Give demand in place of observed."
        )
    if not too_much[0] or not too_little[-1]:
        raise InfeasibleError(
            f"No demand slope makes the firms supply {at}: "
            + _reach(supply[-1], supply[0] + optional_mw, falls_short=not too_much[0])
        )
    bracket = np.log([slopes[too_much][-1], slopes[too_little][0]])
    # Imported late: it is slow to load, and most processes never fit a curve.
    from scipy.optimize import brentq

    return math.exp(brentq(lambda x: supplied_mw(math.exp(x)) - wanted_mw, *bracket, xtol=1e-14))


def supply_at(fleet: Fleet, price: float, slope: float) -> Floats:
    """The least MW on each stretch."""
    shading = slope * fleet.markup
    margin = price - fleet.cost - shading * fleet.from_mw
    wanted_mw = np.where(margin > 0, math.inf, 0.0)
    np.divide(margin, fleet.cost_slope + shading, out=wanted_mw, where=~_is_step(fleet))
    return np.clip(wanted_mw, 0.0, fleet.width_mw)


def _is_step(fleet: Fleet) -> NDArray[np.bool_]:
    return np.asarray((fleet.markup == 0) & (fleet.cost_slope == 0))


def _kinks(fleet: Fleet, price: float) -> Floats:
    """The slopes at which some firm reaches an end of a stretch, in order."""
    width_mw = np.where(np.isfinite(fleet.width_mw), fleet.width_mw, 0.0)
    margin = price - np.array([fleet.cost, fleet.cost + fleet.cost_slope * width_mw])
    shaded_mw = fleet.markup * np.array([fleet.from_mw, fleet.from_mw + width_mw])
    reached = (margin > 0) & (shaded_mw > 0)
    kinks = np.clip(margin[reached] / shaded_mw[reached], _FLATTEST, _STEEPEST)
    return np.unique([_FLATTEST, *kinks, _STEEPEST])


def _reach(least_mw: float, most_mw: float, *, falls_short: bool) -> str:
    if falls_short:
        return f"however flat the demand, they supply no more than {most_mw:g} MW at that price."
    if math.isinf(least_mw):
        return "a price taker with no max_mw and a lower cost would supply without limit."
    return f"however steep the demand, they supply at least {least_mw:g} MW at that price."
