"""A proof, before any search, that no curves fit: no dispatch at all gives what the bounds need.

The bounds confine each market's price, and so its quantity and each plant's sales. A linear
program looks for any sales within those ranges that the lines carry, in equilibrium or not.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engines.base.errors import InfeasibleError
from engines.base.fields import Floats
from engines.conjectural.bilateral.prices import NO_FIT, Buyers
from engines.conjectural.network.system import System
from engines.conjectural.network_bilateral.prices import price_range
from engines.conjectural.network_bilateral.schema import NetworkBilateralInput, NetworkBound

# A miss under this share of its limit proves nothing, and is left to the search.
_DOUBT = 1e-5


class _Limit(NamedTuple):
    """Weights × (each plant's output, then each market's quantity) may not pass `most_mw`."""

    bound: NetworkBound
    weights: Floats
    most_mw: float


def describe(limit: NetworkBound) -> str:
    if limit.line is not None:
        return f"the capacity of line {limit.line!r} ({abs(limit.value):g} MW)"
    if limit.plant is not None:
        return f"{limit.name} of plant {limit.plant!r} ({limit.value:g}, 'interior' rule)"
    return f"the {limit.side} end of {limit.name} at bus {limit.bus!r} ({limit.value:g})"


def require_a_dispatch(given: NetworkBilateralInput) -> None:
    system, bounds = System(given, given.market_buses), given.bounds
    system.require_outlets()
    buyers = [Buyers(market.retailers) for market in given.markets]
    low, high, _ = np.array([price_range(system, i, b, bounds) for i, b in enumerate(buyers)]).T
    least_mw = _wanted(system, low, bounds.demand_slope[1], at_cost_mw=0.0).sum(axis=1)
    most_mw = _wanted(system, high, bounds.demand_slope[0], at_cost_mw=np.inf)
    if given.capacity_rule == "interior":
        _require_interior(system, least_mw, most_mw.sum(axis=1))
    # A plant that is held at its minimum sells at any margin.
    most_mw = np.maximum(most_mw, system.min_mw[:, None] * system.reaches)
    least_mw = np.clip(least_mw, system.min_mw, system.max_mw)
    limits = [*_market_limits(given, buyers, low, high), *_line_limits(system)]
    misses_mw = _least_misses(system, least_mw, most_mw, limits)
    doubt_mw = _DOUBT * np.maximum(np.abs([limit.most_mw for limit in limits]), 1.0)
    if missed := [i for i in np.argsort(-misses_mw) if misses_mw[i] > doubt_mw[i]]:
        named = (f"{describe(limits[i].bound)} by {misses_mw[i]:.6g} MW" for i in missed[:3])
        raise InfeasibleError(
            f"{NO_FIT} At the prices that the bounds allow, the plants and lines cannot deliver "
            f"what every market must trade. The nearest dispatch misses {' and '.join(named)}."
        )


def _wanted(system: System, price: Floats, slope: float, *, at_cost_mw: float) -> Floats:
    """Each plant's sales without limits. `at_cost_mw` is a price taker's when it gains nothing."""
    margin, takers = price - system.delivered_cost, system.markup[:, None] == 0
    tied = np.isclose(price, system.delivered_cost)
    strategic_mw = np.maximum(margin, 0.0) / np.where(takers, 1.0, slope * system.markup[:, None])
    taken_mw = np.where(tied, at_cost_mw, np.where(margin > 0, np.inf, 0.0))
    return np.where(system.reaches, np.where(takers, taken_mw, strategic_mw), 0.0)


def _require_interior(system: System, least_mw: Floats, most_mw: Floats) -> None:
    for plant, least, most in zip(system.given.plants, least_mw, most_mw, strict=True):
        if least > plant.max_mw + _DOUBT * max(plant.max_mw, 1.0):
            past = f"past its max_mw ({plant.max_mw:g})"
        elif most < plant.min_mw - _DOUBT * max(plant.min_mw, 1.0):
            past = f"under its min_mw ({plant.min_mw:g})"
        else:
            continue
        raise InfeasibleError(
            f"{NO_FIT} Every price and demand slope that the bounds allow pushes plant "
            f"{plant.name!r} {past}, which the 'interior' rule forbids."
        )


def _market_limits(
    given: NetworkBilateralInput, buyers: list[Buyers], low: Floats, high: Floats
) -> Iterator[_Limit]:
    """The least that each market trades, at its highest price, and the most, at its lowest."""
    bounds, plants = given.bounds, len(given.plants)
    demand, flattest, steepest = bounds.demand_intercept, *bounds.demand_slope
    for index, (bus, each) in enumerate(zip(given.market_buses, buyers, strict=True)):
        weights = np.eye(1, plants + len(buyers), plants + index)[0]
        for name, end, sign, mw in (
            ("supply_slope", 1, -1, each.appetite(high[index]) / bounds.supply_slope[1]),
            ("demand_intercept", 0, -1, (demand[0] - high[index]) / steepest),
            ("supply_slope", 0, 1, each.appetite(low[index]) / bounds.supply_slope[0]),
            ("demand_intercept", 1, 1, (demand[1] - low[index]) / flattest),
        ):
            value = getattr(bounds, name)[end]
            bound = NetworkBound(name=name, side="high" if end else "low", value=value, bus=bus)
            yield _Limit(bound, sign * weights, sign * mw)


def _line_limits(system: System) -> Iterator[_Limit]:
    for line in system.limited:
        weights = np.append(system.plant_factors[:, line], -system.market_factors[:, line])
        limit_mw, name = system.limit_mw[line], system.given.lines[line].name
        bound = NetworkBound(name="capacity_mw", side="high", value=limit_mw, line=name)
        for sign in (1, -1):
            yield _Limit(bound, sign * weights, limit_mw - sign * system.shifter_flow_mw[line])


def _least_misses(
    system: System, least_mw: Floats, most_mw: Floats, limits: list[_Limit]
) -> Floats:
    """By how many MW each limit is missed, when they are missed by the least in all."""
    # Imported late: it is slow to load, and most processes never search.
    from scipy.optimize import linprog

    plants, markets = most_mw.shape
    by_plant = sparse.kron(sparse.eye_array(plants), np.ones((1, markets)))
    by_market = sparse.kron(np.ones((1, plants)), sparse.eye_array(markets))
    sums, count = sparse.vstack([by_plant, by_market]), len(limits)
    weights = sparse.csr_array(np.array([limit.weights for limit in limits]))
    # The variables are the sales, the outputs and quantities that they add up to, and the misses.
    rows = [
        [sums, -sparse.eye_array(plants + markets), None],
        [None, weights, -sparse.eye_array(count)],
    ]
    matrix = sparse.block_array(rows, format="csr")
    low = np.concatenate([np.zeros(most_mw.size), least_mw, np.zeros(markets + count)])
    high = np.concatenate([most_mw.ravel(), system.max_mw, np.full(markets + count, np.inf)])
    found = linprog(
        np.append(np.zeros(len(low) - count), np.ones(count)),
        A_ub=matrix[-count:],
        b_ub=[limit.most_mw for limit in limits],
        A_eq=matrix[:-count],
        b_eq=np.zeros(plants + markets),
        bounds=np.column_stack([low, high]),
    )
    return np.asarray(found.x[-count:]) if found.success else np.zeros(count)
