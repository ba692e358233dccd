"""A day-ahead exchange: zones, block orders and flow-based limits."""

from engines.base.engine import Engine
from engines.base.stages import in_one_part
from engines.spot.market_coupling.charts import charts
from engines.spot.market_coupling.checks import check
from engines.spot.market_coupling.findings import findings
from engines.spot.market_coupling.results import MarketCouplingResult
from engines.spot.market_coupling.schema import MarketCouplingInput
from engines.spot.market_coupling.solve import estimate, solve
from engines.spot.market_coupling.tables import headline, tables
from engines.spot.market_coupling.views import views

ENGINE = Engine(
    name="market_coupling",
    version=1,
    summary="Clear a day-ahead exchange of several zones, with block orders and flow-based limits",
    package=__name__,
    input_model=MarketCouplingInput,
    result_model=MarketCouplingResult,
    stages=in_one_part(solve, MarketCouplingResult),
    check=check,
    estimate=estimate,
    tables=tables,
    headline=headline,
    charts=charts,
    findings=findings,
    views=views,
)
