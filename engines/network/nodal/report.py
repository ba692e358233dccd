"""The result, from the outcomes of all parts."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engines.base.fields import ROUNDING
from engines.base.results import Check
from engines.network.charts import limit_mw
from engines.network.grid import Grid
from engines.network.nodal.notices import notices
from engines.network.nodal.outages import splitting_lines
from engines.network.nodal.outcome import Outcome, Series, Totals
from engines.network.nodal.results import NodalResult
from engines.network.nodal.schema import NodalInput
from engines.network.nodal.security_checks import listed_losses

_Columns = dict[str, NDArray[Any]]


def report(given: NodalInput, outcomes: Sequence[Outcome]) -> NodalResult:
    system, hours = given.system, given.period_hours
    totals = Totals.merged([outcome.totals for outcome in outcomes])
    buses, lines, generators = _figures(given, totals)
    line_names, security = [line.name for line in system.lines], None
    link_names = [link.name for link in system.links]
    links = {"peak_flow_mw": totals.link_peak_mw, "congestion_rent": totals.link_rent * hours}
    if given.detail == "full":
        series = Series.joined([outcome.series for outcome in outcomes if outcome.series])
        buses |= {
            "price": series.price,
            "energy_price": series.energy_price,
            "congestion_price": series.price - series.energy_price,
            "unserved_mw": series.unserved_mw,
        }
        lines |= {"flow_mw": series.flow_mw, "shadow_price": series.shadow_price}
        links |= {"flow_mw": series.link_flow_mw}
        generators |= {"dispatch_mw": series.dispatch_mw}
        security = list(_security_constraints(series, line_names))
    skipped = []
    if given.security == "n-1":
        splits = splitting_lines(Grid.of(system.lines)) & listed_losses(given)
        skipped = list(compress(line_names, splits))
    money = {
        "total_cost": generators["cost"].sum(),
        "load_payment": totals.load_payment.sum() * hours,
        "congestion_rent": _rent(totals) * hours,
    }
    if given.is_power_flow:
        money = dict.fromkeys(money)
        generators |= dict.fromkeys(("cost", "revenue", "profit"), generators["cost"] * np.nan)
    return NodalResult.model_validate(
        {
            **money,
            "served_mwh": totals.served_mw.sum() * hours,
            "unserved_mwh": totals.unserved_mw.sum() * hours,
            "buses": _items(system.bus_names, buses),
            "lines": [
                found
                | {"from_bus": line.from_bus, "to_bus": line.to_bus, "limit_mw": limit_mw(line)}
                for line, found in zip(system.lines, _items(line_names, lines), strict=True)
            ],
            "links": [
                found | {"from_bus": link.from_bus, "to_bus": link.to_bus}
                for link, found in zip(system.links, _items(link_names, links), strict=True)
            ],
            "generators": _items([generator.name for generator in system.generators], generators),
            "skipped_outages": skipped,
            "security_constraints": security,
            "checks": [_worst(same) for same in zip(*(o.checks for o in outcomes), strict=True)],
            "warnings": list(notices(given, totals, outcomes, skipped)),
        }
    )


def _rent(totals: Totals) -> float:
    """Without congestion it is exactly 0, not the rounding of two large sums."""
    over_links = np.abs(totals.link_rent).sum() > ROUNDING * np.abs(totals.revenue).sum()
    congested = totals.congested_periods.any() or over_links
    return float(totals.load_payment.sum() - totals.revenue.sum()) if congested else 0.0


def _worst(checks: Iterable[Check]) -> Check:
    return max(checks, key=lambda check: check.residual)


def _figures(given: NodalInput, totals: Totals) -> tuple[_Columns, _Columns, _Columns]:
    hours = given.period_hours
    fixed_cost = np.array([generator.fixed_cost for generator in given.system.generators])
    cost = (totals.running_cost + fixed_cost * given.periods) * hours
    revenue = np.where(totals.unpaid_periods, np.nan, totals.revenue * hours)
    priced_periods = np.where(totals.priced_periods, totals.priced_periods, np.nan)
    buses = {
        "mean_price": totals.price_sum / priced_periods,
        "lowest_price": totals.lowest_price,
        "highest_price": totals.highest_price,
        "unserved_mwh": totals.unserved_mw * hours,
    }
    lines = {
        "peak_flow_mw": totals.peak_flow_mw,
        "congested_hours": totals.congested_periods * hours,
        "congestion_rent": totals.rent * hours,
    }
    generators = {
        "energy_mwh": totals.dispatch_mw * hours,
        "cost": cost,
        "revenue": revenue,
        "profit": revenue - cost,
    }
    return buses, lines, generators


def _items(names: Sequence[str], columns: _Columns) -> list[dict[str, Any]]:
    """An object for each name, with null for NaN."""
    fields = ["name", *columns]
    lists = [
        (np.where(missing, np.array(None), array) if (missing := np.isnan(array)).any() else array)
        for array in columns.values()
    ]
    rows = zip(names, *(array.T.tolist() for array in lists), strict=True)
    return [dict(zip(fields, row, strict=True)) for row in rows]


def _security_constraints(series: Series, names: Sequence[str]) -> Iterator[dict[str, Any]]:
    for period, line, outage, flow_mw, shadow_price in series.security.tolist():
        yield {
            "period": period + 1,
            "line": names[line],
            "outage": names[outage],
            "flow_mw": flow_mw,
            "shadow_price": shadow_price,
        }
