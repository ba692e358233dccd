"""What the rights in force are owed at the spot prices, and what they are paid."""

from dataclasses import dataclass

import numpy as np

from engines.base.fields import Floats, by_period
from engines.network.ftr_auction.schema import FtrAuctionInput, Right


@dataclass(frozen=True)
class Settlement:
    target: Floats
    payout: Floats
    ratio: float | None


def settle(given: FtrAuctionInput, rights: list[Right], mw: Floats) -> Settlement | None:
    if given.spot_prices is None:
        return None
    prices = by_period([each.price for each in given.spot_prices], given.spot_periods)
    price = {each.bus: row for each, row in zip(given.spot_prices, prices, strict=True)}
    spreads = [
        np.maximum(price[r.sink] - price[r.source], 0 if r.kind == "option" else -np.inf).sum()
        for r in rights
    ]
    target = mw * given.period_hours * np.array(spreads) + 0.0
    if given.congestion_rent is None:
        return Settlement(target, target, None)
    owed, collected = target[target > 0].sum(), -target[target < 0].sum()
    ratio = float(np.clip((given.congestion_rent + collected) / owed, 0, 1)) if owed else 1.0
    return Settlement(target, np.where(target > 0, ratio * target, target), ratio)
