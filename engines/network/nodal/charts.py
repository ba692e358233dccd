"""A nodal result as charts."""

import numpy as np

from engines.base.charts import Axis, Chart, Curve, CurveChart, Link, Values
from engines.base.fields import Floats
from engines.base.wording import when
from engines.network import charts as shared
from engines.network.nodal.results import NodalResult
from engines.network.nodal.schema import NodalInput

_MOST_LINKS = 6


def charts(given: NodalInput, result: NodalResult) -> list[Chart]:
    found = _prices_by_bus(given, result)
    # A summary has neither the prices of a period nor the direction of a flow.
    if given.detail == "full":
        prices = np.array([bus.price for bus in result.buses], float)
        lowest, highest = np.fmin.reduce(prices), np.fmax.reduce(prices)
        found += _price_range(given, lowest, highest)
        found += _diagram(given, result, _most_divided(lowest, highest))
        found += _link_flows(given, result)
    return found + _loadings(given, result) + _rents(result) + _unserved(result)


def _prices_by_bus(given: NodalInput, result: NodalResult) -> list[Chart]:
    buses = result.buses
    means = [bus.mean_price for bus in buses]
    series: dict[str, Values] = {"Price": means}
    caption = "The cost of serving one more MWh at each bus."
    if given.periods > 1:
        series = {
            "Highest": [bus.highest_price for bus in buses],
            "Mean": means,
            "Lowest": [bus.lowest_price for bus in buses],
        }
        caption += f" Highest, mean and lowest are over the {given.periods:,} periods."
    return shared.price_charts("Prices by bus", [bus.name for bus in buses], series, caption)


def _price_range(given: NodalInput, lowest: Floats, highest: Floats) -> list[Chart]:
    if given.periods == 1 or np.isnan(lowest).all():
        return []
    axis, edges = shared.period_edges(given, given.periods)
    series = {"Dearest bus": highest, "Cheapest bus": lowest}
    caption = "Where the curves part, cheaper power cannot reach every bus."
    if np.allclose(lowest, highest, rtol=1e-9, atol=1e-9, equal_nan=True):
        series, caption = {"Price": highest}, "In each period, all prices are the same."
    if np.isnan(lowest).any():
        caption += " A gap is a period with no price."
    curves = [Curve(label, edges, shared.held(row), "steps") for label, row in series.items()]
    return [CurveChart("Prices through time", axis, shared.PRICE, curves, caption=caption)]


def _most_divided(lowest: Floats, highest: Floats) -> int:
    """The period whose prices are furthest apart; among equals, the first of the dearest."""
    spread = np.nan_to_num(highest - lowest, nan=-1.0).round(6)
    return int(np.lexsort((-highest.round(6), -spread))[0])


def _diagram(given: NodalInput, result: NodalResult, period: int) -> list[Chart]:
    prices = {bus.name: bus.price[period] for bus in result.buses if bus.price}
    pairs = zip(given.system.lines, result.lines, strict=True)
    flows = [(line, found.flow_mw[period]) for line, found in pairs if found.flow_mw]
    title, caption = "Prices and flows on the network", ""
    if given.is_power_flow:
        title = "Flows on the network"
    if given.periods > 1:
        title += f" {when(given, period)}"
        caption = "" if given.is_power_flow else "No period has prices further apart than this one."
    links = []
    for link, chosen in zip(given.system.links, result.links, strict=True):
        flow_mw = chosen.flow_mw[period] if chosen.flow_mw else 0.0
        most_mw = link.capacity_mw if flow_mw >= 0 else link.reverse_mw
        most_mw = most_mw[period] if isinstance(most_mw, list) else most_mw
        loading = None if given.is_power_flow else shared.loading(flow_mw, most_mw)
        links.append(Link(link.from_bus, link.to_bus, flow_mw, loading))
    return shared.diagrams(title, prices, flows, caption, links)


def _link_flows(given: NodalInput, result: NodalResult) -> list[Chart]:
    flows = {f"{k.name}, {k.from_bus} to {k.to_bus}": k.flow_mw for k in result.links if k.flow_mw}
    caption, flow = "A negative flow runs against the link's direction.", Axis("Flow", "MW")
    if given.periods == 1:
        now = {label: flow_mw[0] for label, flow_mw in flows.items()}
        return shared.ranked_bars("Link", "Flows on the links", flow, now, caption)
    axis, edges = shared.period_edges(given, given.periods)
    busiest = sorted(flows, key=lambda label: -np.abs(flows[label]).sum())[:_MOST_LINKS]
    if len(busiest) < len(flows):
        caption += f" These are the busiest {len(busiest)} of {len(flows):,} links."
    curves = [Curve(label, edges, shared.held(flows[label]), "steps") for label in busiest]
    return [CurveChart("Flows on the links", axis, flow, curves, caption=caption)] if flows else []


def _loadings(given: NodalInput, result: NodalResult) -> list[Chart]:
    pairs = zip(given.system.lines, result.lines, strict=True)
    lines = [(line.name, found.peak_flow_mw, shared.limit_mw(line)) for line, found in pairs]
    caption = "Each line's flow, either way."
    if given.periods > 1:
        caption = "Each line's greatest flow in any period, either way."
    if given.security == "n-1":
        caption += " All circuits are in service here: a limit may bind only after an outage."
    return shared.loading_charts(lines, caption)


def _rents(result: NodalResult) -> list[Chart]:
    return shared.ranked_bars(
        "Line",
        "Congestion rent by line",
        Axis("Congestion rent", "money"),
        {line.name: line.congestion_rent for line in result.lines if line.congestion_rent},
        "Shadow price × flow × hours, for each line whose limit held back cheaper power."
        + " The links' rents are in their own table." * bool(result.links),
    )


def _unserved(result: NodalResult) -> list[Chart]:
    return shared.ranked_bars(
        "Bus",
        "Unserved energy by bus",
        Axis("Unserved energy", "MWh"),
        {bus.name: bus.unserved_mwh for bus in result.buses if bus.unserved_mwh},
        "Load shed over the whole run. Buses that shed none are left out.",
    )
