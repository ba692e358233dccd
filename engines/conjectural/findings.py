"""The sentences that the conjectural engines have in common."""

import math
from collections.abc import Mapping, Sequence

from engines.base.results import Notice
from engines.base.wording import Wording, highest, listed, lowest, percent, same
from engines.conjectural.search.record import RestartResult
from engines.network.charts import titled

HOURLY = "money/h"
NO_TRADE = "Nothing is traded: no buyer pays what any seller asks."


def trade(quantity_mw: float, price: float, say: Wording) -> str:
    return f"{say(quantity_mw, 'MW')} is traded at {say.price(price)}"


def outcome(profit: float, say: Wording, ending: str = "") -> str:
    return f"{'lose' if profit < 0 else 'earn'}{ending} {say(abs(profit), HOURLY)}"


def largest_share(who: str, what: str, traded_mw: Mapping[str, float]) -> str:
    most = highest({titled(who, name): mw for name, mw in traded_mw.items()})
    if len(traded_mw) == 1:
        return f"The only {who} is {most}"
    share = percent(most.value / math.fsum(traded_mw.values()))
    if len(most.names) == len(traded_mw):
        return f"Each of the {len(traded_mw):,} {who}s has {share} of {what}"
    return (
        f"The largest of {len(traded_mw):,} {who}s {most.agree('is', 'are')} {most}, "
        f"with {share} of {what}{most.agree('', ' each')}"
    )


def market_prices(prices: Mapping[str, float], say: Wording) -> str:
    """Of the markets that trade, by bus."""
    least, most = lowest(prices), highest(prices)
    if len(prices) == 1:
        return f"Only the market at bus {most} trades"
    if same(least.value, most.value):
        return "Every market that trades has the same price"
    low, high = say.pair(least.value, most.value, "money/MWh")
    return (
        f"The price is highest at {most.called('bus', 'buses')} ({high}) "
        f"and lowest at {least.called('bus', 'buses')} ({low})"
    )


def bounds_met(bounds: Sequence[str]) -> str:
    if not (bounds := list(dict.fromkeys(bounds))):
        return "The answer lies within all its bounds"
    them = "it" if len(bounds) == 1 else "them"
    return f"The answer lies on {listed(bounds)}, so moving {them} may move the answer"


def bound_in_words(name: str, side: str, whose: str | None) -> str:
    limits = {"min_mw": "minimum", "max_mw": "capacity", "capacity_mw": "limit"}
    if name in limits:
        return f"the {limits[name]} of {whose}"
    end = "upper" if side == "high" else "lower"
    return f"the {end} bound of the {name.replace('_', ' ')}" + f" at bus {whose}" * bool(whose)


def agreement(restarts: Sequence[RestartResult], warnings: Sequence[Notice]) -> str:
    if len(restarts) < 2:
        return "There is one search, with no other to compare it with" if restarts else ""
    searches = f"{len(restarts):,} independent searches"
    if any(warning.code == "restarts_disagree" for warning in warnings):
        return f"The {searches} do not all reach this profit, so a better one may exist"
    every = "Both independent searches" if len(restarts) == 2 else f"All {searches}"
    return f"{every} reach this profit, to within 0.01%"
