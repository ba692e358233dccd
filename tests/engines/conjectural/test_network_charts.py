"""The charts of an equilibrium on a network say what its result does."""

import pytest

from engines.base.charts import NetworkChart
from engines.catalog import ENGINES
from tests.engines.conjectural.grids import plant
from tests.support.examples import EXAMPLES, solved_example
from tests.support.nodal import line


def label(bus):
    return f"Bus {bus}" if bus.isdigit() else bus


def charts_of(lines, plant_bus):
    engine = ENGINES["network_oligopoly"]
    markets = [{"bus": "B", "intercept": 100, "slope": 1}]
    given = {"plants": [plant("P", plant_bus, 20)], "lines": lines, "markets": markets}
    given = engine.input_model.model_validate(given)
    return engine.charts(given, engine.solve(given))


@pytest.mark.parametrize(("name", "example"), [e for e in EXAMPLES if e[0].startswith("network_")])
def test_prices_and_profits_are_those_of_the_result(name, example):
    given, result = solved_example(name, example)
    found = {chart.title: chart for chart in ENGINES[name].charts(given, result)}
    for title, expected in (
        ("Prices by bus", {label(market.bus): market.price for market in result.markets}),
        ("Profit by plant", {each.name: each.profit for each in result.plants}),
    ):
        chart = found[title]
        assert dict(zip(chart.names, chart.groups[0].values, strict=True)) == expected


def test_a_bus_without_a_market_is_drawn_without_a_price():
    _, diagram, loaded, _ = charts_of([line("A", "B", 80)], "A")
    assert (diagram.buses, diagram.values) == (["A", "B"], [None, pytest.approx(60)])
    assert (diagram.links[0].flow_mw, diagram.links[0].loading) == pytest.approx((40, 0.5))
    assert loaded.groups[0].values == pytest.approx([50])


def test_lines_without_ends_are_not_drawn():
    found = charts_of([{"name": "L", "ptdf": {"A": -1, "B": 0}, "capacity_mw": 80}], "A")
    assert not any(isinstance(chart, NetworkChart) for chart in found)
    assert found[1].groups[0].values == pytest.approx([50])
    assert [chart.title for chart in charts_of([], "B")] == ["Prices by bus", "Profit by plant"]
