"""The demand and supply curves under which firms and retailers together earn the most."""

from engines.base.engine import Cost, Engine
from engines.conjectural.bilateral.charts import charts
from engines.conjectural.bilateral.checks import check
from engines.conjectural.bilateral.findings import findings
from engines.conjectural.bilateral.from_system import BilateralSystemInput
from engines.conjectural.bilateral.schema import BilateralInput, BilateralResult
from engines.conjectural.bilateral.stages import STAGES
from engines.conjectural.bilateral.tables import headline, tables
from engines.conjectural.schema import count_resources
from engines.conjectural.views import views
from engines.system.engine import taking_systems

# Restarts nearly always stall by then.
_USUAL_GENERATIONS = 50
_POLL_SIZE = 36


def _estimate(given: BilateralInput) -> Cost:
    resources, retailers = count_resources(given.firms), len(given.retailers)
    settings, genetic = given.genetic, given.method == "genetic"
    generations = min(settings.generations, _USUAL_GENERATIONS) if genetic else _USUAL_GENERATIONS
    candidate = 3e-7 + 1.5e-8 * (resources + retailers) + 5e-9 * settings.tournament
    generation = 1.5e-4 + candidate * (settings.population if genetic else _POLL_SIZE)
    restart = 2e-3 + 1e-4 * resources + generations * generation
    return Cost(
        seconds=given.restarts * restart + 0.01 + 20_000 * candidate,
        result_values=20 + 9 * resources + 2 * (retailers + given.restarts) + settings.generations,
    )


_OWN = Engine(
    name="bilateral",
    version=2,
    summary="The demand and supply curves under which firms and retailers together earn the most",
    package=__name__,
    input_model=BilateralInput,
    result_model=BilateralResult,
    stages=STAGES,
    check=check,
    estimate=_estimate,
    tables=tables,
    headline=headline,
    charts=charts,
    findings=findings,
    views=views,
    key_figures=("price", "quantity_mw", "total_profit"),
    always_queued=True,
)
ENGINE = taking_systems(BilateralSystemInput, _OWN)
