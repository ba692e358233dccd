"""Implied conjectures as charts."""

from engines.base.charts import Axis, BarChart, Bars, Chart, Curve, CurveChart
from engines.conjectural.implied_cv.schema import ImpliedCvInput, ImpliedCvResult
from engines.conjectural.schema import PRICE_TAKER

_COURNOT = 0.0


def charts(given: ImpliedCvInput, result: ImpliedCvResult) -> list[Chart]:
    who, players = ("firm", result.firms) if result.firms else ("retailer", result.retailers)
    traded_mw = [f.output_mw for f in given.firms or []]
    traded_mw += [r.purchase_mw for r in given.retailers or []]
    known = [
        (p.name, p.cv, mw) for p, mw in zip(players, traded_mw, strict=True) if p.cv is not None
    ]
    if not known:
        return []
    names, cvs, sizes_mw = zip(*known, strict=True)
    idle = len(players) - len(known)
    left_out = f" Left out, because they did not trade: {idle:,}." if idle else ""
    by_name = BarChart(
        f"How each {who} behaves",
        Axis("Conjectural variation, 0 is Cournot"),
        names,
        [Bars("Conjectural variation", cvs)],
        ("Price taker", PRICE_TAKER),
        f"Bars start at Cournot (0). A {who} whose bar reaches −1 uses no market power; one "
        f"whose bar runs to the right of 0 leans towards collusion.{left_out}",
    )
    across_mw = [0.0, 1.05 * max(sizes_mw)]
    by_size = CurveChart(
        f"Behaviour against the size of the {who}",
        Axis("Output" if result.firms else "Purchase", "MW"),
        Axis("Conjectural variation"),
        [
            Curve(f"{who.capitalize()}s", sizes_mw, cvs, "points"),
            Curve("Cournot (0)", across_mw, [_COURNOT] * 2, "reference"),
            Curve("Price taker (−1)", across_mw, [PRICE_TAKER] * 2, "reference"),
        ],
        caption=f"Each point is a {who}. The higher it lies, the more it holds back to move the "
        f"price.{left_out}",
    )
    return [by_name, by_size]
