"""What a generator should ask for a contract."""

from engines.base.engine import Engine
from engines.base.stages import in_one_part
from engines.reliability.premium_bids.charts import charts
from engines.reliability.premium_bids.checks import check
from engines.reliability.premium_bids.findings import findings
from engines.reliability.premium_bids.schema import PremiumBidsInput, PremiumBidsResult
from engines.reliability.premium_bids.solve import estimate, solve
from engines.reliability.premium_bids.tables import headline, tables
from engines.reliability.premium_bids.views import views

ENGINE = Engine(
    name="premium_bids",
    version=2,
    summary="The premium that a generator should ask for each block of a contract",
    package=__name__,
    input_model=PremiumBidsInput,
    result_model=PremiumBidsResult,
    stages=in_one_part(solve, PremiumBidsResult),
    check=check,
    estimate=estimate,
    tables=tables,
    headline=headline,
    charts=charts,
    findings=findings,
    views=views,
    key_figures=("average_premium", "total_premium", "offered_mw"),
)
