"""An adequacy study as charts."""

import numpy as np

from engines.base.charts import Axis, BarChart, Chart, Curve, CurveChart, Mark
from engines.base.results import Estimate
from engines.network.charts import estimate_bars, held, period_edges, titled
from engines.reliability.adequacy.chronology import charts as chronology
from engines.reliability.adequacy.horizon import over
from engines.reliability.adequacy.model import Problem
from engines.reliability.adequacy.results import AdequacyResult
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.adequacy.tables import period_errors

# A large fleet's table runs down hundreds of decades, which would flatten those that matter.
_LEAST_PERCENT = 1e-4


def charts(given: AdequacyInput, result: AdequacyResult) -> list[Chart]:
    through_time, by_bus = _through_time(given, result), _by_bus(given, result)
    if result.method == "chronological":
        return [*chronology.charts(given, result), through_time, *by_bus]
    return [through_time, _against_demand(Problem.of(given), result), *by_bus]


def _through_time(given: AdequacyInput, result: AdequacyResult) -> Chart:
    axis, edges = period_edges(given, given.periods)
    chance, margin = held(result.loss_probability), None
    caption = "The chance that some load is lost in each period."
    if any(errors := period_errors(result)):
        margin = 100 * Estimate.of(0.0, 1.0).ci95[1] * held(errors)
    elif result.sample and not chance.any():
        caption += " No scenario lost any."
    return CurveChart(
        "The risk of losing load through time",
        axis,
        Axis("Probability of loss", "%"),
        [Curve("Probability of loss", edges, 100 * chance, "steps", margin)],
        caption=caption,
    )


def _against_demand(given: Problem, result: AdequacyResult) -> Chart:
    table = result.outage_table or []
    rows = [r for r in table[::-1] if 100 * r.cumulative_probability > _LEAST_PERCENT]
    in_service = np.array([1 - unit.forced_outage_rate for unit in given.uncertain])
    lacking_mw = (in_service[:, None] * given.derated_mw()).sum(axis=0)
    net_mw = np.array(given.demand_mw) - given.firm_mw + lacking_mw
    levels_mw, periods = np.unique(net_mw, return_counts=True)
    peak_mw = float(levels_mw[-1])
    least_mw, most_mw = min(rows[0].highest_mw, levels_mw[0]), max(rows[-1].highest_mw, peak_mw)
    capacity = Curve(
        "Available capacity is at most this",
        [rows[0].highest_mw, *(row.highest_mw for row in rows), most_mw],
        [_LEAST_PERCENT, *(100 * row.cumulative_probability for row in rows), 100.0],
        "steps",
    )
    at_least = 100 * periods[::-1].cumsum()[::-1] / periods.sum()
    demand = Curve(
        "Net demand is above this" if given.varying_mw else "Demand is above this",
        np.append(least_mw, levels_mw),
        np.append(at_least, _LEAST_PERCENT),
        "steps",
    )
    caption = (
        "Load is lost where capacity falls under demand, so the more the curves overlap, the "
        "greater the risk. Both are cut off at one in a million."
    )
    if given.firm:
        caption += " Generators that vary and never fail are taken off demand."
    if given.uncertain:
        caption += (
            " Those that vary and can fail count at their greatest, and what they lack of it on "
            "average is added to demand."
        )
    marks = []
    if result.sample:
        caption += " Capacity is the whole fleet's: the network adds a risk that is not shown."
    elif (at_peak := 100 * max(result.loss_probability)) > _LEAST_PERCENT and not given.uncertain:
        marks = [Mark(f"Risk at peak {'net ' if given.firm else ''}demand", peak_mw, at_peak)]
    return CurveChart(
        "Available capacity against demand",
        Axis("Power", "MW"),
        Axis("Probability", "%", logarithmic=True),
        [capacity, demand],
        marks,
        caption,
    )


def _by_bus(given: AdequacyInput, result: AdequacyResult) -> list[Chart]:
    buses = sorted((b for b in result.buses if b.demand_mwh), key=lambda b: -b.eens_mwh.mean)
    if not any(bus.eens_mwh.mean for bus in buses):
        return []
    axis = Axis("Expected unserved energy", "MWh")
    bars = estimate_bars(axis.label, [bus.eens_mwh for bus in buses])
    caption = f"At each bus that has demand, {over(given.periods * given.period_hours)}."
    names = [titled("Bus", bus.name) for bus in buses]
    return [BarChart("Unserved energy by bus", axis, names, [bars], caption=caption)]
