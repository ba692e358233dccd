"""Loss of load: exact from the outage table, or sampled on a network."""

from engines.base.engine import Engine
from engines.reliability.adequacy.charts import charts
from engines.reliability.adequacy.checks import check
from engines.reliability.adequacy.findings import findings
from engines.reliability.adequacy.from_system import AdequacySystemInput
from engines.reliability.adequacy.results import AdequacyResult
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.adequacy.sizing import estimate
from engines.reliability.adequacy.study import STAGES
from engines.reliability.adequacy.tables import headline, tables
from engines.reliability.adequacy.views import views
from engines.system.engine import taking_systems

_OWN = Engine(
    name="adequacy",
    version=2,
    summary="How often, and by how much, a fleet and its network fall short of demand",
    package=__name__,
    input_model=AdequacyInput,
    result_model=AdequacyResult,
    stages=STAGES,
    check=check,
    estimate=estimate,
    tables=tables,
    headline=headline,
    charts=charts,
    findings=findings,
    views=views,
    key_figures=(
        "lole_hours",
        "eens_mwh",
        "lole_days",
        "elcc_*",
        "any_loss_probability",
        "worst_5_percent_mwh",
    ),
)
ENGINE = taking_systems(AdequacySystemInput, _OWN)
