"""An auction of rights as charts."""

import numpy as np

from engines.base.charts import Axis, BarChart, Bars, Chart, Curve, CurveChart
from engines.network import charts as shared
from engines.network.ftr_auction.results import FtrAuctionResult
from engines.network.ftr_auction.schema import FtrAuctionInput
from engines.network.ftr_auction.tables import binding_lines

_PRICE = Axis("Price", "money/MW")
_POWER = Axis("Rights", "MW")
# Of more bids than this, bars show too few to tell how the auction went.
_MOST_BARS = 20


def charts(given: FtrAuctionInput, result: FtrAuctionResult) -> list[Chart]:
    return [
        *_binding(result),
        *_margins(given, result),
        *_awards(given, result),
        *_sales(given, result),
        *_prices(result),
        *_payouts(result),
    ]


def _awards(given: FtrAuctionInput, result: FtrAuctionResult) -> list[Chart]:
    awarded_mw = [bid.awarded_mw for bid in result.bids]
    if len(given.bids) > _MOST_BARS:
        won = {bid.name: bid.awarded_mw for bid in result.bids if bid.awarded_mw}
        caption = f"Of {len(given.bids):,} bids, {len(won):,} win something."
        return shared.ranked_bars("Bid", "The largest awards", _POWER, won, caption)
    names = [shared.titled("Bid", bid.name) for bid in given.bids]
    groups = [Bars("Bid for", [bid.mw for bid in given.bids]), Bars("Awarded", awarded_mw)]
    caption = "A bid above its clearing price is filled, and one below it gets nothing."
    return [BarChart("Awards", _POWER, names, groups, caption=caption)] if names else []


def _margins(given: FtrAuctionInput, result: FtrAuctionResult) -> list[Chart]:
    if len(given.bids) <= _MOST_BARS:
        return []
    pairs = zip(given.bids, result.bids, strict=True)
    steps = [(bid.price - won.clearing_price, bid.mw) for bid, won in pairs]
    margins, mw = np.array(sorted(steps, reverse=True)).T
    edges = np.append(0, mw.cumsum())
    curves = [
        Curve("Bids", edges, shared.held(margins), "steps"),
        Curve("Clearing price", edges[[0, -1]], [0, 0], "reference"),
    ]
    axis = Axis("Bid less clearing price", "money/MW")
    caption = "All the bids, the keenest first. Those above 0 are filled."
    return [CurveChart("Bids against their clearing prices", _POWER, axis, curves, (), caption)]


def _sales(given: FtrAuctionInput, result: FtrAuctionResult) -> list[Chart]:
    pairs = zip(given.held, result.held, strict=True)
    offers = [(right, found) for right, found in pairs if right.offer_price is not None]
    names = [shared.titled("Right", right.name) for right, _ in offers]
    groups = [
        Bars("Offered", [right.mw for right, _ in offers]),
        Bars("Sold", [found.sold_mw for _, found in offers]),
    ]
    caption = "What is sold makes room for other rights."
    return [BarChart("Held rights for sale", _POWER, names, groups, None, caption)] if names else []


def _binding(result: FtrAuctionResult) -> list[Chart]:
    worth = {
        f"{shared.titled('Line', each.line)}, {each.direction}": each.shadow_price
        for each in binding_lines(result)
    }
    caption = "What one more MW of each limit would add to the welfare."
    if any(limit.outage for limit in result.constraints):
        caption += " A line's limits are added up over the outages, which the table names."
    axis = Axis("Shadow price", "money/MW")
    return shared.ranked_bars("Line", "The binding lines", axis, worth, caption)


def _prices(result: FtrAuctionResult) -> list[Chart]:
    names, prices = [bus.name for bus in result.buses], [bus.price for bus in result.buses]
    caption = "An obligation costs its sink's price less its source's."
    return shared.price_charts("Prices by bus", names, {"Price": prices}, caption, _PRICE)


def _payouts(result: FtrAuctionResult) -> list[Chart]:
    won = [bid for bid in result.bids if bid.awarded_mw and bid.payout is not None]
    names = [shared.titled("Bid", bid.name) for bid in won]
    groups = [
        Bars("Paid in the auction", [bid.payment for bid in won]),
        Bars("Payout", [bid.payout for bid in won]),
    ]
    title, axis = "What the awards cost, and paid out", Axis("Amount", "money")
    caption = "A negative amount changes hands the other way."
    return [BarChart(title, axis, names, groups, caption=caption)] if won else []
