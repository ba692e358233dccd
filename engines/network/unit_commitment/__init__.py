"""The day-ahead market: which units run, what they make, and what they are paid."""

from engines.base.engine import Engine
from engines.network.unit_commitment.charts import charts
from engines.network.unit_commitment.checks import check
from engines.network.unit_commitment.findings import findings
from engines.network.unit_commitment.results import UnitCommitmentResult
from engines.network.unit_commitment.schema import UnitCommitmentInput
from engines.network.unit_commitment.stages import STAGES, estimate
from engines.network.unit_commitment.tables import headline, tables
from engines.network.unit_commitment.views import views
from engines.system.engine import taking_systems

_OWN = Engine(
    name="unit_commitment",
    version=1,
    summary="Clear a day-ahead market: start and stop units, hold reserve, use storage, and settle",
    package=__name__,
    input_model=UnitCommitmentInput,
    result_model=UnitCommitmentResult,
    stages=STAGES,
    check=check,
    estimate=estimate,
    tables=tables,
    headline=headline,
    always_queued=True,
    charts=charts,
    findings=findings,
    views=views,
    key_figures=(
        "total_cost",
        "pool_payment",
        "make_whole",
        "highest_price",
        "unserved_mwh",
        "gap_pct",
    ),
    open_charts=4,
)
ENGINE = taking_systems(UnitCommitmentInput, _OWN)
