"""An auction's result as tables and headline figures."""

from collections.abc import Iterator, Sequence

from engines.base.tables import Cell, Column, Figure, Table, period_axis, table_of
from engines.spot.auction.schema import AuctionBidderResult, AuctionInput, AuctionResult

_TOTALS = (
    "total_revenue",
    "total_payment",
    "demand_payment",
    "local_generation_payment",
    "supplier_surplus",
    "buyer_surplus",
    "exchange_surplus",
)


def tables(given: AuctionInput, result: AuctionResult) -> list[Table]:
    axis, moments = period_axis(given, len(result.price))
    held = Column("make_whole", "money"), Column("periods_held")
    found = [
        _periods(result, axis, moments),
        _side("suppliers", result.suppliers, "revenue", *held),
    ]
    if result.buyers:
        any_held = any(buyer.periods_held for buyer in result.buyers)
        found.append(_side("buyers", result.buyers, "payment", *(held if any_held else ())))
    totals = [Column(name, "money") for name in _TOTALS]
    found.append(table_of("totals", "Payments and surpluses", [result], *totals))
    if given.detail == "full":
        found.append(_trades(result, axis, moments))
    return found


def _side(name: str, bidders: Sequence[AuctionBidderResult], money: str, *more: Column) -> Table:
    figures = Column("energy_mwh", "MWh"), Column(money, "money"), Column("surplus", "money")
    columns = Column("name"), *figures, Column("periods_dropped"), *more
    return table_of(name, name.capitalize(), bidders, *columns, leading=name == "suppliers")


def _periods(
    result: AuctionResult, axis: list[Column], moments: Sequence[tuple[Cell, ...]]
) -> Table:
    def rows() -> Iterator[list[Cell]]:
        series = result.volume_mw, result.unserved_mw, result.local_generation_mw
        for moment, ends, *power in zip(moments, result.price_range, *series, strict=True):
            yield [*moment, *(ends or [None, None]), *power]

    prices = [Column(name, "money/MWh") for name in ("price", "highest_price")]
    power = [Column(name, "MW") for name in ("volume_mw", "unserved_mw", "local_generation_mw")]
    columns = [*axis, *prices, *power]
    return Table("periods", "Price and volume by period", columns, rows, leading=True)


def _trades(
    result: AuctionResult, axis: list[Column], moments: Sequence[tuple[Cell, ...]]
) -> Table:
    def rows_of(
        side: str, bidder: AuctionBidderResult, money: list[float | None] | None
    ) -> Iterator[list[Cell]]:
        series = bidder.status or [], bidder.quantity_mw or [], money or []
        for moment, status, quantity_mw, amount in zip(moments, *series, strict=True):
            yield [side, bidder.name, *moment, status, quantity_mw, amount]

    def rows() -> Iterator[list[Cell]]:
        for supplier in result.suppliers:
            yield from rows_of("supplier", supplier, supplier.revenue_by_period)
        for buyer in result.buyers:
            yield from rows_of("buyer", buyer, buyer.payment_by_period)

    figures = Column("status"), Column("quantity_mw", "MW"), Column("amount", "money")
    columns = [Column("side"), Column("bidder"), *axis, *figures]
    return Table("trades", "Each bidder's trade by period", columns, rows)


def headline(result: AuctionResult) -> list[Figure]:
    traded = [(p, mw) for p, mw in zip(result.price, result.volume_mw, strict=True) if mw]
    priced = [(price, mw) for price, mw in traded if price is not None]
    average = None
    if traded and len(priced) == len(traded):
        average = sum(price * mw for price, mw in priced) / sum(result.volume_mw)
    return [
        Figure("average_price", "Clearing price, weighted by volume", average, "money/MWh"),
        Figure("energy_mwh", "Traded", sum(each.energy_mwh for each in result.suppliers), "MWh"),
        Figure("total_revenue", "Total revenue", result.total_revenue, "money"),
        Figure("total_payment", "Total payment", result.total_payment, "money"),
    ]
