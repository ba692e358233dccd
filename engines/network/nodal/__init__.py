"""DC optimal power flow, and a price for every bus."""

from engines.base.engine import Engine
from engines.network.nodal.charts import charts
from engines.network.nodal.checks import check
from engines.network.nodal.findings import findings
from engines.network.nodal.results import NodalResult
from engines.network.nodal.schema import NodalInput
from engines.network.nodal.stages import STAGES, estimate
from engines.network.nodal.tables import headline, tables
from engines.network.nodal.views import views
from engines.system.engine import taking_systems

_OWN = Engine(
    name="nodal",
    version=2,
    summary="Dispatch a network at least cost, and price energy and congestion at every bus",
    package=__name__,
    input_model=NodalInput,
    result_model=NodalResult,
    stages=STAGES,
    check=check,
    estimate=estimate,
    tables=tables,
    headline=headline,
    charts=charts,
    findings=findings,
    views=views,
)
ENGINE = taking_systems(NodalInput, _OWN)
