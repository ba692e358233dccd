"""The charts that the conjectural engines have in common."""

import math
from collections.abc import Mapping, Sequence
from typing import Protocol

from engines.base.charts import Axis, BarChart, Bars, Chart, Curve, CurveChart, Span, SpanChart
from engines.base.wording import rounded
from engines.conjectural.schema import FirmResult, RetailerResult, SolvedCurve
from engines.conjectural.search.record import Searched

# As close to a bound as a result's active bounds are.
_BINDS = 1e-6


class Bounds(Protocol):
    @property
    def demand_intercept(self) -> list[float]: ...
    @property
    def demand_slope(self) -> list[float]: ...
    @property
    def supply_intercept(self) -> list[float]: ...
    @property
    def supply_slope(self) -> list[float]: ...


def search_charts(
    result: Searched, bounds: Bounds, markets: Mapping[str, tuple[SolvedCurve, SolvedCurve]]
) -> list[Chart]:
    """`markets` holds each market's demand and supply, under a name that may be empty."""
    spans = [span for name, curves in markets.items() for span in _spans(bounds, name, *curves)]
    binding = sum(span.binds for span in spans)
    chosen = SpanChart(
        "Where the chosen curves lie between their bounds",
        spans,
        f"Figures on a bound: {binding:,} of {len(spans):,}. Such a figure is set by the bound "
        "that was given, so moving that bound may move the answer. Intercepts are prices per MWh, "
        "and slopes their change for each MW.",
    )
    return [*_convergence(result), chosen]


def _spans(bounds: Bounds, market: str, demand: SolvedCurve, supply: SolvedCurve) -> list[Span]:
    spans = []
    for side, curve in (("demand", demand), ("supply", supply)):
        for figure, value in (("intercept", curve.intercept), ("slope", curve.slope)):
            low, high = getattr(bounds, f"{side}_{figure}")
            label = f"{market}: {side} {figure}" if market else f"{side.capitalize()} {figure}"
            binds = any(math.isclose(value, end, rel_tol=_BINDS) for end in (low, high))
            spans.append(Span(label, low, high, value, binds))
    return spans


def _convergence(result: Searched) -> list[Chart]:
    best = result.best_profit_by_generation
    found = len(best) - best.count(None)
    if not found:
        return []
    rounds = range(1, len(best) + 1)
    curves = [
        Curve("Best so far", rounds, best, "line" if found > 1 else "points"),
        Curve("Final answer", [0, len(best)], [result.total_profit] * 2, "reference"),
    ]
    caption = (
        "The best total profit of any restart after each round (a generation, or a poll). A line "
        "that flattens has settled; any gap left to the final answer was closed by the polish."
    )
    axes = Axis("Search", "rounds"), Axis("Total profit", "money/h")
    return [CurveChart("How the search closed in on the answer", *axes, curves, caption=caption)]


def firm_shares(firms: Sequence[FirmResult]) -> list[Chart]:
    return _shares("Each firm's share of output", {f.name: f.output_mw for f in firms})


def retailer_shares(retailers: Sequence[RetailerResult]) -> list[Chart]:
    return _shares("Each retailer's share of purchases", {r.name: r.purchase_mw for r in retailers})


def _shares(title: str, traded_mw: Mapping[str, float]) -> list[Chart]:
    total_mw = math.fsum(traded_mw.values())
    if not total_mw:
        return []
    shares = Bars("Share", [100 * mw / total_mw for mw in traded_mw.values()])
    caption = f"Each bar is a part of the {rounded(total_mw)} MW traded."
    return [BarChart(title, Axis("Share", "%"), list(traded_mw), [shares], caption=caption)]
