"""Loss of load: exact from the outage table, or sampled on a network."""

from engines.base.engine import Engine
from engines.reliability.adequacy.charts import charts
from engines.reliability.adequacy.checks import check
from engines.reliability.adequacy.from_system import AdequacySystemInput
from engines.reliability.adequacy.results import AdequacyResult
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.adequacy.sizing import estimate
from engines.reliability.adequacy.study import STAGES
from engines.reliability.adequacy.tables import headline, tables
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
)
ENGINE = taking_systems(AdequacySystemInput, _OWN)
