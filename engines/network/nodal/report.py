"""The result and its warnings, from the outcomes of all parts."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engines.base.fields import ROUNDING
from engines.base.results import Check, Notice, first_few
from engines.network.grid import Grid
from engines.network.nodal.outages import splitting_lines
from engines.network.nodal.outcome import Outcome, Series, Totals
from engines.network.nodal.results import NodalResult
from engines.network.nodal.schema import NodalInput

_Columns = dict[str, NDArray[Any]]


def report(given: NodalInput, outcomes: Sequence[Outcome]) -> NodalResult:
    system, hours = given.system, given.period_hours
    totals = Totals.merged([outcome.totals for outcome in outcomes])
    buses, lines, generators = _figures(given, totals)
    line_names, security = [line.name for line in system.lines], None
    if given.detail == "full":
        series = Series.joined([outcome.series for outcome in outcomes if outcome.series])
        buses |= {
            "price": series.price,
            "energy_price": series.energy_price,
            "congestion_price": series.price - series.energy_price,
            "unserved_mw": series.unserved_mw,
        }
        lines |= {"flow_mw": series.flow_mw, "shadow_price": series.shadow_price}
        generators |= {"dispatch_mw": series.dispatch_mw}
        security = list(_security_constraints(series, line_names))
    skipped = []
    if given.security == "n-1":
        skipped = list(compress(line_names, splitting_lines(Grid.of(system.lines))))
    chosen = [period + 1 for outcome in outcomes for period in outcome.chosen_periods]
    priced_out = {generator for outcome in outcomes for generator in outcome.priced_out}
    return NodalResult.model_validate(
        {
            "total_cost": generators["cost"].sum(),
            "served_mwh": totals.served_mw.sum() * hours,
            "unserved_mwh": totals.unserved_mw.sum() * hours,
            "load_payment": totals.load_payment.sum() * hours,
            "congestion_rent": _rent(totals) * hours,
            "buses": _items(system.bus_names, buses),
            "lines": _items(line_names, lines),
            "generators": _items([generator.name for generator in system.generators], generators),
            "skipped_outages": skipped,
            "security_constraints": security,
            "checks": [_worst(same) for same in zip(*(o.checks for o in outcomes), strict=True)],
            "warnings": list(_notices(given, totals, skipped, chosen, priced_out)),
        }
    )


def _rent(totals: Totals) -> float:
    """Without congestion it is exactly 0, not the rounding of two large sums."""
    congested = totals.congested_periods.any()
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


def _notices(
    given: NodalInput, totals: Totals, skipped: list[str], chosen: list[int], priced_out: set[int]
) -> Iterator[Notice]:
    buses, generators = given.system.bus_names, given.system.generators
    unoffered = [
        g.name
        for g in generators
        if g.blocks
        and g.max_mw is not None
        and np.max(g.max_mw - np.minimum(g.min_mw, 0)) > sum(b.mw for b in g.blocks) * (1 + 1e-6)
    ]
    findings: dict[str, tuple[str, Iterable[str | int]]] = {
        "load_shed": ("Load is shed at buses {}", compress(buses, totals.unserved_mw > 0)),
        "offer_above_voll": (
            f"Generators {{}} have idle offers above voll ({given.voll:,.12g}), and load is "
            "shed that a higher voll would serve. Set voll in the currency of the offers",
            (generators[index].name for index in priced_out),
        ),
        "no_price": (
            "In some periods the price is null at buses {}: on their island nothing is traded, "
            "or no output can change",
            compress(buses, totals.priced_periods < given.periods),
        ),
        "no_revenue": (
            "Revenue and profit are null for generators {}, which ran where there was no price",
            compress((g.name for g in generators), totals.unpaid_periods),
        ),
        "price_not_unique": (
            "In periods {} the dispatch lies on the edge of a limit, where other prices may "
            "support it too: those given are the least congested, and then the lowest",
            chosen,
        ),
        "price_above_voll": (
            "The price passes voll at buses {}, where an injection would save more than its "
            "own MW of shedding",
            compress(buses, totals.highest_price > given.voll * (1 + ROUNDING)),
        ),
        "outages_skipped": (
            "The loss of lines {} would split the network, and is not guarded against",
            skipped,
        ),
        "capacity_not_offered": (
            "The blocks of generators {} end under max_mw, and output stops where they do",
            unoffered,
        ),
    }
    for code, (message, subjects) in findings.items():
        if found := sorted(subjects):
            named = first_few([repr(subject) for subject in found], 10)
            yield Notice(code=code, message=message.format(named))
