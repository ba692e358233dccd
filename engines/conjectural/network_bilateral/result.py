"""The chosen curves, the trade under them and the search's record, as a result."""

import math
from collections.abc import Sequence

import numpy as np

from engines.base.fields import Floats
from engines.conjectural.bilateral.schema import ACTIVE
from engines.conjectural.network import settlement
from engines.conjectural.network_bilateral.crumbs import without_crumbs
from engines.conjectural.network_bilateral.landscape import SIDES, Landscape, Trade
from engines.conjectural.network_bilateral.schema import (
    NetworkBilateralResult,
    NetworkBound,
    RetailMarketResult,
)
from engines.conjectural.schema import SolvedCurve
from engines.conjectural.search import record
from engines.conjectural.search.restarts import RestartOutcome, best_by_generation
from engines.conjectural.settlement import settle_retailer


def traded_result(
    landscape: Landscape, genes: Floats, outcomes: Sequence[RestartOutcome]
) -> NetworkBilateralResult:
    system, trade = landscape.system, without_crumbs(landscape, landscape.trade(genes[None]))
    sales_mw = trade.sales_mw[0]
    markets = [_market(landscape, trade, index) for index in range(len(system.market_buses))]
    plants = settlement.settle_plants(system, sales_mw, trade.price[0])
    profits = [p.profit for p in plants] + [r.profit for m in markets for r in m.retailers]
    result = NetworkBilateralResult(
        total_profit=math.fsum(profits),
        tariff_revenue=math.fsum(plant.tariff_paid for plant in plants),
        reference_bus=system.reference_bus,
        markets=markets,
        plants=plants,
        companies=settlement.settle_companies(plants),
        lines=settlement.settle_lines(system, sales_mw),
        active_bounds=_active_bounds(landscape, trade, markets),
        best_profit_by_generation=best_by_generation(outcomes),
        restarts=record.restart_results(outcomes),
        restart_spread=record.restart_spread(outcomes),
        seed=landscape.given.seed,
    )
    result.warnings += settlement.network_warnings(system, sales_mw)
    result.warnings += record.search_warnings(result, "a scatter of further starts")
    return result


def _market(landscape: Landscape, trade: Trade, index: int) -> RetailMarketResult:
    market, snap = landscape.given.markets[index], landscape.bounds.snap
    curves = {name: snap(name, float(value[0, index])) for name, value in trade.curves().items()}
    price, quantity_mw = float(trade.price[0, index]), float(trade.quantity_mw[0, index])
    shares = trade.appetites[0, index, : len(market.retailers)]
    if not shares.any():
        shares = np.array([r.retail_price == landscape.dearest[index] for r in market.retailers])
    return RetailMarketResult(
        bus=market.bus,
        price=price,
        quantity_mw=quantity_mw,
        demand=SolvedCurve(intercept=curves["demand_intercept"], slope=curves["demand_slope"]),
        supply=SolvedCurve(intercept=curves["supply_intercept"], slope=curves["supply_slope"]),
        retailers=[
            settle_retailer(retailer, float(share) * quantity_mw, price)
            for retailer, share in zip(market.retailers, shares / shares.sum(), strict=True)
        ],
    )


def _active_bounds(
    landscape: Landscape, trade: Trade, markets: Sequence[RetailMarketResult]
) -> list[NetworkBound]:
    on_curves = [
        NetworkBound(name=name, side=side, value=end, bus=market.bus)
        for market in markets
        for kind, curve in (("demand", market.demand), ("supply", market.supply))
        for name, value in ((f"{kind}_intercept", curve.intercept), (f"{kind}_slope", curve.slope))
        for side, end in zip(SIDES, getattr(landscape.bounds, name), strict=True)
        if math.isclose(value, end, rel_tol=ACTIVE)
    ]
    slacks = zip(landscape.limits(), landscape.slacks(trade)[0], strict=True)
    return on_curves + [limit for limit, slack in slacks if limit.bus is None and slack < ACTIVE]
