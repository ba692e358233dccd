"""What a window gives for the periods that are kept: its series, its settlement, its handover."""

from dataclasses import astuple, replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from engines.base.fields import Floats
from engines.base.stages import Array, Message
from engines.network.grid import Flags
from engines.network.nodal.limits import INTACT
from engines.network.nodal.outcome import SECURITY_ROW, Series
from engines.network.unit_commitment.dispatch import Schedule
from engines.network.unit_commitment.prices import Prices
from engines.network.unit_commitment.results import WindowResult
from engines.network.unit_commitment.self_schedule import greatest_profit
from engines.network.unit_commitment.units import ROUNDING_MW
from engines.network.unit_commitment.window import Handover, Window
from engines.programs.matrix import NONE, values_at

_ROUNDING = 1e-9


class Periods(Message):
    """A row for each period, and a column for each generator or store in the input's order."""

    on: Array
    reserve_mw: Array
    charge_mw: Array
    discharge_mw: Array
    stored_mwh: Array
    reserve_price: Array
    reserve_shortfall_mw: Array


class Accounts(Message):
    """A figure for each generator."""

    starts: Array
    start_cost: Array
    cost: Array
    revenue: Array
    make_whole: Array
    lost_opportunity_cost: Array


class Kept(Message):
    window: WindowResult
    network: Series
    periods: Periods
    accounts: Accounts
    handover: Handover


def kept(window: Window, schedule: Schedule, prices: Prices, solved: WindowResult) -> Kept:
    count, model, values = solved.kept_periods, schedule.model, schedule.values
    # From the order of the names back to that of the input.
    units, stores = np.argsort(window.unit_places), np.argsort(window.store_places)
    output_mw: Floats = np.zeros(schedule.on.shape)
    for at, held in model.held.items():
        output_mw[at] = held.output_mw(values)
    reserve_mw, shortfall_mw = _reserve(window, schedule.on, output_mw)
    on, output_mw, reserve_mw = schedule.on[:, :count], output_mw[:, :count], reserve_mw[:, :count]
    charge_mw, discharge_mw, stored_mwh = (
        _tidy(values[columns])[stores, :count].T
        for columns in (model.stores.charge, model.stores.discharge, model.stores.level)
    )
    states = [
        astuple(unit.after(*its)) for unit, *its in zip(window.units, on, output_mw, strict=True)
    ]
    network = _network(window, schedule, prices, output_mw[units].T)
    # A bus without a price has a dual all the same, and nobody is settled at that.
    paid = replace(prices, energy=np.nan_to_num(network.price))
    accounts = _accounts(window, on, output_mw, reserve_mw, paid)
    return Kept(
        window=solved,
        network=network,
        periods=Periods(
            on=on[units].T,
            reserve_mw=reserve_mw[units].T,
            charge_mw=charge_mw,
            discharge_mw=discharge_mw,
            stored_mwh=stored_mwh,
            reserve_price=prices.reserve[:count],
            reserve_shortfall_mw=shortfall_mw[:count],
        ),
        accounts=Accounts(**dict(zip(Accounts.model_fields, accounts[units].T, strict=True))),
        handover=Handover(generators=np.reshape(states, (-1, 4))[units], stored_mwh=stored_mwh[-1]),
    )


def _tidy(amounts: Floats) -> Floats:
    return np.where(amounts > _ROUNDING, amounts, 0.0)


def _reserve(window: Window, on: Flags, output_mw: Floats) -> tuple[Floats, Floats]:
    """The most that each unit could hold, scaled down to the requirement; and what is missing."""
    rooms = [unit.headroom_mw(*its) for unit, *its in zip(window.units, on, output_mw, strict=True)]
    headroom_mw = np.reshape(rooms, on.shape)
    total_mw = headroom_mw.sum(axis=0)
    share = np.minimum(window.reserve_mw / np.where(total_mw > 0, total_mw, np.inf), 1)
    missing_mw = window.reserve_mw - total_mw
    return headroom_mw * share, np.where(missing_mw > 10 * ROUNDING_MW, missing_mw, 0.0)


def _accounts(
    window: Window, on: Flags, output_mw: Floats, reserve_mw: Floats, prices: Prices
) -> Floats:
    """A row of the fields of `Accounts` for each unit."""
    count, hours = on.shape[1], window.hours
    reserve_price, rows = prices.reserve[:count], []
    greatest: dict[Any, float] = {}
    for at, whole in enumerate(window.units):
        unit = whole.first(count)
        price, start_cost = prices.energy[:count, unit.bus], unit.start_charges(on[at]).sum()
        cost = unit.curve.cost(output_mw[at])[on[at]].sum() * hours + start_cost
        revenue = (price @ output_mw[at] + reserve_price @ reserve_mw[at]) * hours
        if unit.likeness not in greatest:
            greatest[unit.likeness] = greatest_profit(unit, price, reserve_price, hours)
        short = np.array([0, greatest[unit.likeness]]) - (revenue - cost)
        short[np.abs(short) <= _ROUNDING * max(1, abs(revenue), abs(cost))] = 0
        starts = unit.switches(on[at])[0].sum()
        rows.append((starts, start_cost, cost, revenue, max(short[0], 0), short[1]))
    return np.reshape(rows, (-1, len(Accounts.model_fields)))


def _network(window: Window, schedule: Schedule, prices: Prices, output_mw: Floats) -> Series:
    model, market, count = schedule.model, window.market, len(output_mw)
    lines, grid = model.lines, market.grid
    flow_mw = lines.flows_mw(model.export_mw(schedule.values))[:count]
    unserved_mw = _tidy(values_at(schedule.values, model.shed)).T
    price = np.where(_has_price(schedule), prices.energy, np.nan)[:count]
    demand_mw, members = market.demand_mw[:count], grid.placement(grid.island)
    weights = np.where((demand_mw @ members)[:, grid.island] > 0, demand_mw, 1.0)

    limits, rows = lines.limits, np.flatnonzero(prices.limits)
    rows = rows[lines.period[rows] < count]
    limit, period, shadow = lines.limit[rows], lines.period[rows], prices.limits[rows]
    intact, left = limits.outage[limit] == INTACT, limits.in_service()[limit]
    shadow_price = np.zeros(flow_mw.shape)
    line, outage = lines.places[limits.line[limit]], lines.places[limits.outage[limit]]
    shadow_price[period[intact], line[intact]] = shadow[intact]
    security = np.zeros(len(rows), SECURITY_ROW)
    security["period"], security["line"] = market.periods.start + period, line
    security["outage"], security["shadow_price"] = outage, shadow / np.where(intact, 1, left)
    security["flow_mw"] = limits.loading_mw(flow_mw)[period, limit] * left
    return Series(
        dispatch_mw=output_mw,
        unserved_mw=np.minimum(unserved_mw, market.demand_mw)[:count],
        price=price,
        energy_price=((price * weights) @ members)[:, grid.island]
        / (weights @ members)[:, grid.island],
        flow_mw=flow_mw[:, np.argsort(lines.places)],
        shadow_price=shadow_price,
        security=np.sort(security[~intact]),
        link_flow_mw=values_at(schedule.values, model.links).T[:count],
    )


def _has_price(schedule: Schedule) -> Flags:
    """By bus. There is none where neither lines nor links reach a load, and nothing runs."""
    model, window = schedule.model, schedule.model.window
    grid, links = window.market.grid, window.market.links
    ends = np.append(grid.from_bus, links.from_bus), np.append(grid.to_bus, links.to_bus)
    part = connected_components(grid.placement(ends[0]).T @ grid.placement(ends[1]), False)[1]
    producing = [
        window.units[at].bus
        for at, held in model.held.items()
        if held.output_mw(schedule.values).any()
    ]
    active = np.append(np.flatnonzero((model.shed != NONE).any(axis=1)), producing).astype(np.intp)
    return np.isin(part, part[active])
