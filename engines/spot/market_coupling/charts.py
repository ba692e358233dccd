"""An exchange's result as charts. A summary has all that they need."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from engines.base.charts import Axis, Chart, CurveChart, Mark, Values
from engines.base.fields import Floats
from engines.base.wording import rounded, when
from engines.network.charts import ranked_bars
from engines.spot.charts import PRICE, QUANTITY, through_time
from engines.spot.market_coupling.chart_curves import curves
from engines.spot.market_coupling.results import MarketCouplingResult, ZoneResult
from engines.spot.market_coupling.schema import MarketCouplingInput, Order, Side

_CURVES_A_CHART = 4
_MOST_ZONES = 12


def charts(given: MarketCouplingInput, result: MarketCouplingResult) -> list[Chart]:
    largest = sorted(result.zones, key=lambda zone: -sum(zone.sold_mw) - sum(zone.bought_mw))
    names = {zone.name for zone in largest[:_MOST_ZONES]}
    shown = [zone for zone in result.zones if zone.name in names]
    return [
        *_prices(given, result, shown),
        *_exports(given, result),
        *_flows(given, result),
        *_shadow_prices(given, result),
        *_crossings(given, result, shown),
    ]


def _by_period(
    kind: str,
    title: str,
    given: MarketCouplingInput,
    axis: Axis,
    series: Mapping[str, Values],
    caption: str,
) -> list[Chart]:
    """Curves through time, or bars if there is one period."""
    if given.periods > 1:
        return [through_time(title, given, axis, series, caption)] if series else []
    now = {name: float(row[0]) for name, row in series.items() if row[0] is not None}
    return ranked_bars(kind, title, axis, now, caption)


def _prices(
    given: MarketCouplingInput, result: MarketCouplingResult, shown: list[ZoneResult]
) -> list[Chart]:
    priced = [zone for zone in shown if zone.price.count(None) < given.periods]
    caption = "Prices part where the network cannot carry more."
    if len(shown) < len(result.zones):
        caption += f" Of {len(result.zones):,} zones, the {len(shown)} that trade most are drawn."
    if any(None in zone.price for zone in shown):
        caption += " A zone is left out where it has no price."
    size = _CURVES_A_CHART if given.periods > 1 else _MOST_ZONES
    found = []
    for first in range(0, len(priced), size):
        series = {zone.name: zone.price for zone in priced[first : first + size]}
        title = "Prices through time" if given.periods > 1 else "Prices by zone"
        if len(priced) > size:
            title += f": {', '.join(series)}"
        found += _by_period("Zone", title, given, PRICE, series, caption)
    return found


def _exports(given: MarketCouplingInput, result: MarketCouplingResult) -> list[Chart]:
    if not (given.links or given.flow_constraints):
        return []
    net = {z.name: given.period_hours * (sum(z.sold_mw) - sum(z.bought_mw)) for z in result.zones}
    caption = "What each zone sells less what it buys, over all periods."
    return ranked_bars("Zone", "Net exports by zone", Axis("Net export", "MWh"), net, caption)


def _flows(given: MarketCouplingInput, result: MarketCouplingResult) -> list[Chart]:
    pairs = list(zip(given.links, result.links, strict=True))
    flows = {f"{k.name}, {k.from_zone} to {k.to_zone}": found.flow_mw for k, found in pairs}
    busiest = sorted(flows, key=lambda label: -np.abs(flows[label]).sum())[:_CURVES_A_CHART]
    caption = "A negative flow runs against the link's direction."
    if len(busiest) < len(flows):
        caption += f" These are the busiest {len(busiest)} of {len(flows):,} links."
    series = {label: flows[label] for label in busiest}
    rents = {link.name: link.congestion_rent for link in result.links if link.congestion_rent}
    return [
        *_by_period("Link", "Flows on the links", given, Axis("Flow", "MW"), series, caption),
        *ranked_bars(
            "Link",
            "Congestion rent by link",
            Axis("Congestion rent", "money"),
            rents,
            "Flow × hours × the difference in price between the link's ends.",
        ),
    ]


def _shadow_prices(given: MarketCouplingInput, result: MarketCouplingResult) -> list[Chart]:
    worth = {
        limit.name: given.period_hours * sum(limit.shadow_price)
        for limit in result.flow_constraints
        if any(limit.shadow_price)
    }
    axis = Axis("Worth of more margin", "money/MW")
    caption = "What one more MW of margin would add to welfare, over all the limit's periods."
    return ranked_bars("Limit", "The flow-based limits that bind", axis, worth, caption)


def _telling_period(prices: Floats) -> int:
    """The one whose prices are furthest apart; among equals, the first of the dearest."""
    lowest, highest = np.fmin.reduce(prices), np.fmax.reduce(prices)
    spread = np.nan_to_num(highest - lowest, nan=-1.0).round(6)
    return int(np.lexsort((-highest.round(6), -spread))[0])


def _crossings(
    given: MarketCouplingInput, result: MarketCouplingResult, shown: list[ZoneResult]
) -> list[Chart]:
    at = _telling_period(np.array([zone.price for zone in result.zones], float))
    books: dict[str, list[Order]] = defaultdict(list)
    for order in given.orders:
        if order.period == at + 1 and order.mw:
            books[order.zone].append(order)
    volumes_mw = {row.block: row.mw for row in given.block_volumes if row.period == at + 1}
    blocks_mw: dict[tuple[str, Side], float] = defaultdict(float)
    for block, outcome in zip(given.block_orders, result.block_orders, strict=True):
        blocks_mw[block.zone, block.side] += outcome.ratio * volumes_mw.get(block.name, 0.0)

    moment = f" {when(given, at)}" if given.periods > 1 else ""
    found: list[Chart] = []
    for zone in shown:
        if (price := zone.price[at]) is None:
            continue
        export_mw = zone.sold_mw[at] - zone.bought_mw[at]
        taken_mw: dict[Side, float] = {
            "sell": blocks_mw[zone.name, "sell"] + max(-export_mw, 0),
            "buy": blocks_mw[zone.name, "buy"] + max(export_mw, 0),
        }
        volume_mw = max(zone.sold_mw[at], zone.bought_mw[at])
        mark = Mark(f"{rounded(volume_mw)} MW at {rounded(price)}/MWh", volume_mw, price)
        title = f"Supply against demand in {zone.name}{moment}"
        lines = curves(books[zone.name], price, taken_mw)
        caption = _caption(export_mw, explained=bool(found), chosen=bool(moment))
        found.append(CurveChart(title, QUANTITY, PRICE, lines, [mark], caption))
    return found


def _caption(export_mw: float, *, explained: bool, chosen: bool) -> str:
    sentences = [
        (f"Demand includes {rounded(export_mw)} MW of net exports.", export_mw > 1e-6),
        (f"Supply includes {rounded(-export_mw)} MW of net imports.", export_mw < -1e-6),
        ("Accepted blocks count at any price, and rejected ones not at all.", not explained),
        ("The curves are cut to the prices near the zone's own.", True),
        ("No period has prices further apart than this one.", chosen and not explained),
    ]
    return " ".join(sentence for sentence, applies in sentences if applies)
