"""From the input to the result."""

import math

import numpy as np

from engines.conjectural.network import settlement
from engines.conjectural.network.system import System
from engines.conjectural.network_oligopoly.equilibrium import Equilibrium
from engines.conjectural.network_oligopoly.schema import (
    DemandMarketResult,
    NetworkOligopolyInput,
    NetworkOligopolyResult,
    PricedLineResult,
)
from engines.conjectural.schema import SolvedCurve


def solve(given: NetworkOligopolyInput) -> NetworkOligopolyResult:
    system = System(given, given.market_buses)
    system.require_outlets()
    intercept, slope = np.array([(market.intercept, market.slope) for market in given.markets]).T
    sales_mw, shadow_prices = Equilibrium(system, intercept, slope).solve()
    quantities_mw = sales_mw.sum(axis=0)
    prices = intercept - slope * quantities_mw
    plants = settlement.settle_plants(system, sales_mw, prices)
    lines = [
        PricedLineResult(**line.model_dump(), shadow_price=price)
        for line, price in zip(
            settlement.settle_lines(system, sales_mw), shadow_prices, strict=True
        )
    ]
    return NetworkOligopolyResult(
        total_profit=math.fsum(plant.profit for plant in plants),
        tariff_revenue=math.fsum(plant.tariff_paid for plant in plants),
        congestion_rent=math.fsum(line.shadow_price * line.flow_mw for line in lines) + 0.0,
        reference_bus=system.reference_bus,
        markets=[
            DemandMarketResult(
                bus=market.bus,
                price=price,
                quantity_mw=mw,
                demand=SolvedCurve(intercept=market.intercept, slope=market.slope),
                consumer_surplus=market.slope * mw**2 / 2,
            )
            for market, price, mw in zip(given.markets, prices, quantities_mw, strict=True)
        ],
        plants=plants,
        companies=settlement.settle_companies(plants),
        lines=lines,
        warnings=list(settlement.network_warnings(system, sales_mw)),
    )
