import base64
import hashlib
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from engines.base.charts import (
    Axis,
    BarChart,
    Bars,
    Curve,
    CurveChart,
    Link,
    Mark,
    NetworkChart,
    Span,
    SpanChart,
)
from engines.base.results import Notice
from engines.base.tables import Column, Figure, Table
from formats.report import CONTENT_SECURITY_POLICY
from formats.report.grids import grid
from formats.report.network import layout
from formats.report.text import in_full
from formats.report.thinning import along_line, among_points
from tests.support.reports import Markup, assert_self_contained, page_of

# matplotlib reports missing glyphs and collapsed layouts in this way.
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PRICE = Axis("Price", "money/MWh")
NAMES = ["</text><script>", r"$\x$", "_hidden", "東京電力", "nul\x00\ud800", "W" * 200]


def test_names_stay_text():
    tag, ones = NAMES[0], [1.0] * len(NAMES)
    page = page_of(
        CurveChart(tag, Axis(tag), PRICE, [Curve(n, [1], [1]) for n in NAMES], [Mark(tag, 1, 1)]),
        BarChart(tag, PRICE, NAMES, [Bars(tag, ones)], (tag, 1), tag),
        SpanChart(tag, [Span(name, 0, 0, 0, True) for name in NAMES]),
        NetworkChart(tag, PRICE, NAMES, range(6), [Link(*NAMES[:2], -5, 1)]),
        title=tag,
        figures=[Figure("a", tag, 1)],
        tables=[Table("t", tag, [Column(tag)], lambda: [[name] for name in NAMES])],
        warnings=[Notice(code=tag, message=tag)],
        about={tag: tag},
    )
    assert_self_contained(page)
    in_bars = Markup(re.findall(r'<svg[^>]*role="img".*?</svg>', page)[1]).texts
    assert set(NAMES[:4]) <= set(in_bars)
    assert "<span>_hidden</span>" in page
    assert b"\x00" not in page.encode()


def test_the_policy_admits_the_stylesheet_alone():
    page = page_of()
    digest = hashlib.sha256(re.search("<style>(.*)</style>", page, re.S)[1].encode()).digest()
    allowed = f"default-src 'none'; style-src 'sha256-{base64.b64encode(digest).decode()}';"
    assert CONTENT_SECURITY_POLICY.startswith(allowed)
    assert CONTENT_SECURITY_POLICY in [a.get("content") for _, a in Markup(page).elements]


def test_a_sampled_figure_has_its_95_percent_interval():
    page = page_of(figures=[Figure("cost", "Cost", 100.0, "money", 10.0)])
    assert "80.4 to 119.6" in page
    assert page.count("currency of the input") == 1


def test_a_year_of_periods_and_2000_buses_stay_small():
    periods, random = 105_120, np.random.default_rng(1)
    start = datetime(2025, 1, 1, tzinfo=UTC)
    stamps = [start + timedelta(minutes=5 * period) for period in range(periods)]
    buses, prices = [f"Bus {bus}" for bus in range(2000)], np.arange(2000.0)
    prices[7] = -5000
    page = page_of(
        CurveChart("Year", Axis("Time"), PRICE, [Curve("a", stamps, random.random(periods))]),
        BarChart("Buses", PRICE, buses, [Bars("a", prices)]),
        NetworkChart("Network", PRICE, buses, prices, []),
        tables=[Table("t", "T", [Column("period")], lambda: ([p] for p in range(periods)))],
    )
    assert len(page) < 100_000
    for note in ("Thinned", "24 largest in size of 2,000", ">Bus 7<", "too large", "first 24 rows"):
        assert note in page


def test_the_last_day_of_a_month_does_not_print_over_the_next():
    days = [datetime(2027, 1, 11, tzinfo=UTC) + timedelta(hours=hour) for hour in range(505)]
    texts = Markup(
        page_of(CurveChart("a", Axis("Time"), PRICE, [Curve("a", days, range(505))]))
    ).texts
    assert {"29 Jan", "01 Feb"} <= set(texts)
    assert "31 Jan" not in texts


def test_charts_without_values_say_so():
    page = page_of(
        CurveChart("a", PRICE, PRICE, [Curve("a", [], []), Curve("b", [1], [None])]),
        CurveChart("b", PRICE, Axis("Gap", logarithmic=True), [Curve("a", [1], [0])]),
        BarChart("c", PRICE, [], []),
        BarChart("d", PRICE, ["a"], [Bars("a", [None])]),
        SpanChart("e", []),
        NetworkChart("f", PRICE, [], [], []),
    )
    assert page.count("no values to draw") == 6


def test_threads_draw_the_same_page():
    chart = CurveChart("a", PRICE, PRICE, [Curve("a", [1, 2], [1e9, 1e9 + 500])])
    with ThreadPoolExecutor(3) as pool:
        [page] = set(pool.map(page_of, [chart] * 3))
    assert ">1,000,000,500<" in page


def test_thinning_keeps_spikes_and_gaps():
    x, y = np.arange(100_000.0), np.random.default_rng(2).random(100_000)
    y[[123, 45_678, 70_001]] = 9, -9, np.nan
    assert {0, 123, 45_678, 70_001, 99_999} <= set(along_line(x, y))
    assert {123, 45_678} <= set(among_points(x, y))
    assert max(len(along_line(x, y)), len(among_points(x, y))) < 1100


def test_a_layout_repeats_and_keeps_buses_apart():
    star_and_island = [(0, bus) for bus in range(1, 11)]
    places = layout(12, star_and_island)
    assert (places == layout(12, star_and_island)).all()
    assert (np.linalg.norm(places[:, None] - places, axis=2) + np.eye(12)).min() > 0.5


def test_ticks_share_their_decimals():
    assert in_full([-1e-17, 0.25, 0.5]) == ["0.00", "0.25", "0.50"]


def test_a_wide_table_repeats_its_names_and_keeps_errors_beside_their_figures():
    figures = [Column(f"cost{n}{end}") for n in range(15) for end in ("", "_standard_error")]
    table = Table("t", "T", [Column("name"), *figures], lambda: [["G1", *[1e6] * 30]])
    blocks = grid(table).blocks
    assert len(blocks) > 1
    assert sum(len(block) - 1 for block in blocks) == 30
    for name, first, *_ in blocks:
        assert name.cells == ["G1"]
        assert first.heading.startswith("Cost")


def test_small_figures_survive_beside_large_ones():
    table = Table("t", "T", [Column("cost")], lambda: [[1e6], [45.67], [0.0149]])
    assert grid(table).blocks[0][0].cells == ["1,000,000.00", "45.67", "0.0149"]
