"""A network bilateral result as charts."""

from engines.base.charts import Chart
from engines.conjectural.charts import search_charts
from engines.conjectural.network_bilateral.schema import (
    NetworkBilateralInput,
    NetworkBilateralResult,
)
from engines.conjectural.network_oligopoly.charts import charts as equilibrium_charts


def charts(given: NetworkBilateralInput, result: NetworkBilateralResult) -> list[Chart]:
    curves = {f"Bus {market.bus}": (market.demand, market.supply) for market in result.markets}
    return [*equilibrium_charts(given, result), *search_charts(result, given.bounds, curves)]
