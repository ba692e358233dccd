"""What a pool result says, in sentences."""

import math

from engines.base.wording import (
    Wording,
    at_highest,
    counted,
    highest,
    listed,
    lowest,
    percent,
    same,
    sentence,
)
from engines.spot.pool.schema import PoolInput, PoolResult
from engines.spot.pool.tables import DESIGN_LABELS


def findings(given: PoolInput, result: PoolResult, currency: str | None) -> list[str]:
    say = Wording(currency)
    if not any(given.demand_mw):
        return [_cost(result, say), "There is no demand, so there is no price."]
    return [_cost(result, say), _price(given, result, say), _supply(given, result, say)]


def _cost(result: PoolResult, say: Wording) -> str:
    designs = {DESIGN_LABELS[design.name].lower(): design for design in result.designs}
    totals = {name: design.total_revenue for name, design in designs.items()}
    least, most = lowest(totals), highest(totals)
    low, high = say.pair(least.value, most.value)
    if (average := designs[least.names[0]].average_price) is not None:
        low += f" ({say.price(average)})"
    if len(designs) == 1:
        return f"Under the {least} design, generators are paid {low}."
    if same(least.value, most.value):
        return f"The {len(designs)} designs all cost the same: {low}."
    more = f", or {percent(most.value / least.value - 1)} more" if least.value > 0 else ""
    # A generator would not offer on such terms, so the saving may not be there to have.
    cheapest = [designs[name].name for name in least.names]
    underpaid = (each.message for each in result.warnings if each.code == "paid_below_bid")
    is_underpaid = {message.split()[0] for message in underpaid}.issuperset(cheapest)
    return sentence(
        f"With the same bids under the {len(designs)} designs, {least} "
        f"{least.agree('costs', 'cost')} least, at {low}, "
        f"and {most} {most.agree('costs', 'cost')} most, at {high}{more}",
        "the cheapest pays some generators less than they bid" * is_underpaid,
    )


def _price(given: PoolInput, result: PoolResult, say: Wording) -> str:
    design = result.designs[0]
    prices = [price for price in design.smp if price is not None]
    peak, moment = at_highest(given, design.smp)
    setters = [
        each.name
        for each in given.generators
        if _during(each.price, peak) == design.smp[peak] and _during(each.capacity_mw, peak)
    ]
    cause = "the value of lost load" if design.unserved_mw[peak] else listed(setters)
    if same(min(prices), max(prices)):
        # Bids and shortages vary, so one period's cause is not every period's.
        told = f", set by {cause}" if given.periods == 1 else " whenever there is demand"
        return f"The marginal price is {say.price(prices[0])}{told}."
    return (
        f"The marginal price runs from {say.span([min(prices), max(prices)], 'money/MWh')}, "
        f"and is highest {moment}, when it is set by {cause}."
    )


def _during(value: float | list[float], period: int) -> float:
    return value[period] if isinstance(value, list) else value


def _supply(given: PoolInput, result: PoolResult, say: Wording) -> str:
    def during(count: int) -> str:
        return f" in {count:,} of {counted(given.periods, 'period')}" * (given.periods > 1)

    if short_mw := [mw for mw in result.designs[0].unserved_mw if mw]:
        unserved = say(math.fsum(short_mw) * given.period_hours, "MWh")
        return f"Demand exceeds capacity{during(len(short_mw))}, leaving {unserved} unserved."
    pivotal = highest({each.name: each.pivotal_periods for each in result.market_power.companies})
    if not pivotal.value:
        return "No company is pivotal: the others could always meet demand without it."
    who = pivotal.agree(str(pivotal), f"each of {pivotal}")
    return sentence(f"Meeting demand depends on {who}{during(int(pivotal.value))}")
