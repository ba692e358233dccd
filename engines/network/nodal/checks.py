"""A result held against its input, with no solver.

A dispatch is optimal exactly if it is feasible, everyone is content with it at the prices, and
prices differ only by the shadow prices of limits that are reached. Each of those is a check.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engines.base.fields import Floats
from engines.base.results import Check
from engines.network.nodal.market import Market
from engines.network.nodal.outcome import SECURITY_ROW, Series, Totals
from engines.network.nodal.power_flow import scheduled_mw
from engines.network.nodal.results import NodalResult
from engines.network.nodal.schema import NodalInput
from engines.network.nodal.security_checks import (
    listed_losses,
    overloads_after_loss_mw,
    ratings_after_loss_mw,
    security_weights,
)

# Within this share of the period's volume, a quantity is at its limit.
_AT_LIMIT = 1e-8


def check(given: NodalInput, result: NodalResult) -> list[Check]:
    if given.is_power_flow and given.detail == "summary":
        return result.checks
    if given.detail == "summary":
        return [*(c for c in result.checks if c.name != "money_balance"), _money(result)]
    market, series = Market.of(given, range(given.periods)), series_of(given, result)
    if given.is_power_flow:
        return check_series(given, market, series)
    split = series.price - series.energy_price - _table(result.buses, "congestion_price", given)
    return [
        *check_series(given, market, series),
        Check.of("price_parts", np.nan_to_num(split), np.nan_to_num(series.price)),
        _totals(given, market, series, result),
        _money(result),
    ]


def _table(items: Sequence[Any], field: str, given: NodalInput) -> Floats:
    return (
        np.array([getattr(item, field) for item in items], float)
        .reshape(len(items), given.periods)
        .T
    )


def series_of(given: NodalInput, result: NodalResult) -> Series:
    position = {line.name: index for index, line in enumerate(given.system.lines)}
    security = [
        (row.period - 1, position[row.line], position[row.outage], row.flow_mw, row.shadow_price)
        for row in result.security_constraints or ()
    ]
    return Series(
        dispatch_mw=_table(result.generators, "dispatch_mw", given),
        unserved_mw=_table(result.buses, "unserved_mw", given),
        price=_table(result.buses, "price", given),
        energy_price=_table(result.buses, "energy_price", given),
        flow_mw=_table(result.lines, "flow_mw", given),
        shadow_price=_table(result.lines, "shadow_price", given),
        security=np.array(security, SECURITY_ROW),
        link_flow_mw=_table(result.links, "flow_mw", given),
    )


def check_series(given: NodalInput, market: Market, series: Series) -> list[Check]:
    grid, flow_mw, dispatch_mw = market.grid, series.flow_mw, series.dispatch_mw
    supply_mw = grid.by_bus(dispatch_mw, market.generator_bus) + series.unserved_mw
    links, link_mw = market.links, series.link_flow_mw
    if len(links.to_bus):
        supply_mw += links.injection_mw(grid, link_mw)
    injection_mw = supply_mw - market.net_load_mw
    amounts = np.hstack([market.demand_mw, market.net_load_mw, dispatch_mw])
    volume_mw = np.maximum(np.abs(amounts).sum(axis=1, keepdims=True) / 2, 1.0)
    physics = [
        Check.of("bus_balance", injection_mw - flow_mw @ grid.incidence, volume_mw),
        Check.of("power_flow", flow_mw - grid.power_flow(injection_mw)[0], volume_mw),
    ]
    if len(links.to_bus):
        beyond_links_mw = link_mw - np.clip(link_mw, links.lower_mw, links.upper_mw)
        physics.append(Check.of("link_limits", beyond_links_mw, volume_mw))
    if given.is_power_flow:
        return [*physics, Check.of("as_scheduled", _off_schedule(given, market, series), volume_mw)]
    price = np.nan_to_num(series.price)
    # Rounding grows with the highest price, but that must not hide a miss at a cheap bus.
    price_scale = np.abs(price) + 1e-2 * np.abs(price).max(axis=1, keepdims=True)
    beyond_mw = [
        dispatch_mw - np.clip(dispatch_mw, market.min_mw, market.max_mw),
        series.unserved_mw - np.clip(series.unserved_mw, 0, market.demand_mw),
    ]
    overload_mw = np.maximum(np.abs(flow_mw) - grid.capacity_mw * grid.circuits, 0)
    regret = _regret(given, market, series, _AT_LIMIT * volume_mw)
    checks = [
        *physics,
        Check.of("output_limits", np.hstack(beyond_mw), volume_mw),
        Check.of("line_limits", overload_mw, volume_mw),
        Check.of("optimal_dispatch", regret, price_scale),
        Check.of("shadow_prices", _slack_under_shadow_prices(given, market, series, volume_mw)),
        Check.of("price_differences", _unexplained_prices(market, series), price_scale),
        Check.of("energy_price", _energy_price_miss(market, series), price_scale),
    ]
    if given.security == "n-1":
        checks.append(
            Check.of("security", overloads_after_loss_mw(given, grid, flow_mw), volume_mw)
        )
    if len(links.to_bus):
        scale = np.maximum(price_scale[:, links.from_bus], price_scale[:, links.to_bus])
        checks.append(Check.of("optimal_links", _link_regret(market, series, volume_mw), scale))
    return checks


def _off_schedule(given: NodalInput, market: Market, series: Series) -> Floats:
    """Only swing generators leave their schedules, and those of one island by the same MW."""
    moved_mw = series.dispatch_mw - scheduled_mw(given, market.periods)
    swings = np.flatnonzero([generator.swing for generator in given.system.generators])
    island = market.grid.island[market.generator_bus[swings]]
    _, first, own = np.unique(island, return_index=True, return_inverse=True)
    moved_mw[:, swings] -= moved_mw[:, swings[first][own]]
    return np.asarray(moved_mw)


def _link_regret(market: Market, series: Series, volume_mw: Floats) -> Floats:
    """What a MW more, or less, over each link would gain, where it has the room."""
    links, flow_mw, near_mw = market.links, series.link_flow_mw, _AT_LIMIT * volume_mw
    gain = np.nan_to_num(series.price[:, links.to_bus] - series.price[:, links.from_bus])
    rising = np.where(flow_mw < links.upper_mw - near_mw, gain, 0)
    falling = np.where(flow_mw > links.lower_mw + near_mw, -gain, 0)
    return np.asarray(np.maximum(rising, falling).clip(min=0))


def _regret(given: NodalInput, market: Market, series: Series, near_mw: Floats) -> Floats:
    """By bus, the most that a generator or a load would gain from moving by one MW."""
    steps, price = market.steps, series.price
    at_bus = market.generator_bus[steps.generator]
    output_mw = steps.covered_mw(series.dispatch_mw)
    gain = price[:, at_bus] - steps.price - steps.slope * output_mw
    # An output is known only to within rounding, and so is its marginal cost.
    blur = steps.slope * near_mw
    rising = np.where(output_mw < steps.covered_mw(market.max_mw) - near_mw, gain - blur, 0)
    falling = np.where(output_mw > steps.covered_mw(market.min_mw) + near_mw, -gain - blur, 0)
    # A load that has no price at all is a miss, and stays NaN.
    regret = np.maximum(
        np.where(series.unserved_mw < market.demand_mw - near_mw, price - given.voll, 0),
        np.where(series.unserved_mw > near_mw, given.voll - price, 0),
    )
    np.fmax(rising, falling, out=rising)
    worst = np.zeros_like(regret)
    np.fmax.at(worst.T, at_bus, rising.T)
    return np.asarray(np.maximum(regret, worst))


def _slack_under_shadow_prices(
    given: NodalInput, market: Market, series: Series, volume_mw: Floats
) -> Floats:
    """How far each limit that has a shadow price is from being reached, on the side of its sign."""
    grid, security, flow_mw = market.grid, series.security, series.flow_mw
    period, line = np.nonzero(series.shadow_price)
    limit_mw = np.copysign(
        (grid.capacity_mw * grid.circuits)[line], series.shadow_price[period, line]
    )
    intact = (flow_mw[period, line] - limit_mw) / volume_mw[period, 0]
    period, line = security["period"] - market.periods.start, security["line"]
    on_line, on_outage, left = security_weights(market, series)
    after_mw = on_line * flow_mw[period, line] + on_outage * flow_mw[period, security["outage"]]
    if len(line):
        # A loss that nobody asked about must not hold back the dispatch.
        left = left * listed_losses(given)[security["outage"]]
    rating_mw = ratings_after_loss_mw(given)[line] if len(line) else np.zeros(0)
    limit_mw = np.copysign(rating_mw * left, security["shadow_price"])
    secured = np.array([after_mw - limit_mw, after_mw - security["flow_mw"]]) / volume_mw[period, 0]
    return np.append(intact, secured)


def _unexplained_prices(market: Market, series: Series) -> Floats:
    """Each price against that of its island's first bus and the shadow prices between them."""
    grid, security, toll = market.grid, series.security, series.shadow_price.copy()
    period = security["period"] - market.periods.start
    on_line, on_outage, _ = security_weights(market, series)
    np.add.at(toll, (period, security["line"]), on_line * security["shadow_price"])
    np.add.at(toll, (period, security["outage"]), on_outage * security["shadow_price"])
    drop = grid.factors(toll)
    first = series.price[:, grid.references[grid.island]]
    return np.where(np.isnan(first) & np.isnan(series.price), 0, series.price - first + drop)


def _energy_price_miss(market: Market, series: Series) -> Floats:
    island = market.grid.island
    members = market.grid.placement(island)
    weights = np.where((market.demand_mw @ members)[:, island] > 0, market.demand_mw, 1.0)
    mean = ((series.price * weights) @ members)[:, island] / (weights @ members)[:, island]
    return np.where(np.isnan(mean) & np.isnan(series.energy_price), 0, series.energy_price - mean)


def _totals(given: NodalInput, market: Market, series: Series, result: NodalResult) -> Check:
    totals, hours = Totals.of(market, series), given.period_hours
    fixed_cost = np.array([g.fixed_cost for g in given.system.generators]) * given.periods
    revenue = np.where(totals.unpaid_periods, 0, totals.revenue)
    pairs: list[tuple[Any, Floats]] = [
        ([g.cost for g in result.generators], totals.running_cost + fixed_cost),
        ([g.revenue or 0.0 for g in result.generators], revenue),
        ([g.energy_mwh for g in result.generators], totals.dispatch_mw),
        ([line.congestion_rent for line in result.lines], totals.rent),
        ([link.congestion_rent for link in result.links], totals.link_rent),
        ([bus.unserved_mwh for bus in result.buses], totals.unserved_mw),
        (result.load_payment, totals.load_payment.sum()),
        (result.served_mwh, totals.served_mw.sum()),
    ]
    stated = np.hstack([figures for figures, _ in pairs])
    expected = np.hstack([figures for _, figures in pairs]) * hours
    return Check.of("totals", stated - expected, expected)


def _money(result: NodalResult) -> Check:
    paid = [g for g in result.generators if g.revenue is not None]
    revenue, cost = np.array([g.revenue for g in paid], float), np.array([g.cost for g in paid])
    costs = np.array([g.cost for g in result.generators], float)
    stated = result.total_cost, result.load_payment, result.congestion_rent
    total_cost, load_payment, rent = np.array(stated, float)
    misses = [
        (total_cost - costs.sum(), np.abs(costs).sum()),
        (result.unserved_mwh - sum(bus.unserved_mwh for bus in result.buses), result.unserved_mwh),
        *zip(np.array([g.profit for g in paid], float) - revenue + cost, revenue, strict=True),
    ]
    # A revenue that is null hides what the generator earned in its other periods.
    if len(paid) == len(result.generators):
        prices = [
            abs(p or 0) for bus in result.buses for p in (bus.lowest_price, bus.highest_price)
        ]
        turnover = np.abs(revenue).sum() + 0.1 * max(prices) * (
            result.served_mwh + result.unserved_mwh
        )
        misses.append((load_payment - revenue.sum() - rent, turnover))
    return Check.of("money_balance", [miss for miss, _ in misses], [size for _, size in misses])
