"""What an exchange's tables and charts show."""

import numpy as np
import pytest

from engines.spot.market_coupling import ENGINE
from formats.report.grids import grid
from tests.support.examples import solved_example


def shown(given, result):
    return {t.name: t for t in ENGINE.tables(given, result)}, ENGINE.charts(given, result)


def solved(document):
    given = ENGINE.read_input(document)
    return given, ENGINE.solve(given)


def test_each_rejected_block_has_its_reason():
    tables, _ = shown(*solved_example("market_coupling", "three_zones"))
    assert [(row[0], row[-1]) for row in tables["rejected_blocks"].rows()] == [
        (
            "Large gas",
            "Paradoxically rejected: it would gain 30.00 per MWh, "
            "but no valid selection with it gives more welfare.",
        ),
        ("Hydro morning", "Hydro evening is accepted instead, from the group Reservoir."),
        ("Oil", "Out of the money: it would lose 57.50 per MWh."),
    ]


@pytest.mark.parametrize("detail", ["full", "summary"])
@pytest.mark.parametrize("example", ENGINE.examples)
def test_both_curves_of_each_zone_pass_through_its_price(example, detail):
    _, charts = shown(*solved(ENGINE.examples[example].input | {"detail": detail}))
    crossings = [chart for chart in charts if chart.title.startswith("Supply against")]
    assert len(crossings) == 3
    for chart in crossings:
        (mark,) = chart.marks
        for curve in chart.curves:
            # Each piece of a staircase is level or upright, so it is its own bounding box.
            ends = np.array([curve.x, curve.y]).T - [mark.x, mark.y]
            low, high = np.minimum(ends[:-1], ends[1:]), np.maximum(ends[:-1], ends[1:])
            assert ((low <= 1e-6) & (high >= -1e-6)).all(axis=1).any(), (chart.title, curve.label)


def test_a_report_lists_hundreds_of_rejected_blocks_though_no_zone_has_a_price():
    names = [f"B{number}" for number in range(150)]
    blocks = [{"name": name, "zone": "A", "side": "sell", "price": 9} for name in names]
    volumes = [{"block": name, "period": 1, "mw": 1} for name in names]
    market = {"zones": ["A"], "periods": 1, "block_orders": blocks, "block_volumes": volumes}
    tables, charts = shown(*solved(market))
    page = grid(tables["rejected_blocks"])
    listed = [*page.blocks[0][0].cells, *page.folded[0][0].cells]
    assert (page.is_partial, listed, charts) == (False, names, [])
