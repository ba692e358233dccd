"""An auction's result as charts."""

import math
from collections.abc import Sequence

import numpy as np

from engines.base.charts import Axis, BarChart, Bars, Chart, Curve, CurveChart, Mark, Values
from engines.base.wording import rounded
from engines.spot.auction.crossing import Crossing
from engines.spot.auction.schema import AuctionBidderResult, AuctionInput, AuctionResult
from engines.spot.charts import PRICE, QUANTITY, at_peak, through_time


def charts(given: AuctionInput, result: AuctionResult) -> list[Chart]:
    sold_mwh = math.fsum(supplier.energy_mwh for supplier in result.suppliers)
    return [
        _crossing(given, result),
        *_over_time(given, result),
        *_shares("Each supplier's share of sales", result.suppliers, sold_mwh, ""),
        *_shares(
            "Each buyer's share of purchases",
            result.buyers,
            sold_mwh,
            " The rest goes to the fixed demand." if any(given.demand_mw or []) else "",
        ),
    ]


def _crossing(given: AuctionInput, result: AuctionResult) -> CurveChart:
    wanted_mw = np.add(result.volume_mw, result.unserved_mw)
    peak = int(wanted_mw.argmax())
    price, volume_mw = result.price[peak], result.volume_mw[peak]
    crossing = Crossing.of(given, peak, price, float(wanted_mw[peak]), result)
    marks = []
    if price is not None:
        marks.append(Mark(f"{rounded(volume_mw)} MW at {rounded(price)}/MWh", volume_mw, price))
    return CurveChart(
        at_peak("Supply against demand", peak, len(wanted_mw), given),
        QUANTITY,
        PRICE,
        [Curve("Supply", *crossing.supply), Curve("Demand", *crossing.demand)],
        marks,
        _caption(result, peak, crossing),
    )


def _caption(result: AuctionResult, period: int, crossing: Crossing) -> str:
    short_mw, local_mw = result.unserved_mw[period], result.local_generation_mw[period]
    priced = result.price[period] is not None
    sentences = [
        (
            "Supply adds up the offers from the cheapest, and demand the bids from the dearest.",
            True,
        ),
        ("They cross at the clearing price and volume.", priced),
        ("Nothing is traded.", not result.volume_mw[period]),
        ("No bid sets a price.", not priced),
        (f"Supply falls {rounded(short_mw)} MW short of the fixed demand.", short_mw),
        (f"Demand is net of {rounded(local_mw)} MW of local generation.", local_mw),
        (f"Bidders left out for breaking a limit: {crossing.dropped:,}.", crossing.dropped),
        (f"Bidders held at their minimum at any price: {crossing.held:,}.", crossing.held),
    ]
    return " ".join(sentence for sentence, applies in sentences if applies)


def _over_time(given: AuctionInput, result: AuctionResult) -> list[Chart]:
    periods, unpriced = len(result.price), result.price.count(None)
    if periods == 1:
        return []
    found: list[Chart] = []
    if unpriced < periods:
        caption = "The lowest price that clears each period."
        if unpriced:
            caption += f" Gaps are periods without a price: {unpriced:,} of {periods:,}."
        price = {"Clearing price": result.price}
        found.append(through_time("The price through time", given, PRICE, price, caption))
    power: dict[str, Values] = {"Sold": result.volume_mw}
    others = {"Local generation": result.local_generation_mw, "Unserved": result.unserved_mw}
    power |= {label: series for label, series in others.items() if any(series)}
    caption = "What the suppliers sell in each period."
    if len(power) > 1:
        caption += " The other lines are demand that they do not meet."
    return [*found, through_time("The volume through time", given, QUANTITY, power, caption)]


def _shares(
    title: str, bidders: Sequence[AuctionBidderResult], total_mwh: float, rest: str
) -> list[Chart]:
    if not any(bidder.energy_mwh for bidder in bidders):
        return []
    shares = Bars("Share", [100 * bidder.energy_mwh / total_mwh for bidder in bidders])
    caption = f"Each bar is a part of the {rounded(total_mwh)} MWh traded in the run.{rest}"
    names = [bidder.name for bidder in bidders]
    return [BarChart(title, Axis("Share", "%"), names, [shares], caption=caption)]
