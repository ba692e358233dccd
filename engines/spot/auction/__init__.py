"""A power exchange with linear and block bids on one side or both."""

from engines.base.engine import Engine
from engines.base.stages import in_one_part
from engines.spot.auction.charts import charts
from engines.spot.auction.checks import check
from engines.spot.auction.findings import findings
from engines.spot.auction.schema import AuctionInput, AuctionResult
from engines.spot.auction.solve import estimate, solve
from engines.spot.auction.tables import headline, tables
from engines.spot.auction.views import views

ENGINE = Engine(
    name="auction",
    version=2,
    summary="Clear a power exchange from linear and block bids, on one side or both",
    package=__name__,
    input_model=AuctionInput,
    result_model=AuctionResult,
    stages=in_one_part(solve, AuctionResult),
    check=check,
    estimate=estimate,
    tables=tables,
    headline=headline,
    charts=charts,
    findings=findings,
    views=views,
)
