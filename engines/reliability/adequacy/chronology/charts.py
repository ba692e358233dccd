"""The charts that only a chronological study has."""

import numpy as np

from engines.base.charts import Axis, BarChart, Bars, Chart, Curve, CurveChart, HeatChart, Mark
from engines.network.charts import estimate_bars, titled
from engines.reliability.adequacy.chronology.seasons import (
    DAYS_A_MONTH,
    HOURS_A_DAY,
    Seasons,
    tells_hours,
)
from engines.reliability.adequacy.horizon import over
from engines.reliability.adequacy.results import AdequacyResult, UnservedSpread
from engines.reliability.adequacy.schema import AdequacyInput


def charts(given: AdequacyInput, result: AdequacyResult) -> list[Chart]:
    assert result.horizon_hours
    assert result.unserved_mwh
    hours = result.horizon_hours
    return [
        *_when(given, result, hours),
        *_spread(result.unserved_mwh, hours),
        *_credits(result, hours),
    ]


def _when(given: AdequacyInput, result: AdequacyResult, hours: float) -> list[Chart]:
    """Nothing for a day or less, which the chart of each period shows better."""
    if hours <= HOURS_A_DAY or not (tells_hours(given) and any(result.loss_probability)):
        return []
    by_day = hours <= DAYS_A_MONTH * HOURS_A_DAY
    seasons = Seasons.of(given, result, by_day=by_day)
    caption = f"The mean probability of loss in each hour of the day, {over(hours)}."
    if not given.start:
        caption += " There is no start, so the first period is taken to begin at midnight."
    elif hours > 366 * HOURS_A_DAY:
        caption += " The years are pooled."
    zone = given.timezone or (given.start and given.start.tzname())
    chart = HeatChart(
        "When the risk falls",
        Axis("Probability of loss", "%"),
        Axis("Hour of the day", zone or ""),
        [str(hour) for hour in range(HOURS_A_DAY)],
        seasons.names,
        100 * seasons.loss_probability,
        caption,
    )
    return [chart]


def _spread(spread: UnservedSpread, hours: float) -> list[Chart]:
    if not spread.levels_mwh:
        return []
    percent = 100 * np.array(spread.share_reaching)
    curve = Curve("Scenarios", spread.levels_mwh, percent, "joined")
    marks = [
        Mark(f"{share}% lose no more", mwh, 100 - share)
        for share, mwh in ((90, spread.p90), (95, spread.p95), (99, spread.p99))
        if mwh
    ]
    chart = CurveChart(
        "The spread of unserved energy",
        Axis(f"Unserved energy {over(hours)}", "MWh"),
        Axis("Scenarios that lose at least this", "%", logarithmic=True),
        [curve],
        marks,
        f"Each scenario is one pass through the periods, and {percent[0]:.3g}% of them lose load.",
    )
    return [chart]


def _credits(result: AdequacyResult, hours: float) -> list[Chart]:
    credits = result.capacity_credit or []
    known = [(c, c.elcc_mw, c.efc_mw) for c in credits if c.elcc_mw and c.efc_mw]
    if not known:
        return []
    resources, elcc, efc = zip(*known, strict=True)
    groups = [
        estimate_bars("Load it can carry (ELCC)", elcc),
        estimate_bars("Equivalent firm capacity (EFC)", efc),
        Bars("Peak", [each.peak_mw for each in resources]),
    ]
    caption = f"What each is worth to the system {over(hours)}, beside the most that it can give."
    if null := len(credits) - len(known):
        caption += f" Left out, as no load is lost without them: {null} of {len(credits)}."
    names = [titled("Resource", each.name) for each in resources]
    return [BarChart("Capacity credit", Axis("Power", "MW"), names, groups, caption=caption)]
