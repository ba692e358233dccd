"""The curves of every market on a network under which plants and retailers earn the most."""

from engines.base.engine import Cost, Engine
from engines.conjectural.network_bilateral.charts import charts
from engines.conjectural.network_bilateral.checks import check
from engines.conjectural.network_bilateral.findings import findings
from engines.conjectural.network_bilateral.from_system import NetworkBilateralSystemInput
from engines.conjectural.network_bilateral.schema import (
    NetworkBilateralInput,
    NetworkBilateralResult,
)
from engines.conjectural.network_bilateral.stages import STAGES
from engines.conjectural.network_bilateral.tables import headline, tables
from engines.conjectural.schema import PRICE_TAKER
from engines.conjectural.views import views
from engines.system.engine import taking_systems


def _estimate(given: NetworkBilateralInput) -> Cost:
    plants, markets, lines = len(given.plants), len(given.markets), len(given.lines)
    retailers = markets * max(len(market.retailers) for market in given.markets)
    takers = sum(plant.cv == PRICE_TAKER for plant in given.plants)
    call = 8e-4 if takers else 3e-4
    candidate = 1e-6 + 6e-8 * plants * markets + 2e-8 * (retailers + lines)
    candidate += 3e-7 * (takers + markets) if takers else 0.0
    if given.method == "genetic":
        rounds, size = min(given.genetic.generations, 60 * markets), given.genetic.population
    else:
        rounds, size = min(500, 60 * markets), 36 * markets
    # With many markets SLSQP meets kinks, and spends most of its calls in line searches.
    polish_calls = min(15 * markets, 300) * markets
    polish = polish_calls * (call + 2 * markets * candidate + 3e-9 * markets**2 * (lines + plants))
    restart = rounds * (call + size * candidate) + polish
    return Cost(
        seconds=given.restarts * restart + 8 * polish + 2000 * markets * candidate,
        result_values=20 + plants * (markets + 6) + 2 * (retailers + lines) + 10 * markets + rounds,
    )


_OWN = Engine(
    name="network_bilateral",
    version=2,
    summary="The curves of each market on a network under which plants and retailers earn the most",
    package=__name__,
    input_model=NetworkBilateralInput,
    result_model=NetworkBilateralResult,
    stages=STAGES,
    check=check,
    estimate=_estimate,
    tables=tables,
    headline=headline,
    charts=charts,
    findings=findings,
    views=views,
    always_queued=True,
)
ENGINE = taking_systems(NetworkBilateralSystemInput, _OWN)
