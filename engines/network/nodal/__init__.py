"""DC optimal power flow, and a price for every bus."""

from dataclasses import replace

from engines.base.engine import Engine
from engines.base.stages import Message
from engines.network.nodal.charts import charts
from engines.network.nodal.checks import check, check_series
from engines.network.nodal.market import Market
from engines.network.nodal.outcome import Outcome, Totals
from engines.network.nodal.power_flow import breaches, power_flow
from engines.network.nodal.results import NodalResult
from engines.network.nodal.schema import NodalInput
from engines.network.nodal.stages import STAGES, Periods, estimate
from engines.network.nodal.tables import headline, tables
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
)
ENGINE = taking_systems(NodalInput, _OWN)
