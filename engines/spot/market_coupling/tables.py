"""An exchange's result as tables and headline figures."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from engines.base.tables import Cell, Column, Figure, Table, period_axis, readable, table_of
from engines.spot.market_coupling.results import BlockResult, MarketCouplingResult, ZoneResult
from engines.spot.market_coupling.schema import BlockOrder, MarketCouplingInput

_Moments = Sequence[tuple[Cell, ...]]

_TOTALS = ("welfare", "supplier_surplus", "buyer_surplus", "congestion_rent", "welfare_bound")
_PRICE = Column("price", "money/MWh")


def tables(given: MarketCouplingInput, result: MarketCouplingResult) -> list[Table]:
    axis, moments = period_axis(given, given.periods)
    totals = [*(Column(name, "money") for name in _TOTALS), Column("optimal")]
    found = [
        _zones(given, result),
        table_of("totals", "Welfare and its parts", [result], *totals),
        _prices(result, axis, moments),
    ]
    if given.block_orders:
        found += [_rejected(given, result), _blocks(given, result)]
    if given.links:
        found += [_links(given, result), _flows(result, axis, moments)]
    if given.flow_constraints:
        found.append(_constraints(given, result, axis, moments))
    if result.orders:
        found.append(_orders(given, result, axis, moments))
    return found


def _zones(given: MarketCouplingInput, result: MarketCouplingResult) -> Table:
    def row(zone: ZoneResult) -> list[Cell]:
        prices = [price for price in zone.price if price is not None]
        mean = math.fsum(prices) / len(prices) if prices else None
        ends = min(prices, default=None), max(prices, default=None)
        sold, bought = (given.period_hours * math.fsum(mw) for mw in (zone.sold_mw, zone.bought_mw))
        return [zone.name, mean, *ends, sold, bought, sold - bought]

    prices = [Column(f"{kind}_price", "money/MWh") for kind in ("mean", "lowest", "highest")]
    energy = [Column(f"{kind}_mwh", "MWh") for kind in ("sold", "bought", "net_export")]
    columns = [Column("name"), *prices, *energy]
    return Table("zones", "Zones", columns, lambda: map(row, result.zones), leading=True)


def _prices(result: MarketCouplingResult, axis: list[Column], moments: _Moments) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for zone in result.zones:
            series = zone.price, zone.price_range, zone.sold_mw, zone.bought_mw
            for moment, price, ends, sold_mw, bought_mw in zip(moments, *series, strict=True):
                yield [zone.name, *moment, price, *ends, sold_mw, bought_mw]

    ends = [Column(f"{end}_valid_price", "money/MWh") for end in ("lowest", "highest")]
    power = Column("sold_mw", "MW"), Column("bought_mw", "MW")
    columns = [Column("zone"), *axis, _PRICE, *ends, *power]
    return Table("prices", "Price and volume by zone and period", columns, rows)


def _blocks(given: MarketCouplingInput, result: MarketCouplingResult) -> Table:
    def rows() -> Iterator[list[Cell]]:
        offered_mwh: dict[str, float] = defaultdict(float)
        for volume in given.block_volumes:
            offered_mwh[volume.block] += volume.mw * given.period_hours
        for block, found in zip(given.block_orders, result.block_orders, strict=True):
            terms = block.zone, block.side, block.parent, block.group, block.price
            outcome = found.ratio, found.gain_per_mwh, found.surplus, found.rejection
            yield [block.name, *terms, offered_mwh[block.name], *outcome]

    columns = [
        *map(Column, ("name", "zone", "side", "parent", "group")),
        _PRICE,
        Column("offered_mwh", "MWh"),
        Column("ratio"),
        Column("gain", "money/MWh"),
        Column("surplus", "money"),
        Column("rejection"),
    ]
    return Table("block_orders", "Block orders", columns, rows)


def _rejected(given: MarketCouplingInput, result: MarketCouplingResult) -> Table:
    def rows() -> Iterator[list[Cell]]:
        pairs = list(zip(given.block_orders, result.block_orders, strict=True))
        taken = {block.group: block.name for block, found in pairs if found.ratio}
        # Those that would have gained are the ones whose owners will ask, so they come first.
        for block, found in sorted(pairs, key=lambda pair: not pair[1].paradoxically_rejected):
            if found.rejection:
                reason = _reason(block, found, taken.get(block.group), result.optimal)
                yield [block.name, block.zone, block.side, block.price, reason]

    columns = [*map(Column, ("name", "zone", "side")), _PRICE, Column("reason")]
    title = "Rejected blocks, and why"
    return Table("rejected_blocks", title, columns, rows, leading=True, in_full=True)


def _reason(block: BlockOrder, found: BlockResult, rival: str | None, optimal: bool) -> str:
    margin = f"{readable(abs(found.gain_per_mwh or 0.0))} per MWh"
    match found.rejection:
        case "paradoxical":
            better = "no valid selection with it gives" if optimal else "the search found none with"
            return f"Paradoxically rejected: it would gain {margin}, but {better} more welfare."
        case "parent_rejected":
            return f"Its parent, {block.parent}, is rejected."
        case "group_taken":
            return f"{rival} is accepted instead, from the group {block.group}."
        case "no_price":
            return "Its zone has no price in one of its periods."
    if (found.gain_per_mwh or 0.0) > -1e-6:
        return "It would gain nothing at these prices."
    return f"Out of the money: it would lose {margin}."


def _links(given: MarketCouplingInput, result: MarketCouplingResult) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for link, found in zip(given.links, result.links, strict=True):
            forward = given.period_hours * math.fsum(mw for mw in found.flow_mw if mw > 0)
            reverse = given.period_hours * math.fsum(-mw for mw in found.flow_mw if mw < 0)
            yield [link.name, link.from_zone, link.to_zone, forward, reverse, found.congestion_rent]

    energy = Column("forward_mwh", "MWh"), Column("reverse_mwh", "MWh")
    names = map(Column, ("name", "from_zone", "to_zone"))
    return Table("links", "Links", [*names, *energy, Column("congestion_rent", "money")], rows)


def _flows(result: MarketCouplingResult, axis: list[Column], moments: _Moments) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for link in result.links:
            for moment, flow_mw in zip(moments, link.flow_mw, strict=True):
                yield [link.name, *moment, flow_mw]

    columns = [Column("link"), *axis, Column("flow_mw", "MW")]
    return Table("flows", "Flow by link and period", columns, rows)


def _constraints(
    given: MarketCouplingInput, result: MarketCouplingResult, axis: list[Column], moments: _Moments
) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for limit, found in zip(given.flow_constraints, result.flow_constraints, strict=True):
            own = [moments[limit.period - 1]] if limit.period else moments
            for moment, flow_mw, price in zip(own, found.flow_mw, found.shadow_price, strict=True):
                yield [limit.name, *moment, flow_mw, limit.margin_mw, price]

    power = Column("flow_mw", "MW"), Column("margin_mw", "MW")
    columns = [Column("constraint"), *axis, *power, Column("shadow_price", "money/MWh")]
    return Table("flow_constraints", "Flow-based limits by period", columns, rows)


def _orders(
    given: MarketCouplingInput, result: MarketCouplingResult, axis: list[Column], moments: _Moments
) -> Table:
    def rows() -> Iterator[list[Cell]]:
        prices = {zone.name: zone.price for zone in result.zones}
        for order, found in zip(given.orders, result.orders or [], strict=True):
            at = order.period - 1
            terms = order.side, order.mw, order.price
            outcome = found.accepted_mw, prices[order.zone][at]
            yield [order.name, order.zone, *moments[at], *terms, *outcome]

    terms = Column("side"), Column("offered_mw", "MW"), _PRICE
    outcome = Column("accepted_mw", "MW"), Column("zone_price", "money/MWh")
    columns = [Column("name"), Column("zone"), *axis, *terms, *outcome]
    return Table("orders", "Orders", columns, rows)


def headline(result: MarketCouplingResult) -> list[Figure]:
    purchases = [
        (price, mw)
        for zone in result.zones
        for price, mw in zip(zone.price, zone.bought_mw, strict=True)
        if price is not None
    ]
    bought_mw = math.fsum(mw for _, mw in purchases)
    average = math.fsum(price * mw for price, mw in purchases) / bought_mw if bought_mw else None
    paradoxical = sum(block.paradoxically_rejected for block in result.block_orders)
    return [
        Figure("average_price", "Price, weighted by purchases", average, "money/MWh"),
        Figure("welfare", "Welfare", result.welfare, "money"),
        Figure("congestion_rent", "Congestion rent", result.congestion_rent, "money"),
        Figure("blocks_paradoxically_rejected", "Paradoxically rejected blocks", paradoxical),
    ]
