"""Whether a chart's curves pass through a point."""

import numpy as np
import pytest

from engines.base.charts import BarChart, CurveChart


def corners(curve):
    x, y = np.array(curve.x, float), np.array(curve.y, float)
    return (x.repeat(2)[1:], y.repeat(2)[:-1]) if curve.style == "steps" else (x, y)


def passes_through(curve, mw, price):
    points = np.column_stack(corners(curve)) - [mw, price]
    points /= [abs(mw) or 1, abs(price) or 1]
    start, along = points[:-1], np.diff(points, axis=0)
    lengths = np.maximum((along**2).sum(axis=1), 1e-300)
    part = np.clip(-(start * along).sum(axis=1) / lengths, 0, 1)
    return np.hypot(*(start + part[:, None] * along).T).min() < 1e-7


def assert_cross_at(chart, mw, price):
    """The first two curves cross there, and the first mark says so."""
    assert (chart.marks[0].x, chart.marks[0].y) == (mw, price)
    for curve in chart.curves[:2]:
        assert passes_through(curve, mw, price), curve.label


def assert_drawable(charts):
    for chart in charts:
        assert chart.title
        assert chart.caption
        for curve in chart.curves if isinstance(chart, CurveChart) else []:
            assert len(curve.x) == len(curve.y)
            assert not (np.abs(np.array(curve.y, float)) > 1e50).any()
        for bars in chart.groups if isinstance(chart, BarChart) else []:
            assert len(bars.values) == len(chart.names)


def assert_shares(chart, quantities):
    (bars,) = chart.groups
    assert sum(bars.values) == pytest.approx(100)
    assert np.array(bars.values) * sum(quantities) / 100 == pytest.approx(quantities)


def charted(engine, given):
    given = engine.input_model.model_validate(given)
    result = engine.solve(given)
    charts = engine.charts(given, result)
    assert_drawable(charts)
    return result, charts
