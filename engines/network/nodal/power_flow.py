"""The DC power flow of a system with no costs: outputs are as scheduled, and flows follow."""

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import ROUNDING, Floats
from engines.base.results import first_few
from engines.network.grid import Flags
from engines.network.nodal.formulation import require_defined_flows
from engines.network.nodal.market import Market, window
from engines.network.nodal.outcome import Series
from engines.network.nodal.schema import NodalInput
from engines.network.nodal.security_checks import overloads_after_loss_mw

Indices = tuple[int, ...]

# How much more an island's imbalance counts than a link's flow.
_BALANCE_WEIGHT = 1e6


def scheduled_mw(given: NodalInput, periods: range) -> Floats:
    return window([g.scheduled_mw or 0.0 for g in given.system.generators], periods)


def power_flow(given: NodalInput, market: Market) -> Series:
    grid, links, series = market.grid, market.links, Series.blank(market)
    series.dispatch_mw[:] = scheduled_mw(given, market.periods)
    swing = np.array([generator.swing for generator in given.system.generators])
    swing_island = grid.island[market.generator_bus[swing]]
    swings = np.bincount(swing_island, minlength=len(grid.references))
    members = grid.placement(grid.island)[:, : len(swings)]

    def injection_mw() -> Floats:
        supply_mw = grid.by_bus(series.dispatch_mw, market.generator_bus)
        return supply_mw + links.injection_mw(grid, series.link_flow_mw) - market.net_load_mw

    series.link_flow_mw[:] = _link_flows(market, injection_mw() @ members, swings == 0)
    surplus_mw = injection_mw() @ members
    _require_balance(market, surplus_mw * (swings == 0))
    series.dispatch_mw[:, swing] -= surplus_mw[:, swing_island] / swings[swing_island]
    if len(grid.circuits):
        require_defined_flows(grid)
        series.flow_mw[:] = grid.power_flow(injection_mw())[0]
    return series


def breaches(given: NodalInput, market: Market, series: Series) -> tuple[Indices, Indices]:
    """The generators outside their limits, and the lines that a listed loss would overload."""
    rounding_mw = ROUNDING * np.maximum(np.abs(market.net_load_mw).sum(axis=1, keepdims=True), 1)

    def ever(excess_mw: Floats) -> Indices:
        return tuple(np.flatnonzero((excess_mw > rounding_mw).any(axis=0)).tolist())

    output_mw = series.dispatch_mw
    beyond = ever(np.maximum(output_mw - market.max_mw, market.min_mw - output_mw))
    if given.security == "none":
        return beyond, ()
    return beyond, ever(overloads_after_loss_mw(given, market.grid, series.flow_mw))


def _link_flows(market: Market, surplus_mw: Floats, adrift: Flags) -> Floats:
    """The least flows that the bounds allow, and that balance the islands with no swing."""
    links, island = market.links, market.grid.island
    flow_mw: Floats = np.clip(0, links.lower_mw, links.upper_mw)
    numbers = np.flatnonzero(adrift)[:, None]
    brings = 1.0 * (island[links.to_bus] == numbers) - (island[links.from_bus] == numbers)
    if not brings.any():
        return flow_mw
    # It is slow to load, and few power flows need it.
    from scipy.optimize import lsq_linear

    for period in range(len(flow_mw)):
        lower_mw, upper_mw = links.lower_mw[period], links.upper_mw[period]
        if (free := lower_mw < upper_mw).any():
            needed_mw = -surplus_mw[period, adrift] - brings[:, ~free] @ lower_mw[~free]
            flow_mw[period, free] = lsq_linear(
                np.vstack([_BALANCE_WEIGHT * brings[:, free], np.eye(free.sum())]),
                np.append(_BALANCE_WEIGHT * needed_mw, np.zeros(free.sum())),
                (lower_mw[free], upper_mw[free]),
                method="bvls",
            ).x
    return flow_mw


def _require_balance(market: Market, surplus_mw: Floats) -> None:
    volume_mw = np.maximum(np.abs(market.net_load_mw).sum(axis=1, keepdims=True), 1)
    for row, island in np.argwhere(np.abs(surplus_mw) > ROUNDING * volume_mw)[:1].tolist():
        members = np.flatnonzero(market.grid.island == island).tolist()
        buses = first_few(sorted(repr(market.grid.buses[bus]) for bus in members))
        side = "over" if surplus_mw[row, island] > 0 else "under"
        raise InfeasibleError(
            f"In period {market.periods[row] + 1}, the scheduled supply on the island of buses "
            f"{buses} is {abs(surplus_mw[row, island]):,.6g} MW {side} its load, and no generator "
            "there takes up the difference: set `swing` on one, or give the generators costs"
        )
