"""A pool result as charts."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engines.base.charts import Axis, BarChart, Bars, Chart, Curve, CurveChart, Mark
from engines.base.fields import Floats
from engines.base.wording import rounded
from engines.spot.charts import PRICE, QUANTITY, at_peak, held_steps, through_time
from engines.spot.pool.dispatch_chart import dispatch_charts
from engines.spot.pool.schema import PoolInput, PoolResult
from engines.spot.pool.tables import DESIGN_LABELS

_HOURLY_REVENUE = Axis("Revenue", "money/h")
_MOST_HOURS_BY_PERIOD = 72
_MOST_STEPS = 60
_OVERLAP = "Designs that pay the same hide one another."


def charts(given: PoolInput, result: PoolResult) -> list[Chart]:
    stack, by_generator = _stack(given, result), _by_generator(given, result)
    if given.periods == 1:
        return [stack, by_generator]
    prices, dispatch = _prices(given, result), dispatch_charts(given, result)
    return [prices, stack, *dispatch, *_over_time(given, result), by_generator]


def _prices(given: PoolInput, result: PoolResult) -> CurveChart:
    design = result.designs[0]
    series = {"Marginal price": design.smp}
    caption = "The marginal price is the dearest bid needed to meet demand."
    if design.purchase_price != design.smp:
        series["Purchase price"] = design.purchase_price
        caption += " The purchase price, which a pool pays, allows for the risk of losing load."
    if None in design.smp:
        caption += " A gap is a period with no demand."
    return through_time("Prices through time", given, PRICE, series, caption)


def _stack(given: PoolInput, result: PoolResult) -> CurveChart:
    peak, trough = int(np.argmax(given.demand_mw)), int(np.argmin(given.demand_mw))
    capacity_mw, price = _offers(given, peak)
    offers = held_steps("Offers", np.append(0, capacity_mw.cumsum()), price) if price.size else None
    levels = {"Peak demand" if given.periods > 1 else "Demand": peak}
    # The lowest demand belongs on this stack only if it met the same offers.
    same_offers = np.array_equal(_offers(given, trough), (capacity_mw, price))
    if same_offers and given.demand_mw[trough] < given.demand_mw[peak]:
        levels["Lowest demand"] = trough
    height = [float(price.min(initial=0)), 1.1 * float(price.max(initial=0)) or 1.0]
    curves, marks = [offers] if offers else [], []
    design = result.designs[0]
    for label, period in levels.items():
        demand_mw, smp = given.demand_mw[period], design.smp[period]
        curves.append(Curve(label, [demand_mw] * 2, height))
        if smp is not None and not design.unserved_mw[period]:
            marks.append(Mark(f"{rounded(demand_mw)} MW at {rounded(smp)}/MWh", demand_mw, smp))
    caption = (
        "Offers are stacked from the cheapest. The step that demand crosses sets the system "
        "marginal price."
    )
    if short_mw := design.unserved_mw[peak]:
        caption += (
            f" Here the offers fall {rounded(short_mw)} MW short, so the price is the value of "
            f"lost load, {rounded(given.voll)} per MWh."
        )
    title = at_peak("The supply stack", peak, given.periods, given)
    return CurveChart(title, QUANTITY, PRICE, curves, marks, caption)


def _offers(given: PoolInput, period: int) -> tuple[Floats, Floats]:
    """The capacity and price of each offer that is not empty, cheapest first."""
    offers = np.array(
        [
            [
                value[period] if isinstance(value, list) else value
                for value in (g.capacity_mw, g.price)
            ]
            for g in given.generators
        ]
    )
    capacity_mw, price = offers[offers[:, 0] > 0].T
    order = price.argsort(kind="stable")
    return capacity_mw[order], price[order]


def _by_generator(given: PoolInput, result: PoolResult) -> BarChart:
    return BarChart(
        "What each generator earns under each design",
        Axis("Revenue", "money"),
        [generator.name for generator in given.generators],
        [
            Bars(DESIGN_LABELS[design.name], [generator.revenue for generator in design.generators])
            for design in result.designs
        ],
        caption="Energy and capacity payments over the whole run, before costs. Compare a "
        "generator's bars to see which design favours it.",
    )


def _over_time(given: PoolInput, result: PoolResult) -> list[Chart]:
    hourly = {
        DESIGN_LABELS[design.name]: np.array(design.revenue) / given.period_hours
        for design in result.designs
    }
    hours = given.periods * given.period_hours
    if hours <= _MOST_HOURS_BY_PERIOD:
        title = "Revenue through the day" if hours <= 25 else "Revenue through the run"
        caption = f"What all generators together earn an hour, period by period. {_OVERLAP}"
        return [through_time(title, given, _HOURLY_REVENUE, hourly, caption)]
    average_day = [_average_day(given, hourly)] if given.period_hours < 24 else []
    return [*average_day, _trend(given, hourly)]


def _average_day(given: PoolInput, hourly: dict[str, Floats]) -> CurveChart:
    if stamps := given.stamps(given.periods):
        hour = np.array([stamp.hour for stamp in stamps])
    else:
        # Half a minute of slack keeps a rounded period length out of the hour before.
        hour = (np.arange(given.periods) * given.period_hours + 1 / 120).astype(int) % 24
    starts, slot = np.unique(hour, return_inverse=True)
    end = max(24.0, starts[-1] + given.period_hours)
    return CurveChart(
        "Revenue through the average day",
        Axis("Time of day", "h"),
        _HOURLY_REVENUE,
        _means(hourly, slot, np.append(starts, end)),
        caption="What all generators together earn an hour, averaged over the periods that begin "
        f"in each hour of the day. {_OVERLAP}",
    )


def _trend(given: PoolInput, hourly: dict[str, Floats]) -> CurveChart:
    period_days = given.period_hours / 24
    days = given.periods * period_days
    # Whole weeks, so that weekends do not show as a pattern that is not there.
    step_days = 1 if days <= _MOST_STEPS else 7 * math.ceil(days / 7 / _MOST_STEPS)
    length = max(1, round(step_days / period_days))
    cuts = np.append(np.arange(0, given.periods, length), given.periods)
    curves = _means(hourly, np.arange(given.periods) // length, cuts * period_days)
    time = Axis("Time from the start", "days")
    if stamps := given.stamps(given.periods + 1):
        time, dates = Axis("Time"), [stamps[cut] for cut in cuts.tolist()]
        curves = [replace(curve, x=dates) for curve in curves]
    return CurveChart(
        "Revenue through the run",
        time,
        _HOURLY_REVENUE,
        curves,
        caption="What all generators together earn an hour, averaged over "
        f"{length * period_days:.3g}-day steps. {_OVERLAP}",
    )


def _means(series: dict[str, Floats], slot: NDArray[np.intp], edges: Floats) -> list[Curve]:
    counts = np.bincount(slot)
    return [
        held_steps(label, edges, np.bincount(slot, values) / counts)
        for label, values in series.items()
    ]
