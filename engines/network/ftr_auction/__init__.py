"""An auction of financial transmission rights, and their settlement."""

from engines.base.engine import Engine
from engines.base.stages import in_one_part
from engines.network.ftr_auction.charts import charts
from engines.network.ftr_auction.checks import check
from engines.network.ftr_auction.findings import findings
from engines.network.ftr_auction.from_system import FtrAuctionSystemInput
from engines.network.ftr_auction.results import FtrAuctionResult
from engines.network.ftr_auction.schema import FtrAuctionInput
from engines.network.ftr_auction.solve import estimate, solve
from engines.network.ftr_auction.tables import headline, tables
from engines.network.ftr_auction.views import views
from engines.system.engine import taking_systems

_OWN = Engine(
    name="ftr_auction",
    version=1,
    summary="Auction as many financial transmission rights as a network can carry, and settle them",
    package=__name__,
    input_model=FtrAuctionInput,
    result_model=FtrAuctionResult,
    stages=in_one_part(solve, FtrAuctionResult),
    check=check,
    estimate=estimate,
    tables=tables,
    headline=headline,
    charts=charts,
    findings=findings,
    views=views,
    open_charts=2,
    key_figures=(
        "auction_revenue",
        "awarded_mw",
        "welfare",
        "binding_lines",
        "target_payout",
        "payout_ratio",
    ),
)
ENGINE = taking_systems(FtrAuctionSystemInput, _OWN)
