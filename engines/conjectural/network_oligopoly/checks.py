"""The checks of a network oligopoly's result."""

import numpy as np

from engines.base.results import Check
from engines.conjectural.checks import adds_up, worst_of
from engines.conjectural.network.checks import Audit
from engines.conjectural.network.system import System
from engines.conjectural.network_oligopoly.schema import (
    NetworkOligopolyInput,
    NetworkOligopolyResult,
)


def check(given: NetworkOligopolyInput, result: NetworkOligopolyResult) -> list[Check]:
    system = System(given, given.market_buses)
    audit = Audit(system, result)
    shadow_prices = np.array([line.shadow_price for line in result.lines])
    priced = shadow_prices != 0
    unused_mw = (system.limit_mw - np.sign(shadow_prices) * audit.flow_mw)[priced]
    curves = np.array([(market.intercept, market.slope) for market in given.markets]).T
    surplus = np.array([market.consumer_surplus for market in result.markets])
    above_price = (audit.intercept - audit.price) * audit.quantity_mw / 2
    return worst_of(
        *audit.checks(shadow_prices),
        Check.of("price_on_demand", curves - [audit.intercept, audit.slope], curves),
        Check.of("only_full_lines_priced", unused_mw, audit.traded_mw),
        adds_up("money_balance", result.total_profit, [plant.profit for plant in result.plants]),
        adds_up("money_balance", result.congestion_rent, (shadow_prices * audit.flow_mw).tolist()),
        Check.of("money_balance", surplus - above_price, audit.level * audit.quantity_mw),
    )
