"""The premiums of a transmission contract, by Monte Carlo (Attaviriyapap and Yokoyama)."""

from engines.base.engine import Engine
from engines.reliability.contract_premium.charts import charts
from engines.reliability.contract_premium.checks import check
from engines.reliability.contract_premium.findings import findings
from engines.reliability.contract_premium.from_system import ContractSystemInput
from engines.reliability.contract_premium.results import ContractPremiumResult
from engines.reliability.contract_premium.schema import ContractPremiumInput
from engines.reliability.contract_premium.sizing import estimate
from engines.reliability.contract_premium.study import STAGES
from engines.reliability.contract_premium.tables import headline, tables
from engines.reliability.contract_premium.views import views
from engines.system.engine import taking_systems

_OWN = Engine(
    name="contract_premium",
    version=2,
    summary="Premiums for a contract that insures consumers against high prices and interruptions",
    package=__name__,
    input_model=ContractPremiumInput,
    result_model=ContractPremiumResult,
    stages=STAGES,
    check=check,
    estimate=estimate,
    tables=tables,
    headline=headline,
    charts=charts,
    findings=findings,
    views=views,
    key_figures=("premium_per_mw", "saving", "premium_total", "eens_mwh"),
    open_charts=2,
    always_queued=True,
)
ENGINE = taking_systems(ContractSystemInput, _OWN)
