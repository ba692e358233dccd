"""The conjectures that an observed price and quantities reveal."""

from engines.base.engine import Cost, Engine
from engines.base.stages import in_one_part
from engines.conjectural.implied_cv.charts import charts
from engines.conjectural.implied_cv.checks import check
from engines.conjectural.implied_cv.findings import findings
from engines.conjectural.implied_cv.schema import ImpliedCvInput, ImpliedCvResult
from engines.conjectural.implied_cv.solve import solve
from engines.conjectural.implied_cv.tables import headline, tables
from engines.conjectural.implied_cv.views import views


def _estimate(given: ImpliedCvInput) -> Cost:
    players = len(given.firms or given.retailers or [])
    return Cost(seconds=1e-4 + 4e-6 * players, result_values=2 * players)


ENGINE = Engine(
    name="implied_cv",
    version=1,
    summary="The conjectural variation that each firm's or retailer's observed trade implies",
    package=__name__,
    input_model=ImpliedCvInput,
    result_model=ImpliedCvResult,
    stages=in_one_part(solve, ImpliedCvResult),
    check=check,
    estimate=_estimate,
    tables=tables,
    headline=headline,
    charts=charts,
    findings=findings,
    views=views,
)
