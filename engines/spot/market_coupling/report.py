"""The result, from the trades and their prices."""

import math
from typing import Any

import numpy as np

from engines.base.fields import Floats
from engines.base.results import nullable
from engines.programs.matrix import values_at
from engines.spot.market_coupling.book import NONE, Book
from engines.spot.market_coupling.prices import Prices
from engines.spot.market_coupling.results import (
    BlockResult,
    FlowConstraintResult,
    MarketCouplingResult,
    Rejection,
    ZoneLinkResult,
    ZoneResult,
)
from engines.spot.market_coupling.search import Selection
from engines.spot.market_coupling.trades import Trades

_DUST_MW = 1e-9
# Per MWh. A block that would gain no more than this is not wronged by its rejection.
_GAIN = 1e-6


def report(
    book: Book, selection: Selection, trades: Trades, prices: Prices
) -> MarketCouplingResult:
    given, steps, blocks, hours = book.given, book.steps, book.blocks, book.given.period_hours
    step_mw, ratio = _tidy(trades.step_mw), trades.values[trades.frame.ratios]
    sells = blocks.volume_mw.sum(axis=1) > 0
    sold_mw = book.by_cell(step_mw * (steps.sign > 0)) + (ratio * sells) @ blocks.volume_mw
    bought_mw = book.by_cell(step_mw * (steps.sign < 0)) - (ratio * ~sells) @ blocks.volume_mw
    is_open = np.isinf(prices.lowest) | np.isinf(prices.highest)
    shown = np.where(is_open & (sold_mw + bought_mw == 0), np.nan, prices.price) + 0.0
    step_gain = steps.sign * (prices.price[steps.cell] - steps.price) * step_mw * hours
    block_gain = (blocks.volume_mw @ prices.price - blocks.cost) * ratio * hours
    costs = np.append(steps.sign * steps.price * step_mw, blocks.cost * ratio)
    welfare = 0.0 - math.fsum(costs.tolist()) * hours
    paid = prices.price * (bought_mw - sold_mw) * hours
    rent = math.fsum(paid.tolist())
    share = np.divide(step_mw, steps.mw, out=np.zeros(len(step_mw)), where=steps.mw > 0)
    orders: list[Any] = [
        {"name": order.name, "accepted_mw": order.mw * part}
        for order, part in zip(given.orders, share[steps.of_order].tolist(), strict=True)
    ]
    return MarketCouplingResult(
        welfare=welfare,
        supplier_surplus=step_gain[steps.sign > 0].sum() + block_gain[sells].sum() + 0.0,
        buyer_surplus=step_gain[steps.sign < 0].sum() + block_gain[~sells].sum() + 0.0,
        congestion_rent=rent if abs(rent) > 1e-12 * np.abs(paid).sum() else 0.0,
        welfare_bound=welfare + selection.gap,
        optimal=not selection.gap,
        nodes=selection.nodes,
        zones=_zones(book, shown, prices, sold_mw, bought_mw),
        orders=orders,
        block_orders=_blocks(book, ratio, block_gain, shown),
        links=_links(book, trades, prices),
        flow_constraints=_constraints(book, trades, prices),
    )


def _tidy(amounts: Floats) -> Floats:
    return np.where(np.abs(amounts) > _DUST_MW, amounts, 0.0)


def _zones(
    book: Book, shown: Floats, prices: Prices, sold_mw: Floats, bought_mw: Floats
) -> list[ZoneResult]:
    ends = np.column_stack([prices.lowest, prices.highest]) + 0.0
    ends[np.isinf(ends)] = np.nan
    cells = {name: slice(at, None, len(book.zone)) for name, at in book.zone.items()}
    return [
        ZoneResult(
            name=name,
            price=nullable(shown[cells[name]]),
            price_range=list(map(nullable, ends[cells[name]])),
            sold_mw=sold_mw[cells[name]].tolist(),
            bought_mw=(bought_mw[cells[name]] + 0.0).tolist(),
        )
        for name in book.given.zones
    ]


def _blocks(book: Book, ratio: Floats, surplus: Floats, price: Floats) -> list[BlockResult]:
    blocks = book.blocks
    gains = nullable((blocks.volume_mw @ price - blocks.cost) / blocks.size_mw + 0.0)
    taken = set(blocks.group[ratio > 0].tolist()) - {NONE}

    def rejection(at: int, gain: float | None) -> Rejection | None:
        if ratio[at]:
            return None
        if blocks.parent[at] != NONE and not ratio[blocks.parent[at]]:
            return "parent_rejected"
        if blocks.group[at] in taken:
            return "group_taken"
        if gain is None:
            return "no_price"
        return "paradoxical" if gain > _GAIN else "out_of_the_money"

    found = {
        block.name: BlockResult(
            name=block.name,
            ratio=ratio[at],
            surplus=surplus[at] + 0.0,
            gain_per_mwh=gain,
            paradoxically_rejected=rejection(at, gain) == "paradoxical",
            rejection=rejection(at, gain),
        )
        for at, (block, gain) in enumerate(zip(blocks.orders, gains, strict=True))
    }
    return [found[block.name] for block in book.given.block_orders]


def _links(book: Book, trades: Trades, prices: Prices) -> list[ZoneLinkResult]:
    network, flow_mw = book.network, _tidy(trades.values[trades.frame.flows])
    spread = _tidy(prices.price[network.to_cell] - prices.price[network.from_cell])
    rent = (spread * flow_mw).sum(axis=1) * book.given.period_hours + 0.0
    places = ((link.name, network.link_at[link.name]) for link in book.given.links)
    return [
        ZoneLinkResult(name=name, flow_mw=flow_mw[at].tolist(), congestion_rent=rent[at])
        for name, at in places
    ]


def _constraints(book: Book, trades: Trades, prices: Prices) -> list[FlowConstraintResult]:
    network, shadow = book.network, _tidy(prices.shadow)
    flow_mw = _tidy(network.factors @ values_at(trades.values, trades.frame.exports))
    places = ((each.name, network.constraint_at[each.name]) for each in book.given.flow_constraints)
    return [
        FlowConstraintResult(
            name=name, flow_mw=flow_mw[at].tolist(), shadow_price=shadow[at].tolist()
        )
        for name, at in places
    ]
