"""Plants with market power that sell into several markets across a network."""

from engines.base.engine import Cost, Engine
from engines.base.stages import in_one_part
from engines.conjectural.network_oligopoly.charts import charts
from engines.conjectural.network_oligopoly.checks import check
from engines.conjectural.network_oligopoly.findings import findings
from engines.conjectural.network_oligopoly.from_system import NetworkOligopolySystemInput
from engines.conjectural.network_oligopoly.schema import (
    NetworkOligopolyInput,
    NetworkOligopolyResult,
)
from engines.conjectural.network_oligopoly.solve import solve
from engines.conjectural.network_oligopoly.tables import headline, tables
from engines.conjectural.network_oligopoly.views import views
from engines.system.engine import taking_systems


def _estimate(given: NetworkOligopolyInput) -> Cost:
    plants, markets, lines = len(given.plants), len(given.markets), len(given.lines)
    return Cost(
        seconds=0.015 + 5e-5 * plants * markets + 1.5e-5 * lines * (plants + markets),
        result_values=20 + plants * (markets + 6) + 5 * markets + 3 * lines,
    )


_OWN = Engine(
    name="network_oligopoly",
    version=1,
    summary="Prices, sales and flows when plants with market power sell across a network",
    package=__name__,
    input_model=NetworkOligopolyInput,
    result_model=NetworkOligopolyResult,
    stages=in_one_part(solve, NetworkOligopolyResult),
    check=check,
    estimate=_estimate,
    tables=tables,
    headline=headline,
    charts=charts,
    findings=findings,
    views=views,
)
ENGINE = taking_systems(NetworkOligopolySystemInput, _OWN)
