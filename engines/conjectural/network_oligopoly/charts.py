"""An equilibrium on a network as charts."""

from engines.base.charts import Axis, Chart
from engines.conjectural.network.checks import NetworkResult
from engines.conjectural.network.schema import NetworkInput
from engines.network import charts as shared
from engines.network.lines import buses_of


def charts(given: NetworkInput, result: NetworkResult) -> list[Chart]:
    prices = {market.bus: market.price for market in result.markets}
    lines = [(line.name, line.flow_mw, line.limit_mw) for line in result.lines]
    return [
        *shared.price_charts(
            "Prices by bus",
            list(prices),
            {"Price": list(prices.values())},
            "What buyers pay at each bus that has a market.",
        ),
        *_diagram(given, result, prices),
        *shared.loading_charts(lines, "Each line's flow, either way."),
        *shared.ranked_bars(
            "Plant",
            "Profit by plant",
            Axis("Profit", "money/h"),
            {plant.name: plant.profit for plant in result.plants},
            "Sales in all markets, less the cost of generation and the tariffs paid.",
        ),
    ]


def _diagram(given: NetworkInput, result: NetworkResult, prices: dict[str, float]) -> list[Chart]:
    # Lines given by their factors have no ends to draw.
    lines = given.reactance_lines
    flows_mw = {line.name: line.flow_mw for line in result.lines}
    return shared.diagrams(
        "Prices and flows on the network",
        {bus: prices.get(bus) for bus in buses_of(lines)},
        [(line, flows_mw[line.name]) for line in lines],
        "Only a bus with a market has a price.",
    )
