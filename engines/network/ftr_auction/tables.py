"""An auction of rights as tables and headline figures."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from engines.base.tables import Cell, Column, Figure, Table, table_of
from engines.network.ftr_auction.results import FtrAuctionResult
from engines.network.ftr_auction.schema import FtrAuctionInput

_PATH = [*map(Column, ("name", "source", "sink", "kind")), Column("mw", "MW")]
_CLEARING_PRICE = Column("clearing_price", "money/MW")
_PAYOUTS = [Column("target_payout", "money"), Column("payout", "money")]


def tables(given: FtrAuctionInput, result: FtrAuctionResult) -> list[Table]:
    totals = [Column("welfare", "money"), Column("auction_revenue", "money")]
    payouts = [] if result.target_payout is None else _PAYOUTS
    if payouts:
        totals += [_PAYOUTS[0], Column("payout_ratio"), Column("revenue_surplus", "money")]
    bid = [*_PATH, Column("price", "money/MW")]
    award = [Column("awarded_mw", "MW"), _CLEARING_PRICE, Column("payment", "money"), *payouts]
    found = [_rights("bids", "Bids and awards", given.bids, bid, result.bids, award)]
    if given.held:
        offer = [*_PATH, Column("offer_price", "money/MW")]
        sale = [Column("sold_mw", "MW"), _CLEARING_PRICE, Column("revenue", "money"), *payouts]
        found.append(_rights("held", "Held rights and sales", given.held, offer, result.held, sale))
    limit = map(Column, ("line", "outage", "direction"))
    binding = [*limit, Column("flow_mw", "MW"), Column("shadow_price", "money/MW")]
    dearest = sorted(result.constraints, key=lambda each: -each.shadow_price)
    line = [*map(Column, ("line", "direction", "limits")), binding[-1]]
    price = Column("price", "money/MW")
    return [
        *found,
        table_of("binding_lines", "Binding lines", binding_lines(result), *line, leading=True),
        table_of("constraints", "Binding limits", dearest, *binding),
        table_of("totals", "Totals", [result], *totals),
        table_of("buses", "Prices by bus", result.buses, Column("name"), price),
    ]


@dataclass
class BindingLine:
    line: str
    direction: str
    limits: int = 0
    shadow_price: float = 0.0


def binding_lines(result: FtrAuctionResult) -> list[BindingLine]:
    """The dearest first. A line's price is split among its limits after every loss that it does
    not feel, so only the sum can be compared with another line's."""
    found: dict[tuple[str, str], BindingLine] = {}
    for limit in result.constraints:
        key = limit.line, limit.direction
        line = found.setdefault(key, BindingLine(*key))
        line.limits += 1
        line.shadow_price += limit.shadow_price
    return sorted(found.values(), key=lambda line: -line.shadow_price)


def _rights(
    name: str,
    title: str,
    rights: Sequence[object],
    terms: list[Column],
    results: Sequence[object],
    outcome: list[Column],
) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for right, found in zip(rights, results, strict=True):
            yield [
                *(getattr(right, column.name) for column in terms),
                *(getattr(found, column.name) for column in outcome),
            ]

    return Table(name, title, [*terms, *outcome], rows, leading=True)


def headline(result: FtrAuctionResult) -> list[Figure]:
    figures = [
        Figure("awarded_mw", "Awarded", math.fsum(bid.awarded_mw for bid in result.bids), "MW"),
        Figure("auction_revenue", "Auction revenue", result.auction_revenue, "money"),
        Figure("welfare", "Welfare", result.welfare, "money"),
        Figure("binding_lines", "Binding lines", len({each.line for each in result.constraints})),
    ]
    if result.target_payout is not None:
        figures.append(Figure("target_payout", "Target payout", result.target_payout, "money"))
    if result.revenue_surplus is not None:
        figures += [
            Figure("payout_ratio", "Payout ratio", result.payout_ratio),
            Figure("revenue_surplus", "Rent less the target", result.revenue_surplus, "money"),
        ]
    return figures
