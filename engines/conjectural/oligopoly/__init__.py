"""Firms with market power that sell into one linear demand."""

from engines.base.engine import Cost, Engine
from engines.base.stages import in_one_part
from engines.conjectural.oligopoly.charts import charts
from engines.conjectural.oligopoly.checks import check
from engines.conjectural.oligopoly.equilibrium import solve
from engines.conjectural.oligopoly.findings import findings
from engines.conjectural.oligopoly.from_system import OligopolySystemInput
from engines.conjectural.oligopoly.schema import OligopolyInput, OligopolyResult
from engines.conjectural.oligopoly.tables import headline, tables
from engines.conjectural.schema import count_resources
from engines.conjectural.views import views
from engines.system.engine import taking_systems


def _estimate(given: OligopolyInput) -> Cost:
    firms, resources = len(given.firms), count_resources(given.firms)
    fitting = 2e-8 * resources**2 if given.observed else 0.0
    seconds = 1e-3 + 1e-6 * firms + 1e-4 * resources + fitting
    return Cost(seconds, result_values=20 + 4 * firms + 3 * resources)


_OWN = Engine(
    name="oligopoly",
    version=2,
    summary="The price and each firm's output when sellers have market power",
    package=__name__,
    input_model=OligopolyInput,
    result_model=OligopolyResult,
    stages=in_one_part(solve, OligopolyResult),
    check=check,
    estimate=_estimate,
    tables=tables,
    headline=headline,
    charts=charts,
    findings=findings,
    views=views,
    key_figures=(
        "price",
        "competitive_price",
        "quantity_mw",
        "total_profit",
        "deadweight_loss",
        "hhi",
    ),
)
ENGINE = taking_systems(OligopolySystemInput, _OWN)
