"""Retailers with market power that buy from one linear supply."""

from engines.base.engine import Cost, Engine
from engines.base.stages import in_one_part
from engines.conjectural.oligopsony.charts import charts
from engines.conjectural.oligopsony.checks import check
from engines.conjectural.oligopsony.equilibrium import solve
from engines.conjectural.oligopsony.findings import findings
from engines.conjectural.oligopsony.schema import OligopsonyInput, OligopsonyResult
from engines.conjectural.oligopsony.tables import headline, tables
from engines.conjectural.views import views


def _estimate(given: OligopsonyInput) -> Cost:
    retailers = len(given.retailers)
    return Cost(seconds=4e-4 + 5e-6 * retailers, result_values=5 + 2 * retailers)


ENGINE = Engine(
    name="oligopsony",
    version=1,
    summary="The price and each retailer's purchase when buyers have market power",
    package=__name__,
    input_model=OligopsonyInput,
    result_model=OligopsonyResult,
    stages=in_one_part(solve, OligopsonyResult),
    check=check,
    estimate=_estimate,
    tables=tables,
    headline=headline,
    charts=charts,
    findings=findings,
    views=views,
)
