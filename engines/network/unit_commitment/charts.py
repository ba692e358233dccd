"""A day-ahead market as charts."""

from collections.abc import Sequence

import numpy as np

from engines.base.charts import (
    Axis,
    BarChart,
    Bars,
    Chart,
    Curve,
    CurveChart,
    Lane,
    Layer,
    StackChart,
    TimelineChart,
)
from engines.network import charts as shared
from engines.network.nodal.charts import charts as nodal_charts
from engines.network.nodal.market import Market
from engines.network.unit_commitment.fuels import Fuel, fuels
from engines.network.unit_commitment.results import UnitCommitmentResult
from engines.network.unit_commitment.schema import UnitCommitmentInput
from engines.network.unit_commitment.tables import DESIGNS

_MOST_FUELS, _MOST_STORES = 8, 6
_PRICES = "Prices through time"


def charts(given: UnitCommitmentInput, result: UnitCommitmentResult) -> list[Chart]:
    groups, network = fuels(given, result), nodal_charts(given, result)
    if given.detail == "full":
        groups = _fewer(groups)
        found = [_dispatch(given, result, groups), *_who_is_on(given, groups)]
        found += [chart for chart in network if chart.title == _PRICES]
        network = [chart for chart in network if chart.title != _PRICES]
    else:
        found = _in_summary(result, groups)
    return [
        *found,
        *_reserve(given, result),
        *_levels(given, result),
        *_settlement(result),
        *network,
    ]


def _fewer(groups: list[Fuel]) -> list[Fuel]:
    if len(groups) <= _MOST_FUELS:
        return groups
    kept, rest = groups[: _MOST_FUELS - 1], groups[_MOST_FUELS - 1 :]
    return [*kept, Fuel(f"{len(rest):,} others", [g for fuel in rest for g in fuel.generators])]


def _dispatch(
    given: UnitCommitmentInput, result: UnitCommitmentResult, groups: Sequence[Fuel]
) -> Chart:
    layers = [Layer(fuel.name, fuel.dispatch_mw) for fuel in groups]
    caption = ""
    if stores := result.storage:
        delivered = np.array([(s.discharge_mw, s.charge_mw) for s in stores], float).sum(axis=0)
        layers.append(Layer("Storage", delivered[0] - delivered[1], "grey"))
        caption = "Charging is drawn below zero, and lifts generation above the load."
    if result.unserved_mwh:
        shed_mw = np.array([bus.unserved_mw for bus in result.buses], float).sum(axis=0)
        layers.append(Layer("Unserved", shed_mw, "alert"))
    if not all(generator.fuel for generator in given.system.generators):
        caption += " Generators that name no fuel go by their name or their kind."
    load_mw = Market.of(given, range(given.periods)).net_load_mw.sum(axis=1)
    axis, edges = shared.period_edges(given, given.periods)
    load = Layer("Load", load_mw)
    return StackChart("Dispatch by fuel", axis, Axis("Power", "MW"), edges, layers, load, caption)


def _who_is_on(given: UnitCommitmentInput, groups: Sequence[Fuel]) -> list[Chart]:
    committable = {g.name for g in given.system.generators if g.committable}
    lanes = [
        Lane(shared.titled("Unit", unit.name), at, unit.on or ())
        for at, fuel in enumerate(groups)
        for unit in sorted(fuel.generators, key=lambda unit: -sum(unit.on or ()))
        if unit.name in committable
    ]
    axis, edges = shared.period_edges(given, given.periods)
    names, caption = [fuel.name for fuel in groups], "The units that can be switched off."
    return [TimelineChart("Who is on when", axis, edges, names, lanes, caption)] if lanes else []


def _levels(given: UnitCommitmentInput, result: UnitCommitmentResult) -> list[Chart]:
    if given.detail != "full":
        return []
    pairs = zip(given.system.storage, result.storage, strict=True)
    busiest = sorted(pairs, key=lambda pair: -pair[1].discharged_mwh)[:_MOST_STORES]
    axis, edges = shared.period_edges(given, given.periods)
    curves = [
        Curve(store.name, edges, [store.initial_mwh or 0.0, *(found.stored_mwh or ())])
        for store, found in busiest
    ]
    caption = "A store charges while its level rises."
    if len(busiest) < len(result.storage):
        caption += f" These are the busiest {len(busiest)} of {len(result.storage):,} stores."
    chart = CurveChart("Energy in storage", axis, Axis("Stored", "MWh"), curves, caption=caption)
    return [chart] if curves else []


def _in_summary(result: UnitCommitmentResult, groups: Sequence[Fuel]) -> list[Chart]:
    energy, caption = Axis("Energy", "MWh"), "Over the whole run."
    made = {fuel.name: fuel.energy_mwh for fuel in groups}
    starts = {g.name: float(g.starts) for g in result.generators if g.starts}
    delivered = {store.name: store.discharged_mwh for store in result.storage}
    return [
        *shared.ranked_bars("Fuel", "Energy by fuel", energy, made, caption),
        *shared.ranked_bars("Unit", "Who starts most", Axis("Starts"), starts, caption),
        *shared.ranked_bars("Store", "Energy from storage", energy, delivered, caption),
    ]


def _settlement(result: UnitCommitmentResult) -> list[Chart]:
    bills = {DESIGNS[design]: paid for design, paid in result.payments}
    return [
        BarChart(
            "The bill under three market designs",
            Axis("Paid to generators", "money"),
            list(bills),
            [Bars("Bill", list(bills.values()))],
            caption="Pay as bid covers offered costs, and a single buyer adds capacity payments. "
            "The pool pays the prices of energy and reserve, and makes losses whole.",
        ),
        *shared.ranked_bars(
            "Unit",
            "Who needs making whole",
            Axis("Make-whole payment", "money"),
            {g.name: g.make_whole for g in result.generators if g.make_whole},
            "What the prices leave unpaid of each generator's costs of running and starting.",
        ),
    ]


def _reserve(given: UnitCommitmentInput, result: UnitCommitmentResult) -> list[Chart]:
    if not np.any(given.system.reserve_mw):
        return []
    axis, edges = shared.period_edges(given, given.periods)
    curve = Curve(shared.PRICE.label, edges, shared.held(result.reserve_price), "steps")
    caption = "The cost of holding one more MW in reserve for an hour."
    return [CurveChart("The price of reserve", axis, shared.PRICE, [curve], caption=caption)]
