"""What a nodal result says, in sentences."""

from engines.base.fields import ROUNDING
from engines.base.wording import (
    Extreme,
    Wording,
    at_highest,
    counted,
    highest,
    lowest,
    percent,
    same,
    sentence,
)
from engines.network.charts import limit_mw
from engines.network.nodal.results import NodalResult
from engines.network.nodal.schema import NodalInput

_PRICE = "money/MWh"


def findings(given: NodalInput, result: NodalResult, currency: str | None) -> list[str]:
    say = Wording(currency)
    if result.total_cost is None:
        return _of_a_power_flow(given, result, say)
    cost = f"Serving {say(result.served_mwh, 'MWh')} costs {say(result.total_cost)} to generate"
    found = [sentence(cost, unserved(result, say)), sentence(prices(given, result, say))]
    return found + [sentence(each) for each in [_congestion(given, result, say)] if each]


def unserved(result: NodalResult, say: Wording) -> str:
    if not result.unserved_mwh:
        return ""
    told = f"{say(result.unserved_mwh, 'MWh')} goes unserved"
    if len(result.buses) == 1:
        return told
    worst = highest({bus.name: bus.unserved_mwh for bus in result.buses})
    is_all = sum(bus.unserved_mwh > 0 for bus in result.buses) == len(worst.names)
    return f"{told}, {'all' if is_all else 'with the largest part'} at {_buses(worst)}"


def prices(given: NodalInput, result: NodalResult, say: Wording) -> str:
    means = {bus.name: bus.mean_price for bus in result.buses if bus.mean_price is not None}
    if not means:
        return "No bus has a price"
    least, most = lowest(means), highest(means)
    lows = [bus.lowest_price for bus in result.buses if bus.lowest_price is not None]
    top = highest({b.name: b.highest_price for b in result.buses if b.highest_price is not None})
    if same(min(lows), top.value):
        where = " at every bus" * (len(result.buses) > 1)
        where += " that has one" * (len(means) < len(result.buses))
        return f"The price is {say.price(top.value)}{where}"
    peak = ""
    if series := next(bus.price for bus in result.buses if bus.name == top.names[0]):
        peak = f" {at_highest(given, series)[1]}"
    if same(least.value, most.value):
        span = say.span([min(lows), top.value], _PRICE)
        told = f"The price averages {say.price(most.value)} and runs from {span}"
        is_one_market = len(top.names) == len(means)
        return f"{told}, peaking{peak}" if peak and is_one_market else told
    low, high = say.pair(least.value, most.value, _PRICE)
    told = f"is highest at {_buses(most)} ({high}) and lowest at {_buses(least)} ({low})"
    if given.periods == 1:
        return f"The price {told}"
    where = "every bus" if len(top.names) == len(result.buses) else _buses(top)
    return f"The mean price {told}, and the peak is {say.price(top.value)} at {where}"


def _buses(extreme: Extreme) -> str:
    return extreme.called("bus", "buses")


def bottleneck(given: NodalInput, result: NodalResult) -> tuple[str, float] | None:
    """The congested line or link with the most rent, and that rent."""
    lines = {k.name: k.congestion_rent for k in result.lines if k.congested_hours}
    links = {k.name: k.congestion_rent for k in result.links if k.congestion_rent > 0}
    # A link's rent is a difference of prices, which rounding leaves just off 0.
    dust = ROUNDING * abs(result.load_payment or 0)
    links = {name: rent for name, rent in links.items() if rent > dust}
    kinds = [(highest(rents), kind) for kind, rents in (("line", lines), ("link", links)) if rents]
    if not kinds:
        return None
    worst, kind = max(kinds, key=lambda each: each[0].value)
    named = worst.called(kind)
    if kind == "line" and len(worst.names) == 1:
        line = next(line for line in given.system.lines if line.name == worst.names[0])
        if not (line.from_bus in line.name and line.to_bus in line.name):
            named += f" (between {line.from_bus} and {line.to_bus})"
    return named, worst.value


def _congestion(given: NodalInput, result: NodalResult, say: Wording) -> str:
    if not given.system.has_network:
        return ""
    if (found := bottleneck(given, result)) is None:
        return "The network is not congested"
    named, rent = found
    told = "The congestion rent"
    if congested := sum(line.congested_hours > 0 for line in result.lines):
        verb = "is" if congested == 1 else "are"
        told = f"Of {counted(len(result.lines), 'line')}, {congested:,} {verb} congested"
        told = "The line is congested" if len(result.lines) == 1 else told
        told += ", before or after an outage" * (given.security == "n-1") + "; the congestion rent"
    if (total := result.congestion_rent) is None:
        return f"{told} is largest on {named}: {say(rent)}"
    if same(total, rent) and congested + len(result.links) == 1:
        return f"{told} is {say(total)}, on {named}"
    return f"{told} is {say(total)}, and the largest part, {say(rent)}, is on {named}"


def _of_a_power_flow(given: NodalInput, result: NodalResult, say: Wording) -> list[str]:
    served = say(result.served_mwh, "MWh")
    first = f"No generator has a cost, so this is a power flow of {served} of load, without prices"
    found = [sentence(first, unserved(result, say))]
    # The limits come from the input, since older results lack them.
    pairs = zip(map(limit_mw, given.system.lines), result.lines, strict=True)
    limited = [(line.name, line.peak_flow_mw, mw) for mw, line in pairs if mw is not None]
    if loadings := {name: flow_mw / mw for name, flow_mw, mw in limited if mw}:
        most = highest(loadings)
        over = sum(flow_mw > mw * (1 + ROUNDING) + ROUNDING for _, flow_mw, mw in limited)
        count = f"{counted(over, 'line is', 'lines are')} over" if over else "No line is over"
        found.append(
            f"{count}loaded, and the highest loading is {percent(most.value)} of the limit, "
            f"on {most.called('line')}."
        )
    elif result.lines:
        most = highest({line.name: line.peak_flow_mw for line in result.lines})
        found.append(f"The largest flow is {say(most.value, 'MW')}, on {most.called('line')}.")
    return found
