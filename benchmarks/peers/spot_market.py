"""A pool's prices from nempy, whose market is built anew for each period."""

from typing import Any

import pandas as pd
from nempy.markets import SpotMarket


def nempy_prices(generators: list[dict[str, Any]], demand_mw: list[float]) -> list[float]:
    fleet = pd.DataFrame(generators)
    units = pd.DataFrame({"unit": fleet["name"], "region": "pool"})
    volumes = pd.DataFrame({"unit": fleet["name"], "1": fleet["capacity_mw"]})
    bids = pd.DataFrame({"unit": fleet["name"], "1": fleet["price"]})
    prices = []
    for mw in demand_mw:
        market = SpotMarket(market_regions=["pool"], unit_info=units.copy())
        market.validate_inputs = False
        market.set_unit_volume_bids(volumes.copy())
        market.set_unit_price_bids(bids.copy())
        market.set_demand_constraints(pd.DataFrame({"region": ["pool"], "demand": [mw]}))
        market.dispatch()
        prices.append(float(market.get_energy_prices()["price"].iloc[0]))
    return prices
