"""One fleet and load under six market designs."""

from engines.base.engine import Engine
from engines.base.stages import in_one_part
from engines.spot.pool.charts import charts
from engines.spot.pool.checks import check
from engines.spot.pool.findings import findings
from engines.spot.pool.from_system import PoolSystemInput
from engines.spot.pool.schema import PoolInput, PoolResult
from engines.spot.pool.solve import estimate, solve
from engines.spot.pool.tables import headline, tables
from engines.spot.pool.views import views
from engines.system.engine import taking_systems

_OWN = Engine(
    name="pool",
    version=2,
    summary="Dispatch and pay one fleet under six market designs, and compare them",
    package=__name__,
    input_model=PoolInput,
    result_model=PoolResult,
    stages=in_one_part(solve, PoolResult),
    check=check,
    estimate=estimate,
    tables=tables,
    headline=headline,
    charts=charts,
    findings=findings,
    views=views,
    key_figures=("*_revenue", "highest_smp", "hhi"),
    open_charts=3,
)
ENGINE = taking_systems(PoolSystemInput, _OWN)
